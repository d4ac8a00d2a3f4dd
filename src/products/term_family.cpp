#include "products/term_family.hpp"

#include <algorithm>

namespace cwswarm {
namespace {

constexpr std::size_t family_columns = 2 * wave_powers;

double chebyshev_point(std::size_t n) {
  return std::cos(pi * (static_cast<double>(n) + 0.5) / wave_powers);
}

/// The coefficients of the polynomial that is 1 at one of Chebyshev's points and 0 at the others.
std::array<double, wave_powers> lagrange_polynomial(std::size_t point) {
  std::array<double, wave_powers> powers{1};
  for (std::size_t other = 0; other < wave_powers; ++other) {
    if (other == point) continue;
    const double root = chebyshev_point(other);
    for (std::size_t n = wave_powers; n-- > 0;)
      powers[n] =
          ((n > 0 ? powers[n - 1] : 0) - root * powers[n]) / (chebyshev_point(point) - root);
  }
  return powers;
}

using SquarePolynomial = std::array<std::array<double, 3>, 2 * wave_powers - 1>;

/// Takes away the multiples of Chebyshev's polynomials that clear the powers from metric_powers on.
void economise(SquarePolynomial& sums) {
  for (std::size_t degree = sums.size() - 1; degree >= metric_powers; --degree) {
    const std::array<double, 3> leading = sums[degree];
    double coefficient = 1;
    for (std::size_t k = 0; 2 * k <= degree; ++k) {
      for (std::size_t part = 0; part < 3; ++part)
        sums[degree - 2 * k][part] -= coefficient * leading[part];
      const auto power = static_cast<double>(degree - 2 * k);
      coefficient *= -power * (power - 1) / static_cast<double>(4 * (k + 1) * (degree - k - 1));
    }
  }
}

}  // namespace

Chirp TermFamily::chirp_at(double cycles) const {
  const double span_s = array_.span_s();
  // Just above the Earth term, a cycle can hold chirps that would leave the basis.
  const double room = 1 - to_eight_thirds(cycles / span_s / array_.wideband().basis.highest_hz);
  return {cycles / span_s, std::min(rate_at_one_cycle_hz_ * to_eight_thirds(cycles),
                                    std::max(0.0, room) * 2 / span_s)};
}

const WaveColumns& TermFamily::waves(std::size_t cycle) {
  WaveColumns& waves = cycles_[cycle].waves;
  if (waves.length > 0) return waves;
  static const auto polynomials = [] {
    std::array<std::array<double, wave_powers>, wave_powers> all{};
    for (std::size_t point = 0; point < wave_powers; ++point)
      all[point] = lagrange_polynomial(point);
    return all;
  }();
  const auto start = static_cast<double>(cycle);
  WaveColumns samples = array_.fit().room_for(chirp_at(start), chirp_at(start + 1));
  for (std::size_t point = 0; point < wave_powers; ++point) {
    const Chirp chirp = chirp_at(start + (1 + chebyshev_point(point)) / 2);
    array_.fit().append(
        [&](double time_s) -> WaveSample {
          return {chirp.growth(time_s), chirp.phase_rad(time_s)};
        },
        samples);
  }
  waves = {samples.first, samples.length, std::vector<double>(samples.values.size())};
  const std::size_t per_wave = 2 * waves.length;
  for (std::size_t point = 0; point < wave_powers; ++point) {
    for (std::size_t power = 0; power < wave_powers; ++power) {
      const double factor = polynomials[point][power];
      for (std::size_t i = 0; i < per_wave; ++i)
        waves.values[power * per_wave + i] += factor * samples.values[point * per_wave + i];
    }
  }
  cycles_[cycle].metrics.resize(array_.noises().size());
  bytes_ +=
      sizeof(double) * waves.values.size() + sizeof(MetricPolynomial) * array_.noises().size();
  return waves;
}

const MetricPolynomial& TermFamily::metric(std::size_t noise, std::size_t cycle) {
  const WaveColumns& columns = waves(cycle);
  std::unique_ptr<MetricPolynomial>& metric = cycles_[cycle].metrics[noise];
  if (metric) return *metric;
  const NoiseProducts& model = array_.noises()[noise];
  std::array<double, family_columns * family_columns> products{};
  inner_products(columns,
                 products_with_functions(model.products, columns, columns.first, columns.length),
                 products);
  SquarePolynomial sums{};
  for (std::size_t n = 0; n < wave_powers; ++n) {
    for (std::size_t m = 0; m < wave_powers; ++m) {
      const double* const real = &products[2 * n * family_columns + 2 * m];
      const double* const imaginary = real + family_columns;
      sums[n + m][0] += (real[0] + imaginary[1]) / 2;
      sums[n + m][1] += (real[0] - imaginary[1]) / 2;
      sums[n + m][2] += real[1];
    }
  }
  economise(sums);
  metric = std::make_unique<MetricPolynomial>();
  for (std::size_t n = 0; n < metric_powers; ++n) {
    for (std::size_t k = 0; k < 3; ++k)
      (*metric)[3 * n + k] = static_cast<float>(model.scale * sums[n][k]);
  }
  return *metric;
}

ComplexPolynomial TermFamily::data(std::size_t pulsar, std::size_t cycle) {
  std::array<double, family_columns> products{};
  inner_products(waves(cycle), array_.pulsars()[pulsar].data, products);
  ComplexPolynomial polynomial{};
  std::ranges::transform(products, polynomial.begin(),
                         [](double product) { return static_cast<float>(product); });
  return polynomial;
}

}  // namespace cwswarm
