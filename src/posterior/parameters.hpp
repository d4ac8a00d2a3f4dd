#pragma once

#include <vector>

#include "model/binary_prior.hpp"

namespace cwswarm {

/// One of the numbers that a posterior is summarised in.
struct PosteriorParameter {
  const char* name;   ///< in JSON
  const char* label;  ///< for people
  double (*of)(const Source&);
  double period = 0;  ///< of an angle
};

/// Those that the prior leaves free. The angles are those of with_folded_angles.
std::vector<PosteriorParameter> free_parameters(const BinaryPrior& prior, bool has_target);

/// The same wave, with psi below pi / 2.
Source with_folded_angles(Source source);

}  // namespace cwswarm
