#pragma once

#include <complex>

#include "spectrum/spectrum.hpp"

// One pulsar's unknown phase, maximised or averaged out, plain and in double precision.
//
// As the phase turns, the signal z (1 - exp(-i phase)) runs around a circle through the origin,
// centred on the Earth term z.
namespace cwswarm {

struct PhaseFit {
  double phase_rad = 0;   ///< in [0, 2 pi)
  double chi_square = 0;  ///< the squared distance from the data to the circle, in the metric
};

PhaseFit best_phase(const Projection& projection, std::complex<double> earth_term_s);

/// Twice the log of the likelihood ratio averaged over the phase. The marginal statistic is the
/// sum of this over the pulsars.
double marginal_term(const Projection& projection, std::complex<double> earth_term_s);

/// With an isotropic metric, no Earth term makes marginal_term exceed this, for |whitened|^2 =
/// power. With any other metric the bound is the power itself.
double isotropic_marginal_bound(double power);

/// ln(exp(-x) I0(x)), for any x from 0 on.
double log_scaled_bessel_i0(double x);

}  // namespace cwswarm
