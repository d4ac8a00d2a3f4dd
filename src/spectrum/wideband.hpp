#pragma once

#include <complex>
#include <mutex>
#include <span>
#include <vector>

#include "spectrum/frequency_grid.hpp"

// The exact likelihood of signals that span several frequencies. Between the first and the last
// epoch any smooth signal is a short sum of sinusoids, so the data enter through their inner
// products with those, and the noise and timing models through the products among them.
namespace cwswarm {

/// Cosines and sines at multiples of 1 / (2 span), with time counted from the middle of the span.
/// Function 2 n is the cosine at frequency_hz(n), and function 2 n + 1 its sine.
struct SinusoidBasis {
  /// Sinusoids that lie beyond each end of the frequencies held, which their sums also need.
  static constexpr std::size_t margin = 12;

  /// A signal may rise to this times the top of the band, which every NodeLattice still holds.
  static constexpr double headroom = 1.6;

  SinusoidBasis() = default;
  SinusoidBasis(const FrequencyGrid& grid, double first_to_last_epoch_s);

  double span_s = 0;
  double highest_hz = 0;  ///< that a signal may reach; the lowest is 0
  std::size_t count = 0;  ///< of frequencies

  [[nodiscard]] std::size_t functions() const { return 2 * count; }
  [[nodiscard]] double frequency_hz(std::size_t n) const {
    return (static_cast<double>(n) - margin) / (2 * span_s);
  }

  /// Every function at times from the first epoch: [function][time].
  [[nodiscard]] std::vector<double> sampled(std::span<const double> times_s) const;

  /// Throws InputError if the products of this many pulsars would not fit in memory.
  void check_size(std::size_t pulsars) const;
};

struct WidebandPulsar {
  std::span<const double> products;  ///< among the functions, [function][function]; times `weight`
  double weight = 1;
  std::vector<double> data;       ///< the product of the data with each function
  std::complex<double> turn = 1;  ///< multiplies the amplitude of every signal
};

/// It stays valid as long as the spectrum that gave it, and keeps the data of that moment.
struct WidebandData {
  SinusoidBasis basis;
  std::vector<WidebandPulsar> pulsars;
};

/// What a spectrum prepares for WidebandData when it is first asked, and shares with its forks.
struct WidebandModel {
  std::once_flag prepared;
  SinusoidBasis basis;
  std::vector<double> functions;  ///< [function][epoch or node]
  std::vector<std::vector<double>> products;

  /// The product of each function with values that start at its entry `first`.
  [[nodiscard]] std::vector<double> products_with(std::span<const double> values,
                                                  std::size_t first) const;
};

/// The inner products among `count` rows of equal length.
std::vector<double> products_of_rows(std::span<const double> rows, std::size_t count);

}  // namespace cwswarm
