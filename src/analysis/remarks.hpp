#pragma once

#include <string>
#include <vector>

#include "cwswarm/run_control.hpp"

namespace cwswarm {

struct Remarks {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  void pass_on(const RunControl& control) const;
};

}  // namespace cwswarm
