#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/binary.hpp"
#include "spectrum/spectrum.hpp"

// The paper's statistics at fixed parameters, plain and in double precision.
//
// Its complex Np x 2 response is written here as a real 2 Np x 4 matrix. With isotropic metrics the
// two are the same; the real one also holds for any other metric.
namespace cwswarm {

std::vector<AntennaPattern> antenna_patterns(const std::vector<Pulsar>& pulsars,
                                             SkyPosition source);

/// The data in the basis of the response's left singular vectors (Zhu et al. 2016, eq. 20).
struct Streams {
  std::vector<double> signal;  ///< four, or fewer where the response is degenerate
  std::vector<double> null;    ///< all the others: no wave with these parameters reaches them
};

/// The maximum-likelihood wave at a fixed frequency, position and pulsar phases.
struct CoherentFit {
  double value = 0;       ///< the power in the signal streams (eq. 23)
  Amplitudes amplitudes;  ///< eq. 21, with phases at the spectrum's reference time
  std::vector<double> pulsar_shares;
  double null_chi_square = 0;
  std::size_t null_degrees_of_freedom = 0;
};

Streams svd_streams(Slice slice, std::span<const AntennaPattern> patterns,
                    std::span<const double> phases_rad);

/// P: the Earth and pulsar terms together.
CoherentFit full_fit(Slice slice, std::span<const AntennaPattern> patterns,
                     std::span<const double> phases_rad);

/// P_et: the Earth term alone. It is twice the literature's Fe.
CoherentFit earth_fit(Slice slice, std::span<const AntennaPattern> patterns);

/// 2Fp: every pulsar fitted on its own.
double incoherent_power(Slice slice);

}  // namespace cwswarm
