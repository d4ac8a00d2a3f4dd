#pragma once

#include <map>
#include <string>
#include <vector>

#include "cwswarm/choices.hpp"

namespace cwswarm {

/// Sources by parameter, under the names of a posterior's samples, such as "frequency_hz". A column
/// holds one number for each source, or one for all of them.
using SourceColumns = std::map<std::string, std::vector<double>>;

struct LikelihoodSettings {
  SourceModel model = SourceModel::evolving;
  bool per_pulsar =
      false;  ///< gives each source's terms, one for each pulsar, in place of their sum
};

}  // namespace cwswarm
