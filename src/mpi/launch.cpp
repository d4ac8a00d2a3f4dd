#include "mpi/launch.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <string_view>

#include "core/words.hpp"
#include "store/file_descriptor.hpp"

namespace cwswarm {
namespace {

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

std::optional<std::uint64_t> environment_count(const char* variable) {
  const char* value = std::getenv(variable);
  const std::string_view text = value != nullptr ? value : "";
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return count;
}

bool is_child_of_launcher() {
  std::string parent;
  std::getline(std::ifstream(fmt::format("/proc/{}/comm", getppid())), parent);
  constexpr std::array launchers{"slurmstepd", "mpirun", "mpiexec", "orte", "prte", "hydra", "pmi"};
  // Where /proc hides other users' processes, such a parent is a daemon and no shell of ours.
  return parent.empty() || std::any_of(launchers.begin(), launchers.end(),
                                       [&](const char* name) { return parent.starts_with(name); });
}

bool has_launcher_variable() {
  constexpr std::array variables{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK",   "PMI_RANK",
                                 "MV2_COMM_WORLD_SIZE",  "PALS_RANKID", "ALPS_APP_PE"};
  return std::any_of(variables.begin(), variables.end(), is_set);
}

/// A shell from `srun --pty` or salloc is one task, whatever the allocation holds.
bool is_in_interactive_step() {
  constexpr std::uint64_t first_special_step = 0xfffffff0;
  if (environment_count("SLURM_STEP_ID") >= first_special_step) return true;
  if (!is_set("SLURM_PTY_PORT")) return false;
  // The tasks of an srun typed in that shell inherit the variable, but not the terminal.
  return !has_launcher_variable() ||
         (!is_child_of_launcher() && FileDescriptor("/dev/tty", O_RDONLY | O_NOCTTY));
}

/// The number of tasks that the launcher states, if it does.
std::optional<std::uint64_t> stated_tasks() {
  // mpirun comes first: it may itself have used srun to reach the nodes.
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE"}) {
    if (const auto tasks = environment_count(variable)) return tasks;
  }
  const bool is_under_hydra = is_set("MPI_LOCALNRANKS");  // the mpiexec of MPICH and its kin
  if (!is_under_hydra && is_in_interactive_step()) return 1;
  if (const auto tasks = environment_count("PMI_SIZE")) return tasks;
  if (is_under_hydra) return std::nullopt;
  if (const auto tasks = environment_count("SLURM_STEP_NUM_TASKS")) return tasks;
  // A batch script also has SLURM_NTASKS, but is a single task.
  const bool is_in_step = is_set("SLURM_STEP_ID") || environment_count("SLURM_PROCID") > 0U;
  return is_in_step ? environment_count("SLURM_NTASKS") : std::nullopt;
}

std::string first_line_of(const std::string& command) {
  std::array<char, 128> line{};
  FILE* output = popen(command.c_str(), "r");
  if (output == nullptr) return "";
  const bool has_line = std::fgets(line.data(), static_cast<int>(line.size()), output) != nullptr;
  pclose(output);
  return has_line ? line.data() : "";
}

}  // namespace

bool should_start_mpi() {
  return has_launcher_variable() && (stated_tasks() != 1U || is_child_of_launcher());
}

std::uint64_t launched_tasks() { return stated_tasks().value_or(1); }

int launched_tasks_on_this_node() {
  const char* list = std::getenv("SLURM_STEP_TASKS_PER_NODE");
  if (list == nullptr || launched_tasks() < 2) return 1;
  // "56,4(x2)" stands for 56 tasks on node 0, and 4 on each of the next two.
  std::uint64_t node = environment_count("SLURM_NODEID").value_or(0);
  for (const std::string& item : split(list, ',')) {
    const std::size_t times = item.find('x');
    const std::uint64_t nodes =
        times == std::string::npos ? 1 : std::strtoull(&item[times + 1], nullptr, 10);
    if (node < nodes) return std::max(1, static_cast<int>(std::strtol(item.c_str(), nullptr, 10)));
    node -= nodes;
  }
  return 1;
}

std::optional<double> slurm_time_left_s(bool may_ask) {
  if (const auto end = environment_count("SLURM_JOB_END_TIME"); end > 0U) {
    const double left_s = static_cast<double>(*end) - static_cast<double>(std::time(nullptr));
    // A job that outlives that time has had its limit raised.
    if (left_s >= 0) return left_s;
  }
  // Slurm before 23.02 has to be asked. In an array, the job's own number may stand for all tasks.
  const auto job = environment_count("SLURM_JOB_ID");
  if (!job || !may_ask) return std::nullopt;
  const auto array = environment_count("SLURM_ARRAY_JOB_ID");
  const auto task = environment_count("SLURM_ARRAY_TASK_ID");
  const std::string name =
      array && task ? fmt::format("{}_{}", *array, *task) : std::to_string(*job);
  return parse_slurm_time(
      first_line_of(fmt::format("timeout 10 squeue -h -j {} -o %L 2>/dev/null </dev/null", name)));
}

std::optional<double> parse_slurm_time(const std::string& text) {
  const char* next = text.data();
  const char* const end = next + text.size();
  double days = 0;
  double seconds = 0;
  for (;; ++next) {
    unsigned field = 0;
    const auto read = std::from_chars(next, end, field);
    if (read.ec != std::errc()) return std::nullopt;
    next = read.ptr;
    const char separator = next != end ? *next : '\n';
    if (separator == '-') {
      days = field;
    } else {
      seconds = 60 * seconds + field;
      if (separator != ':') return 86400 * days + seconds;
    }
  }
}

bool errors_reach_a_terminal() {
  const char* terminal = std::getenv("TERM");
  if (terminal != nullptr && std::string_view(terminal) == "dumb") return false;
  if (isatty(STDERR_FILENO) != 0) return true;
  std::error_code error;
  if (!is_set("OMPI_COMM_WORLD_SIZE") || !std::filesystem::is_fifo("/proc/self/fd/2", error)) {
    return false;
  }
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), error).string();
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

}  // namespace cwswarm
