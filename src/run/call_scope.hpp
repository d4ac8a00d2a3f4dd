#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cwswarm/run_control.hpp"

// The parts of Executor::begin that do not depend on the executor.
namespace cwswarm {

/// control.simd if given; else that of the file being resumed, if it is `available`; else the best.
std::string choose_simd_target(const RunControl& control,
                               const std::vector<std::string>& available);

/// While the token lives, heed_stop() on this thread obeys `control`, and the whole process uses
/// this instruction set. Waits for other threads whose calls use another one.
std::shared_ptr<void> open_call(const RunControl& control, const std::string& simd_target);

}  // namespace cwswarm
