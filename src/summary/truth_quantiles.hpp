#pragma once

#include <string>
#include <vector>

#include "summary/layout.hpp"

namespace cwswarm {

/// Where the truth lay in one parameter's posteriors. For sources from the prior that is uniform.
struct QuantileSample {
  std::string name;
  std::vector<double> sorted;
  double distance = not_known;  ///< Kolmogorov's, from the uniform distribution
  double p_value = not_known;
};

/// The source's parameters, then each pulsar's distance. It leaves out those with no values.
std::vector<QuantileSample> truth_quantiles(const Records& records, std::uint64_t case_index);

/// The probability that `count` uniform values lie further from their distribution.
double kolmogorov_tail(double distance, std::size_t count);

}  // namespace cwswarm
