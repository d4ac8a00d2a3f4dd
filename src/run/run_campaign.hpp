#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/jobs.hpp"
#include "core/records.hpp"
#include "run/session.hpp"

namespace cwswarm {

/// How a campaign is run. Only `simd` can change a bit of its results.
struct RunSettings {
  std::filesystem::path out;  ///< empty: a temporary file that lives as long as the records
  bool overwrite = false;
  Shard shard;
  std::optional<double> max_time_s;  ///< counted from the start of the program
  std::string simd;                  ///< empty: that of `out`, or the best that all ranks have
  std::vector<Setting> io_hints;     ///< for MPI-IO, Lustre's striping among them
  int threads = 1;                   ///< only to warn of threads that share a core
  bool quiet = false;                ///< no progress
};

struct RunOutcome {
  bool finished = false;             ///< false: stopped early, and rank 0 has said why
  std::unique_ptr<Records> records;  ///< on rank 0 only
};

/// Collective. Call it before any Searcher or Campaign is made: it makes all ranks use one
/// instruction set, and warns of threads that share a core.
void prepare_ranks(const Session& session, const RunSettings& settings);

/// From here on SIGUSR1, SIGTERM and SIGINT make run_campaign stop cleanly. Call it before a
/// campaign's set-up. A second SIGINT ends the program at once.
void catch_stop_signals();

/// Collective. Throws the InputError that run_campaign would throw for this output file, and
/// writes nothing.
void check_campaign(const Session& session, const CampaignDescription& description,
                    const RunSettings& settings);

/// Collective. Creates, resumes or extends the result file, and runs the jobs that it lacks.
RunOutcome run_campaign(const Session& session, Campaign& campaign, const RunSettings& settings);

}  // namespace cwswarm
