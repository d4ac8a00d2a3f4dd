#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <sstream>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "run/launch.hpp"
#include "run/run_campaign.hpp"
#include "search/simd/simd_target.hpp"
#include "store/output_file.hpp"

namespace cwswarm {
namespace {

void check_launch(const Session& session, const RunSettings& settings) {
  const std::uint64_t tasks = launched_tasks();
  // Tasks may also be meant to be alone, each with a shard and a file of its own.
  if (tasks < 2 || session.size() > 1 || settings.shard.count > 1) return;
  const std::string problem = fmt::format(
      "{} tasks were started, but MPI has not joined them: each believes that it is alone", tasks);
  const char* remedy = "Use srun --mpi=pmix, or the mpirun of the MPI that cwswarm was built with";
  if (!settings.out.empty()) {
    throw InputError(
        fmt::format("{}, and all would write {}. {}", problem, shown_path(settings.out), remedy));
  }
  session.warn(fmt::format("{}, and does all the work. {}", problem, remedy));
}

/// Best first. Collective.
std::vector<std::string> targets_of_all_ranks(const Session& session) {
  const std::vector<std::string> own = available_simd_targets();
  std::string roots;
  for (const std::string& name : own) roots += name + '\n';
  session.broadcast(roots);
  std::vector<std::string> common;
  std::istringstream names(roots);
  for (std::string name; std::getline(names, name);) {
    const bool is_lacking = std::find(own.begin(), own.end(), name) == own.end();
    if (session.first_rank_with(is_lacking) == session.size()) common.push_back(name);
  }
  if (common.empty()) throw InputError("the nodes have no instruction set in common");
  return common;
}

std::string choose_simd_target(const Session& session, const RunSettings& settings) {
  if (!settings.simd.empty()) return settings.simd;
  const std::vector<std::string> common = targets_of_all_ranks(session);
  std::string recorded;
  if (session.is_root() && !settings.out.empty() && !settings.overwrite) {
    recorded = recorded_simd_target(settings.out);
  }
  session.broadcast(recorded);
  const bool can_keep = std::find(common.begin(), common.end(), recorded) != common.end();
  return can_keep ? recorded : common.front();
}

void warn_of_shared_cores(const Session& session, int threads) {
  const int cores = omp_get_num_procs();  // those that this process may run on
  const int rank = session.first_rank_with(cores < threads);
  if (rank == session.size()) return;
  std::string where = cores == 1 ? "one core" : fmt::format("{} cores", cores);
  session.broadcast(where, rank);
  session.warn(fmt::format(
      "the {0} threads of rank {1} are pinned to {2}, and will take turns. Lower --threads, or use "
      "mpirun --bind-to none, mpirun --map-by slot:PE={0} or srun --cpus-per-task={0}",
      threads, rank, where));
}

}  // namespace

void prepare_ranks(const Session& session, const RunSettings& settings) {
  check_launch(session, settings);
  const std::string target = choose_simd_target(session, settings);
  session.together([&] { use_simd_target(target); });
  warn_of_shared_cores(session, settings.threads);
}

}  // namespace cwswarm
