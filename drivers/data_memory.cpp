#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "cwswarm/errors.hpp"
#include "data_content.hpp"

namespace cwswarm {
namespace {

/// The tightest limit on this process's control group and those above it, which is how Slurm and
/// containers ration memory.
double control_group_bytes() {
  double least = std::numeric_limits<double>::infinity();
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::filesystem::path group = line.substr(line.rfind(':') + 1);;
         group = group.parent_path()) {
      double limit = 0;
      std::ifstream file(root / group.relative_path() /
                         (unified ? "memory.max" : "memory.limit_in_bytes"));
      if (file >> limit) least = std::min(least, limit);
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

/// mpirun gives a number, and srun a list such as "4(x2),3" that starts with the fullest node.
double ranks_on_this_node() {
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE"}) {
    if (const char* text = std::getenv(name)) return std::max(1.0, std::strtod(text, nullptr));
  }
  return 1;
}

double memory_per_rank_bytes() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min(std::min(physical, control_group_bytes()) / ranks_on_this_node(),
                  static_cast<double>(address_space.rlim_cur));
}

}  // namespace

void require_memory(double bytes, const std::string& what, const std::string& remedy) {
  const double available = memory_per_rank_bytes();
  if (bytes <= available) return;
  throw InputError(
      fmt::format("{} would need about {:.3g} GB of memory on each rank, which has {:.3g} GB; {}",
                  what, bytes / 1e9, available / 1e9, remedy));
}

}  // namespace cwswarm
