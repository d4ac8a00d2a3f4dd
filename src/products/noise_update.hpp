#pragma once

#include <memory>

#include "spectrum/reduced_pulsar.hpp"
#include "spectrum/wave_fit.hpp"

namespace cwswarm {

/// One pulsar's products under any shapes of its free power laws, as a low-rank update (Woodbury's
/// identity) of those without the laws.
class NoiseUpdate {
 public:
  /// `pulsar` is from Spectrum::free_noise. Call set before products or log_likelihood.
  NoiseUpdate(std::shared_ptr<const ReducedPulsar> pulsar, std::string name);

  /// Each law ends at its last component with at least `least_share` of the other noise's variance.
  /// Throws InputError for a law that is too strong to compute with, and then changes nothing.
  void set(std::span<const PowerLawShape> shapes, double least_share = 0);

  /// Takes the signal with these coefficients on the functions out of the data.
  void subtract(std::span<const double> signal);

  /// Of the data without a source, up to a constant.
  [[nodiscard]] double log_likelihood() const;

  /// Only the products among the functions from `first` on are set, until the next call.
  WidebandPulsar products(std::size_t first, std::size_t length);

  /// What a series says of the last law's coefficients, whose prior is a unit Gaussian. Their mean
  /// is `to_mean` times its parts, and their covariance is to_mean to_mean^T.
  struct LastLaw {
    std::size_t coefficients = 0;
    std::vector<double> to_mean;
    std::vector<double> data_parts;
  };
  [[nodiscard]] LastLaw last_law() const;

  /// Those parts of the functions that `products` was last asked for: [function][part].
  [[nodiscard]] WaveColumns last_law_parts() const;

 private:
  std::shared_ptr<const ReducedPulsar> pulsar_;
  std::string name_;

  // The products of the data, less any signal.
  std::vector<double> on_laws_;
  std::vector<double> on_functions_;
  double chi_square_ = 0;

  std::vector<std::ptrdiff_t> kept_;  ///< the laws' columns
  std::size_t kept_of_last_law_ = 0;
  std::vector<double> scales_;
  std::vector<double> root_;  ///< of the precision of the laws' coefficients, given the data

  std::vector<double> products_;
  WaveColumns explained_;  ///< of the functions whose products are set
};

}  // namespace cwswarm
