#include "mpi/mpi_executor.hpp"

#include <fftw3-mpi.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <omp.h>

#include <algorithm>
#include <cstdlib>

#include "core/bytes.hpp"
#include "core/identity.hpp"
#include "core/messages.hpp"
#include "kernels/simd_target.hpp"
#include "mpi/mpi_io.hpp"
#include "mpi/mpi_mailbox.hpp"
#include "mpi/startup.hpp"
#include "run/call_scope.hpp"
#include "run/campaign_run.hpp"
#include "run/io_hints.hpp"
#include "run/machine.hpp"
#include "run/thread_executor.hpp"

namespace cwswarm {
namespace {

std::vector<std::string> texts_of_root(const Ranks& ranks, const std::vector<std::string>& own) {
  std::string bytes = to_bytes(own);
  ranks.broadcast(bytes);
  return from_bytes<std::vector<std::string>>(bytes);
}

/// Collective. The instruction sets that all ranks have, the best first.
std::vector<std::string> targets_of_all_ranks(const Ranks& ranks) {
  const std::vector<std::string> own = available_simd_targets();
  std::vector<std::string> common;
  for (const std::string& name : texts_of_root(ranks, own)) {
    const bool is_lacking = std::find(own.begin(), own.end(), name) == own.end();
    if (ranks.first_with(is_lacking) == ranks.size()) common.push_back(name);
  }
  if (common.empty()) throw InputError("the nodes have no instruction set in common");
  return common;
}

/// Collective. The ranks' rounding fingerprints. If they differ, a warning names a host of each.
std::set<std::string> arithmetics_of_all_ranks(const Ranks& ranks, const RunControl& control) {
  std::set<std::string> found;
  std::vector<std::string> places;
  for (int rank = 0; rank < ranks.size();) {
    std::string fingerprint = arithmetic_fingerprint();
    ranks.broadcast(fingerprint, rank);
    found.insert(fingerprint);
    places.push_back(ranks.place_of(rank));
    rank = ranks.first_with(!found.contains(arithmetic_fingerprint()));
  }
  if (places.size() > 1) {
    send_warning(control, fmt::format("{} round differently, even with one `simd`, so the last "
                                      "digits of a result may depend on the rank that makes it"_msg,
                                      fmt::join(places, " and ")));
  }
  return found;
}

void warn_of_shared_cores(const Ranks& ranks, const RunControl& control) {
  // OpenMP counts the cores that the process had before any of its threads was bound.
  const auto cores = static_cast<std::uint64_t>(omp_get_num_procs());
  const int rank = ranks.first_with(cores < control.threads);
  if (rank == ranks.size()) return;
  std::string where = cores == 1 ? "one core" : count_with_noun(cores, "core");
  ranks.broadcast(where, rank);
  send_warning(
      control,
      fmt::format(
          "the {0} threads of rank {1} are pinned to {2}, and will take turns. Lower `threads`, or "
          "use mpirun --bind-to none, mpirun --map-by slot:PE={0} or srun --cpus-per-task={0}"_msg,
          control.threads, rank, where));
}

/// Assigns the costliest item first, each to the rank with the least work so far.
std::vector<int> assign_owners(std::size_t count, std::span<const double> costs, int ranks) {
  std::vector<int> owners(count);
  std::vector<double> loads(std::min<std::size_t>(ranks, count));
  for (const std::size_t item : costliest_first(count, costs)) {
    const auto lightest = std::min_element(loads.begin(), loads.end());
    *lightest += costs.empty() ? 1 : costs[item];
    owners[item] = static_cast<int>(lightest - loads.begin());
  }
  return owners;
}

/// Names FFTW's version and the algorithms that this processor allows.
std::string wisdom_signature() {
  char* wisdom = fftw_export_wisdom_to_string();
  const std::string text = wisdom != nullptr ? wisdom : "";
  std::free(wisdom);
  return text.substr(0, text.find('\n'));
}

}  // namespace

int MpiExecutor::threads_per_job(const RunControl& control) const {
  return std::max(1, static_cast<int>(control.threads));
}

void MpiExecutor::require_same(const std::vector<Setting>& settings) const {
  std::vector<std::string> own{"the version of cwswarm", CWSWARM_VERSION};
  for (const Setting& setting : settings)
    own.insert(own.end(), {name_in_identity(setting.option), setting.value});
  const std::vector<std::string> roots = texts_of_root(ranks_, own);
  const int odd = ranks_.first_with(own != roots);
  if (odd == size()) return;
  const std::string roots_place = ranks_.place_of(0);
  const std::string odd_place = ranks_.place_of(odd);
  ranks_.together_unplaced([&] {
    if (rank() != odd) return;
    const auto differs = std::mismatch(own.begin(), own.end(), roots.begin(), roots.end()).first;
    const auto first = static_cast<std::size_t>(differs - own.begin()) / 2 * 2;
    const auto lists_later = [&](const std::vector<std::string>& texts, const std::string& item) {
      return std::find(texts.begin() + static_cast<std::ptrdiff_t>(first), texts.end(), item) !=
             texts.end();
    };
    const bool only_root_has_it =
        first == own.size() || (first < roots.size() && !lists_later(own, roots[first]));
    const std::string& item = only_root_has_it ? roots[first] : own[first];
    const auto value_in = [&](const std::vector<std::string>& texts) {
      return first < texts.size() && texts[first] == item ? texts[first + 1] : "not given";
    };
    throw InputError(printable_message(fmt::format(
        "the ranks disagree: {} is {} on {}, but {} on {}. Every rank must run the same command, "
        "and find the same files under each path",
        item, value_in(own), odd_place, value_in(roots), roots_place)));
  });
}

void MpiExecutor::require_same_campaign(const CampaignDescription& description) const {
  std::vector<Setting> settings = description.identity;
  std::vector<std::uint64_t> counts = description.realizations_per_case;
  settings.push_back({"the number of cases", std::to_string(counts.size())});
  counts.erase(std::unique(counts.begin(), counts.end()), counts.end());
  settings.push_back({"realizations", fmt::format("{}", fmt::join(counts, ","))});
  require_same(settings);
}

std::vector<std::vector<double>> MpiExecutor::share_work(std::size_t count, const SharedWork& work,
                                                         const RunControl& control,
                                                         std::span<const double> costs) const {
  const StopCondition stop(control);
  const std::vector<int> owners = assign_owners(count, costs, size());
  std::vector<std::vector<double>> results(count);
  together([&] {
    for (std::size_t item = 0; item < count; ++item) {
      if (owners[item] != rank()) continue;
      heed_stop();
      results[item] = work(item, 0);
    }
  });
  // One message from each rank that had work: every result's size, and then the result.
  for (int owner = 0; owner < static_cast<int>(std::min<std::size_t>(size(), count)); ++owner) {
    std::vector<double> packed;
    for (std::size_t item = 0; owner == rank() && item < count; ++item) {
      if (owners[item] != owner) continue;
      packed.push_back(static_cast<double>(results[item].size()));
      packed.insert(packed.end(), results[item].begin(), results[item].end());
    }
    ranks_.broadcast(packed, owner);
    const double* next = packed.data();
    for (std::size_t item = 0; owner != rank() && item < count; ++item) {
      if (owners[item] != owner) continue;
      const auto length = static_cast<std::size_t>(*next++);
      results[item].assign(next, next + length);
      next += length;
    }
  }
  return results;
}

void MpiExecutor::plan_transforms(const std::function<void()>& plan) const {
  on_root(plan);
  if (size() == 1) return;
  std::string roots_signature = wisdom_signature();
  ranks_.broadcast(roots_signature);
  // FFTW would abort on wisdom that names algorithms which a rank lacks.
  if (const int odd = ranks_.first_with(wisdom_signature() != roots_signature); odd < size()) {
    print_warning(
        fmt::format("FFTW has other algorithms on {} than on rank 0, so their results may "
                    "differ in the last bits; use nodes of one type for identical bits",
                    ranks_.place_of(odd)));
  } else {
    fftw_mpi_broadcast_wisdom(MPI_COMM_WORLD);
  }
  together([&] {
    if (!is_root()) plan();
  });
}

double MpiExecutor::memory_bytes() const { return usable_memory_bytes(ranks_.on_this_node()); }

std::shared_ptr<void> MpiExecutor::begin(const RunControl& control) const {
  if (!std::exchange(has_begun_, true)) {
    if (size() == 1) check_lone_task(control);
    warn_of_shared_cores(ranks_, control);
    arithmetics_ = arithmetics_of_all_ranks(ranks_, control);
  }
  const std::vector<std::string> common = targets_of_all_ranks(ranks_);
  std::string target;
  on_root([&] { target = choose_simd_target(control, common); });
  ranks_.broadcast(target);
  std::shared_ptr<void> token;
  together([&] {
    mpi_io_hints(control);
    token = open_call(control, target);
  });
  return token;
}

void MpiExecutor::check(const CampaignDescription& description, const RunControl& control) const {
  on_root([&] { CampaignRun::check(description, control); });
}

RunOutcome MpiExecutor::run(const CampaignDescription& description, const CampaignFactory& make,
                            const RunControl& control) const {
  StopCondition stop(control);
  require_same_campaign(description);
  require_same({{"shard", fmt::format("{}/{}", control.shard.index, control.shard.count)}});
  const std::vector<Setting> hints = mpi_io_hints(control);
  std::unique_ptr<Campaign> campaign;
  plan_transforms([&] { campaign = make(); });
  const Machines machines{arithmetics_, creator_with(hints)};
  std::unique_ptr<CampaignRun> run;
  on_root([&] { run = std::make_unique<CampaignRun>(description, control, stop, machines); });

  if (ranks_.first_with(run && !run->pending().empty()) == 0) {
    // Kept rows must be put in order, so rank 0 alone writes those.
    const bool every_rank_writes =
        ranks_.first_with(run && run->file() != nullptr && description.kept_capacity == 0) == 0;
    std::unique_ptr<RowWriter> writer;
    if (every_rank_writes) {
      writer = open_on_all_ranks(ranks_, run ? run->file() : nullptr, description, hints);
    }
    const JobTable table(description, control.shard);
    JobRunner runner(*campaign, table,
                     {.workers = size(), .rows = writer.get(), .is_asked_to_stop = [&] {
                        return stop.is_asked();
                      }});
    MpiMailbox mailbox;
    if (run) {
      run->lead(runner, mailbox, size(), every_rank_writes);
    } else {
      follow_leader(runner, mailbox);
    }
    together([&] {
      if (runner.failure()) rethrow_run_failure(runner.failure(), control);
    });
    // Closing ends in a sync, and `together` in a barrier: rank 0 then sees what all have written.
    if (writer) together([&] { writer->close(); });
  }

  RunOutcome outcome;
  on_root([&] { outcome = run->conclude(count_with_noun(size(), "rank")); });
  outcome.finished = ranks_.first_with(outcome.finished) == 0;
  return outcome;
}

}  // namespace cwswarm
