#pragma once

#include "spectrum/reduced_pulsar.hpp"
#include "spectrum/wideband.hpp"

namespace cwswarm {

/// One pulsar's products under any shapes of its free power laws, as a low-rank update (Woodbury's
/// identity) of those without the laws.
class NoiseUpdate {
 public:
  /// `pulsar` is from Spectrum::free_noise. Call set before products or log_likelihood.
  NoiseUpdate(ReducedPulsar pulsar, std::string name);

  /// Throws InputError for a law that is too strong to compute with, and then changes nothing.
  void set(std::span<const PowerLawShape> shapes);

  /// Takes the signal with these coefficients on the functions out of the data.
  void subtract(std::span<const double> signal);

  /// Of the data without a source, up to a constant.
  [[nodiscard]] double log_likelihood() const;

  /// Only the products among the functions from `first` on are set, until the next call.
  WidebandPulsar products(std::size_t first, std::size_t length);

 private:
  ReducedPulsar pulsar_;
  std::string name_;
  std::vector<double> scales_;
  std::vector<double> root_;  ///< of the precision of the laws' coefficients, given the data
  std::vector<double> products_;
};

}  // namespace cwswarm
