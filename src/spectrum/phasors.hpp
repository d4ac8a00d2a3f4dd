#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace cwswarm {

/// exp(i (first + n step)) for n = 0, 1, ..., at about the cost of one multiplication each.
class Phasors {
 public:
  explicit Phasors(std::size_t count) : cos_(count), sin_(count) {}

  void set(double first_rad, double step_rad);

  /// The sum over n of phasor n, with a weight for its real and one for its imaginary part.
  [[nodiscard]] std::complex<double> weighted_sum(std::span<const double> real_weights,
                                                  std::span<const double> imag_weights) const;

  /// Adds Re(amplitude times phasor n) to series[n].
  void add_real_part(std::complex<double> amplitude, std::span<double> series) const;

 private:
  std::vector<double> cos_;
  std::vector<double> sin_;
};

}  // namespace cwswarm
