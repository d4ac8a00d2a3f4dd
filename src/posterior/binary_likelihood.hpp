#pragma once

#include <limits>
#include <memory>
#include <span>

#include "products/subband_products.hpp"

namespace cwswarm {

/// One of the likelihoods on the way from the prior to the posterior. Each is a true one, of
/// noisier data and less certain distances, so that the samples stay near the source throughout.
struct Tempering {
  double inverse_temperature =
      1;  ///< the noise is taken to be louder than it is, by 1 / sqrt of this

  /// Added in quadrature to the spread of every pulsar's phase.
  double blur_rad = 0;

  bool precise = true;
  double power = 0;  ///< roughly the squared S/N of the loudest binary that matters

  /// Beyond this, terms that all but cancel would leave only the rounding errors of the kernels.
  [[nodiscard]] double allowed_power() const { return 300 * (inverse_temperature * power + 50); }
};

inline constexpr double free_phases = std::numeric_limits<double>::infinity();

/// Two uniform numbers, which choose a pulsar term from its posterior given the binary.
struct TermChoice {
  double distance = 0;
  double phase = 0;
};

/// A binary's signal in one pulsar, at the middle of the span.
struct TermPair {
  std::complex<double> earth_s;
  std::complex<double> pulsar_s;
  Chirp pulsar_chirp;
};

/// The likelihood ratio of binaries in one subband, averaged over every pulsar's distance, and over
/// its phase as far as the distance leaves that free. With free phases, its plain reference is
/// likelihood/evolving_likelihood.
class BinaryLikelihood {
 public:
  virtual ~BinaryLikelihood() = default;

  /// Call it for new data too. The products must live until the next call.
  virtual void enter(const SubbandProducts& subband) = 0;

  virtual void log_ratios(std::span<const Binary> binaries, const Tempering& tempering,
                          std::span<double> values) = 0;

  /// Each pulsar's distance, from its posterior given this binary.
  virtual std::vector<double> draw_distances_kpc(const Binary& binary, double power,
                                                 RandomStream& random) = 0;

  /// `choices` and the result are [binary][pulsar].
  virtual std::vector<TermPair> choose_terms(std::span<const Binary> binaries, double power,
                                             std::span<const TermChoice> choices) = 0;
};

std::unique_ptr<BinaryLikelihood> make_steady_likelihood(const ArrayProducts& array);
std::unique_ptr<BinaryLikelihood> make_chirp_likelihood(ArrayProducts& array);

}  // namespace cwswarm
