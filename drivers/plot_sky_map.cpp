#include <fmt/core.h>

#include "command.hpp"
#include "cwswarm/errors.hpp"
#include "figures/figures.hpp"
#include "plot.hpp"
#include "plot_python.hpp"

namespace cwswarm {

bool draw_sky_map(const SkyMap& map, std::span<const Pulsar> pulsars,
                  const std::filesystem::path& png) {
  try {
    PythonPlotter().draw({{sky_map_figure(map, pulsars), {png}}});
    return true;
  } catch (const RunError& error) {
    Console(true).warn(fmt::format("the sky map was not drawn: {}", error.what()));
    return false;
  }
}

}  // namespace cwswarm
