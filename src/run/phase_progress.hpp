#pragma once

#include <string>

#include "run/executor.hpp"

namespace cwswarm {

/// Executor::share_work, with a note every few seconds of how far it has come. `phase` says what
/// is being done, as in "fitting the noise".
std::vector<std::vector<double>> share_with_progress(const Executor& executor,
                                                     const std::string& phase, std::size_t count,
                                                     const SharedWork& work,
                                                     const RunControl& control,
                                                     std::span<const double> costs = {});

}  // namespace cwswarm
