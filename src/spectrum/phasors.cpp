#include "spectrum/phasors.hpp"

#include <algorithm>

namespace cwswarm {

void Phasors::set(double first_rad, double step_rad) {
  cos_[0] = std::cos(first_rad);
  sin_[0] = std::sin(first_rad);
  // Each pass turns all that is known into as many more, so rounding grows only as log n.
  for (std::size_t known = 1; known < cos_.size(); known *= 2) {
    const std::complex<double> turn = std::polar(1.0, static_cast<double>(known) * step_rad);
    const std::size_t more = std::min(known, cos_.size() - known);
#pragma omp simd
    for (std::size_t n = 0; n < more; ++n) {
      cos_[known + n] = cos_[n] * turn.real() - sin_[n] * turn.imag();
      sin_[known + n] = cos_[n] * turn.imag() + sin_[n] * turn.real();
    }
  }
}

// The wider version adds in the same order, so it gives the same bits.
#if defined(__x86_64__) && !defined(__clang__)
[[gnu::target_clones("avx2", "default")]]
#endif
std::complex<double>
Phasors::weighted_sum(std::span<const double> real_weights,
                      std::span<const double> imag_weights) const {
  // Spelled-out partial sums let the compiler vectorise without choosing the order itself.
  constexpr std::size_t ways = 8;
  double real[ways] = {};
  double imag[ways] = {};
  const std::size_t whole = real_weights.size() / ways * ways;
  for (std::size_t n = 0; n < whole; n += ways) {
#pragma omp simd
    for (std::size_t k = 0; k < ways; ++k) {
      real[k] += real_weights[n + k] * cos_[n + k];
      imag[k] += imag_weights[n + k] * sin_[n + k];
    }
  }
  std::complex<double> sum;
  for (std::size_t k = 0; k < ways; ++k) sum += std::complex(real[k], imag[k]);
  for (std::size_t n = whole; n < real_weights.size(); ++n) {
    sum += std::complex(real_weights[n] * cos_[n], imag_weights[n] * sin_[n]);
  }
  return sum;
}

void Phasors::add_real_part(std::complex<double> amplitude, std::span<double> series) const {
  for (std::size_t n = 0; n < series.size(); ++n) {
    series[n] += amplitude.real() * cos_[n] - amplitude.imag() * sin_[n];
  }
}

}  // namespace cwswarm
