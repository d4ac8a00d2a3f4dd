#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <set>

#include "core/messages.hpp"
#include "store/build_file.hpp"
#include "store/result_file.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t most_shards_named = 32;

// All inputs are open at once, and a job array may have left thousands.
void allow_many_open_files() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

std::uint64_t campaign_jobs(const ResultReader& file) {
  const std::vector<std::uint64_t>& counts = file.description().realizations_per_case;
  return std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
}

/// Shards may have been extended by different amounts; the largest says what the campaign is.
FileHeader merged_header(Sources sources, const std::string& command) {
  const ResultReader& largest = **std::ranges::max_element(
      sources, [](const auto* a, const auto* b) { return campaign_jobs(*a) < campaign_jobs(*b); });
  FileHeader header{.description = largest.description()};
  header.description.command = command;
  const std::vector<std::uint64_t>& counts = header.description.realizations_per_case;
  for (const ResultReader* source : sources) {
    std::optional<std::string> difference = campaign_difference(
        largest.description(), largest.name(), source->description(), source->name());
    if (!difference &&
        !std::equal(counts.begin(), counts.end(),
                    source->description().realizations_per_case.begin(), std::greater_equal<>())) {
      difference =
          fmt::format("{} and {} each have more `realizations` or `noise-sets` in some case"_msg,
                      largest.name(), source->name());
    }
    if (difference) throw InputError("the files hold different campaigns: " + *difference);
    for (const auto& name : source->header().simd_targets) record_latest(header.simd_targets, name);
    for (const auto& name : source->header().versions) record_latest(header.versions, name);
    header.arithmetics.merge(std::set(source->header().arithmetics));
    header.rows += source->kept_rows();
  }
  if (!header.keeps_some()) header.rows = campaign_jobs(largest);
  return header;
}

/// Refuses the same shard twice, even if the two files have no finished job in common yet.
void refuse_repeated_shards(Sources sources) {
  std::map<std::pair<std::uint64_t, std::uint64_t>, const ResultReader*> seen;
  for (const ResultReader* source : sources) {
    const Shard shard = source->header().shard;
    const auto [entry, is_new] = seen.emplace(std::pair{shard.index, shard.count}, source);
    if (!is_new && shard.count > 1) {
      throw InputError(fmt::format("{} and {} overlap: both are shard {}/{}. Give each shard once",
                                   entry->second->name(), source->name(), shard.index,
                                   shard.count));
    }
  }
}

std::optional<std::string> missing_shards(Sources sources) {
  const std::uint64_t count = sources.front()->header().shard.count;
  std::set<std::uint64_t> present;
  for (const ResultReader* source : sources) {
    if (source->header().shard.count != count) return std::nullopt;
    present.insert(source->header().shard.index);
  }
  const std::uint64_t missing = count - present.size();
  if (missing == 0) return std::nullopt;
  std::string list;
  std::size_t named = 0;
  for (std::uint64_t index = 0; index < count && named < most_shards_named; ++index) {
    if (present.contains(index)) continue;
    list += fmt::format("{}{}/{}", named++ > 0 ? ", " : "", index, count);
    if (index == 0) list += fmt::format(" (or {0}/{0})", count);
  }
  if (missing > named) list += fmt::format(" and {} more", missing - named);
  return fmt::format("missing shard{} {}", missing > 1 ? "s" : "", list);
}

MergeOutcome survey_jobs(const FileHeader& header, Sources sources) {
  const JobTable table(header.description, header.shard);
  JobSet missing;
  find_gaps(header, sources, [&](JobRange gap) { missing.add(gap); });
  MergeOutcome outcome{.jobs = table.size(),
                       .finished = table.size() - missing.size(),
                       .warnings = provenance_warnings(header)};
  for (const ResultReader* source : sources) {
    for (const std::string& warning : source->damage()) outcome.warnings.push_back(warning);
  }
  if (missing.empty()) return outcome;

  if (const auto shards = missing_shards(sources)) outcome.gaps.push_back(*shards);
  for (const ResultReader* source : sources) {
    const std::uint64_t share = JobTable(header.description, source->header().shard).size();
    if (source->done_jobs().size() == share) continue;
    outcome.gaps.push_back(fmt::format("{} has finished {} of its {} jobs", source->name(),
                                       source->done_jobs().size(), share));
  }
  outcome.gaps.push_back("missing " + table.describe(missing));
  return outcome;
}

/// Whether the file is an earlier merge of the campaign, all of whose jobs the sources have.
bool is_superseded(const std::filesystem::path& path, const FileHeader& header, Sources sources) {
  const ResultReader old(path);
  const std::vector<std::uint64_t>& counts = header.description.realizations_per_case;
  if (old.header().shard != header.shard ||
      campaign_difference(old.description(), "", header.description, "") ||
      !std::equal(counts.begin(), counts.end(), old.description().realizations_per_case.begin(),
                  std::greater_equal<>())) {
    return false;
  }
  const JobTable table(header.description, header.shard);
  std::uint64_t lost = 0;
  find_gaps(header, sources, [&](JobRange gap) {
    const JobKey last = table.key(gap.end - 1);
    lost += old.done_jobs().size_within(
        {old.table().jobs_before(table.key(gap.first)),
         old.table().jobs_before({last.case_index, last.realization + 1})});
  });
  return lost == 0;
}

void check_replaceable(const std::filesystem::path& out, const MergeSettings& settings,
                       const FileHeader& header, Sources sources) {
  if (settings.overwrite || holds_nothing(out)) return;
  try {
    for (const std::filesystem::path& input : settings.inputs) {
      if (std::filesystem::equivalent(input, out)) {
        throw InputError(shown_path(out) + " is one of the files to merge");
      }
    }
    if (!is_superseded(out, header, sources)) {
      throw InputError(shown_path(out) + " holds results that this merge would not have");
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}. Give another `out`, or `overwrite` to replace the file"_msg,
                                 message_of(error)));
  }
}

}  // namespace

MergeOutcome merge_results(const MergeSettings& settings) {
  if (settings.inputs.empty()) throw InputError("give the result files to merge");
  const std::filesystem::path out = resolve_output(settings.out);
  std::optional<FileLock> lock;
  if (!settings.check_only) lock.emplace(out);

  allow_many_open_files();
  std::vector<std::unique_ptr<ResultReader>> readers;
  std::vector<const ResultReader*> sources;
  for (const std::filesystem::path& input : settings.inputs) {
    sources.push_back(readers.emplace_back(std::make_unique<ResultReader>(input)).get());
    sources.back()->require_intact_fixed();
  }
  const FileHeader header = merged_header(sources, settings.command);
  refuse_repeated_shards(sources);
  MergeOutcome outcome = survey_jobs(header, sources);
  check_replaceable(out, settings, header, sources);
  if (settings.check_only) {
    check_disk_space(out, file_bytes(header));
  } else {
    const StagedFile staged(out);
    build_file(staged, header, sources);
    staged.replace_target();
  }
  return outcome;
}

}  // namespace cwswarm
