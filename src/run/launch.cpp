#include "run/launch.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <string_view>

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

std::uint64_t slurm_step_tasks() {
  // A shell from `srun --pty` or salloc is one task, whatever the allocation holds.
  constexpr std::uint64_t first_special_step = 0xfffffff0;
  const auto step = environment_count("SLURM_STEP_ID");
  if (is_set("SLURM_PTY_PORT") || step >= first_special_step) return 1;
  if (const auto tasks = environment_count("SLURM_STEP_NUM_TASKS")) return *tasks;
  // A batch script has SLURM_NTASKS too, and is alone.
  const bool is_in_step = step || environment_count("SLURM_PROCID") > 0U;
  return is_in_step ? environment_count("SLURM_NTASKS").value_or(1) : 1;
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

bool has_mpi_launcher() {
  constexpr std::array variables{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK",   "PMI_RANK",
                                 "MV2_COMM_WORLD_SIZE",  "PALS_RANKID", "ALPS_APP_PE"};
  return std::any_of(variables.begin(), variables.end(), is_set);
}

std::uint64_t launched_tasks() {
  // mpirun comes first: it may itself have used srun to reach the nodes.
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const auto tasks = environment_count(variable)) return *tasks;
  }
  return slurm_step_tasks();
}

std::optional<double> slurm_time_left_s() {
  if (const auto end = environment_count("SLURM_JOB_END_TIME"); end > 0U) {
    const double left_s = static_cast<double>(*end) - static_cast<double>(std::time(nullptr));
    // A job that outlives that time has had its limit raised.
    if (left_s >= 0) return left_s;
  }
  // Slurm before 23.02 has to be asked. In an array, the job's own number may stand for all tasks.
  const auto job = environment_count("SLURM_JOB_ID");
  if (!job) return std::nullopt;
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
