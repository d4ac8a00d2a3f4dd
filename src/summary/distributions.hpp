#pragma once

#include <cstdint>

// The special functions of the summaries. They are defined with those of proportion.hpp, so that
// one file includes Boost.Math.
namespace cwswarm {

/// The least count whose cumulative binomial probability reaches `cumulative`.
std::uint64_t binomial_quantile(std::uint64_t trials, double probability, double cumulative);

/// The probability that a chi-square variable exceeds `value`.
double chi_square_tail(double degrees_of_freedom, double value);

}  // namespace cwswarm
