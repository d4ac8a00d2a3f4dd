#pragma once

#include <vector>

#include "data/array_model.hpp"
#include "data/input_summary.hpp"
#include "run/executor.hpp"
#include "white_noise/white_fit.hpp"

namespace cwswarm {

/// Collective. By pulsar; empty unless the model fits the white noise.
std::vector<WhiteFit> white_noise_fits(const ArrayModel& model, const Executor& executor,
                                       const RunControl& control, std::span<const double> costs);

/// Adds them to the summary of the input, and to what a result file holds.
void describe_white_noise(const ArrayModel& model, const std::vector<WhiteFit>& fits,
                          InputSummary& input, std::vector<FixedDataset>& fixed);

}  // namespace cwswarm
