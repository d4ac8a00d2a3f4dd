#include <fmt/format.h>

#include "analysis/memory_checks.hpp"
#include "core/messages.hpp"

namespace cwswarm {

SinusoidBasis wideband_basis(const ArrayModel& model) {
  return {model.array.grid, model.timing().last_time_s() - model.timing().first_time_s()};
}

void check_wideband_size(const ArrayModel& model) {
  wideband_basis(model).check_size(model.transform == Transform::dft ? 1
                                                                     : model.array.pulsars.size());
}

void check_background_size(const ArrayModel& model) {
  const std::size_t pulsars = model.array.pulsars.size();
  const std::size_t components = model.common_process.front().components;
  require_memory(
      correlated_background_bytes(pulsars, components), model.memory_bytes,
      fmt::format("the correlation of {} pulsars at {} frequencies", pulsars, components),
      "lower `common-components`"_msg);
}

}  // namespace cwswarm
