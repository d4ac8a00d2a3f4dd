#pragma once

#include <optional>
#include <vector>

#include "model/data_set.hpp"

// The spectral window W(f) = |sum w exp(2 pi i f t)|^2 / (sum w)^2 over a pulsar's epochs (Deeming
// 1975), averaged over the pulsars by their weights. Where it peaks at F, a sinusoid at f is also
// fitted at F - f and F + f, with a share W(F) of its squared S/N.
namespace cwswarm {

/// The frequencies up to `highest_hz` at which the window has a peak of at least `least_power`,
/// in rising order, without the one at zero.
std::vector<double> window_peaks_hz(const std::vector<TimedPulsar>& pulsars, double highest_hz,
                                    double least_power);

/// The rate of a sampling that is so nearly even that each frequency from half this rate up to
/// `top_hz` has a close alias below. Epochs may be missing, and pulsars may be out of step.
std::optional<double> sampling_rate_hz(const std::vector<TimedPulsar>& pulsars, double top_hz);

}  // namespace cwswarm
