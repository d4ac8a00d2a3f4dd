
#include "tasks/planning/options.hpp"

namespace cwswarm {

OptionGroups simulate_options(SimulateSettings& simulate) {
  return {{"Simulation",
           {{.name = "no-noise", .member = simulate.no_noise, .help = "Write the signal alone."},
            seed_option(simulate.seed),
            distance_error_option(simulate.distance_error)}},
          array_options(simulate.array, simulate.array.choice),
          common_process_options(simulate),
          source_options(simulate.source)};
}

}  // namespace cwswarm
