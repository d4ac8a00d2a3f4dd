#include "summary/distributions.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>

#include "summary/layout.hpp"
#include "summary/proportion.hpp"

namespace cwswarm {

double Proportion::share() const {
  return total > 0 ? static_cast<double>(count) / static_cast<double>(total) : not_known;
}

Interval Proportion::interval(double confidence) const {
  const double tail = (1 - confidence) / 2;
  const auto hits = static_cast<double>(count);
  const auto misses = static_cast<double>(total - count);
  return {.low = count == 0 ? 0 : boost::math::ibeta_inv(hits, misses + 1, tail),
          .high = count == total ? 1 : boost::math::ibetac_inv(hits + 1, misses, tail)};
}

double sigma_of(double probability) {
  if (!(probability > 0 && probability < 1)) return not_known;
  return std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability);
}

double probability_of_sigma(double sigma) { return std::erfc(sigma / std::numbers::sqrt2) / 2; }

std::uint64_t binomial_quantile(std::uint64_t trials, double probability, double cumulative) {
  std::uint64_t low = 0;
  std::uint64_t high = trials;
  while (low < high) {
    const std::uint64_t count = low + (high - low) / 2;
    if (boost::math::ibetac(static_cast<double>(count + 1), static_cast<double>(trials - count),
                            probability) >= cumulative) {
      high = count;
    } else {
      low = count + 1;
    }
  }
  return low;
}

double chi_square_tail(double degrees_of_freedom, double value) {
  if (!(degrees_of_freedom > 0 && value >= 0)) return not_known;
  return boost::math::gamma_q(degrees_of_freedom / 2, value / 2);
}

}  // namespace cwswarm
