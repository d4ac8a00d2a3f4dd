#pragma once

#include <string>

#include "cwswarm/analysis.hpp"

namespace cwswarm {

/// What --check prints for this command.
Summary summary_of(const Outline& outline, const std::string& command);

}  // namespace cwswarm
