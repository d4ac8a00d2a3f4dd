#include "spectrum/summed_power.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/constants.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t ceiling_oversample = 8;

/// The smallest even size from `least` on that is a power of two times 1, 3, 5 or 25.
std::size_t quick_size(std::size_t least) {
  std::size_t size = std::bit_ceil(least);
  for (const std::size_t factor : {3U, 5U, 25U}) {
    size = std::min(size, factor * 2 * std::bit_ceil((least + 2 * factor - 1) / (2 * factor)));
  }
  return size;
}

}  // namespace

SummedPower::SummedPower(std::size_t length, std::size_t fine_size)
    : short_fft_(quick_size(2 * length)),
      ceiling_fft_(quick_size(ceiling_oversample * length)),
      fine_fft_(fine_size),
      short_power_(short_fft_.size()),
      cosine_series_(length) {}

void SummedPower::set_series(const std::vector<std::vector<double>>& series) {
  const std::size_t size = short_fft_.size();
  std::fill(short_power_.begin(), short_power_.end(), 0.0);
  for (const std::vector<double>& samples : series) {
    const auto values = short_fft_(samples);
    for (std::size_t k = 0; k < values.size(); ++k) {
      short_power_[k] += values[k].real() * values[k].real() + values[k].imag() * values[k].imag();
    }
  }
  for (std::size_t k = 1; k < size / 2; ++k) short_power_[size - k] = short_power_[k];
  const auto lags = short_fft_(short_power_);
  const double folded = 2 / static_cast<double>(size);
  for (std::size_t lag = 0; lag < cosine_series_.size(); ++lag) {
    cosine_series_[lag] = folded * lags[lag].real();
  }
  cosine_series_[0] /= 2;
}

void SummedPower::evaluate(std::size_t first, std::span<double> power) {
  const auto values = fine_fft_(cosine_series_);
  for (std::size_t k = 0; k < power.size(); ++k) power[k] = std::max(values[first + k].real(), 0.0);
}

double SummedPower::ceiling() {
  double highest = 0;
  for (const auto& value : ceiling_fft_(cosine_series_)) highest = std::max(highest, value.real());
  // A non-negative trigonometric polynomial of degree n falls from its maximum no faster than
  // cos^2(n x / 2), and no point is farther from a sample than half their spacing.
  const double fall = std::cos(pi / (2 * ceiling_oversample));
  return highest / (fall * fall);
}

}  // namespace cwswarm
