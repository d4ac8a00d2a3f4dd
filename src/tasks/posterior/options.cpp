
#include "tasks/planning/options.hpp"
#include "tasks/commands.hpp"

namespace cwswarm {

OptionGroups own_options(PosteriorSettings& task) {
  return {{"Posterior", {sky_map_option(task.sky_map)}}};
}

}  // namespace cwswarm
