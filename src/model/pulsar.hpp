#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/constants.hpp"
#include "core/sky.hpp"

namespace cwswarm {

struct Pulsar {
  std::string name;
  SkyPosition position;
  std::optional<double> distance_kpc;
  std::optional<double> rms_s;  ///< white noise per epoch, in an evenly sampled array

  /// One standard deviation of distance_kpc. Empty if none was given.
  std::optional<double> distance_error_kpc;

  /// The distance is 1 / parallax, and its relative error is that of the parallax. It is then the
  /// parallax that is Gaussian.
  bool distance_from_parallax = false;
};

/// Epochs at t = 0, cadence, 2 cadence, ... The defaults are the paper's.
struct EvenSampling {
  std::size_t epochs = 392;
  double cadence_s = 14 * day_s;

  [[nodiscard]] double span_s() const { return static_cast<double>(epochs) * cadence_s; }
};

/// "ipta12" or "ipta30" (Zhu et al. 2016, Table 1); nothing for any other name.
std::optional<std::vector<Pulsar>> built_in_array(std::string_view name);

}  // namespace cwswarm
