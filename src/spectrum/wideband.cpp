#include "spectrum/wideband.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "core/constants.hpp"
#include "core/messages.hpp"

namespace cwswarm {
namespace {

/// Its order of summation is fixed, whatever the alignment and the instruction set.
double ordered_dot(const double* a, const double* b, std::size_t length) {
  constexpr std::size_t ways = 8;
  std::array<double, ways> sums{};
  std::size_t i = 0;
  for (; i + ways <= length; i += ways) {
    for (std::size_t k = 0; k < ways; ++k) sums[k] += a[i + k] * b[i + k];
  }
  double sum = 0;
  for (; i < length; ++i) sum += a[i] * b[i];
  for (const double part : sums) sum += part;
  return sum;
}

}  // namespace

SinusoidBasis::SinusoidBasis(const FrequencyGrid& grid, double first_to_last_epoch_s)
    : span_s(first_to_last_epoch_s),
      highest_hz(headroom * grid.frequency_hz(grid.count)),
      count(static_cast<std::size_t>(2 * span_s * highest_hz) + 2 * margin + 2) {}

std::vector<double> SinusoidBasis::sampled(std::span<const double> times_s) const {
  std::vector<double> values(functions() * times_s.size());
  for (std::size_t n = 0; n < count; ++n) {
    for (std::size_t i = 0; i < times_s.size(); ++i) {
      const double phase_rad = two_pi * frequency_hz(n) * (times_s[i] - span_s / 2);
      values[2 * n * times_s.size() + i] = std::cos(phase_rad);
      values[(2 * n + 1) * times_s.size() + i] = std::sin(phase_rad);
    }
  }
  return values;
}

void SinusoidBasis::check_size(std::size_t pulsars) const {
  constexpr double most_gigabytes = 4;
  const double gigabytes = 8e-9 * static_cast<double>(pulsars * functions() * functions());
  if (gigabytes <= most_gigabytes) return;
  const double fmax_hz = highest_hz / headroom;
  throw InputError(fmt::format(
      "an evolving source up to {:.3g} Hz needs {:.1f} GB for these pulsars, and {:g} GB are "
      "allowed; lower `fmax` to {:.2g} Hz or less"_msg,
      fmax_hz, gigabytes, most_gigabytes, 0.8 * fmax_hz * std::sqrt(most_gigabytes / gigabytes)));
}

std::vector<double> WidebandModel::products_with(std::span<const double> values,
                                                 std::size_t first) const {
  std::vector<double> sums(basis.functions());
  const std::size_t length = functions.size() / sums.size();
  for (std::size_t f = 0; f < sums.size(); ++f)
    sums[f] = ordered_dot(&functions[f * length + first], values.data(), values.size());
  return sums;
}

std::vector<double> products_of_rows(std::span<const double> rows, std::size_t count) {
  const std::size_t length = rows.size() / count;
  std::vector<double> products(count * count);
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      products[a * count + b] = products[b * count + a] =
          ordered_dot(rows.data() + a * length, rows.data() + b * length, length);
    }
  }
  return products;
}

}  // namespace cwswarm
