#include "run/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <limits>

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

}  // namespace

int usable_cores() {
  std::array<cpu_set_t, 8> cores{};  // one set holds only 1024
  if (sched_getaffinity(0, sizeof(cores), cores.data()) != 0) {
    return static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
  }
  return CPU_COUNT_S(sizeof(cores), cores.data());
}

double usable_memory_bytes(int processes_on_node) {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min(std::min(physical, control_group_bytes()) / processes_on_node,
                  static_cast<double>(address_space.rlim_cur));
}

MemoryInUse memory_in_use() {
  MemoryInUse memory;
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("VmRSS:")) memory.now_bytes = 1024 * std::stod(line.substr(6));
    if (line.starts_with("VmHWM:")) memory.peak_bytes = 1024 * std::stod(line.substr(6));
  }
  return memory;
}

}  // namespace cwswarm
