#include "store/output_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include "core/messages.hpp"
#include "store/build_file.hpp"
#include "store/result_file.hpp"

namespace cwswarm {
namespace {

std::string shard_text(Shard shard) {
  return shard.count == 1 ? "not given" : fmt::format("{}/{}", shard.index, shard.count);
}

// Bit for bit, so that NaN equals NaN.
bool same_fixed(const FixedDataset& a, const FixedDataset& b) {
  const auto* x = std::get_if<std::vector<double>>(&a.values);
  const auto* y = std::get_if<std::vector<double>>(&b.values);
  if (a.path != b.path || a.units != b.units) return false;
  if (x == nullptr || y == nullptr) return a.values == b.values;
  return x->size() == y->size() &&
         (x->empty() || std::memcmp(x->data(), y->data(), x->size() * sizeof(double)) == 0);
}

/// Throws InputError unless the campaign can go on from the file.
void check_resumable(const ResultReader& old, const CampaignDescription& description, Shard shard) {
  std::optional<std::string> difference =
      campaign_difference(old.description(), "the file", description, "this command");
  if (!difference && old.header().shard != shard) {
    difference = fmt::format("`shard` is {} in the file and {} in this command"_msg,
                             shard_text(old.header().shard), shard_text(shard));
  }
  if (difference) {
    throw InputError(fmt::format("{} holds a different campaign: {}", old.name(), *difference));
  }
  for (std::size_t i = 0; i < description.realizations_per_case.size(); ++i) {
    const std::uint64_t held = old.description().realizations_per_case[i];
    if (held > description.realizations_per_case[i]) {
      throw InputError(
          fmt::format("{} holds a larger campaign: case {} has {} realizations, and this command "
                      "asks for {}. `realizations`, `noise-sets` and `calibrate` can only grow"_msg,
                      old.name(), i, held, description.realizations_per_case[i]));
    }
  }
}

/// The file whose finished jobs are kept, if any.
std::unique_ptr<ResultReader> open_previous(const CampaignDescription& description,
                                            const OutputSettings& settings) {
  if (holds_nothing(settings.path)) return nullptr;
  try {
    auto old = std::make_unique<ResultReader>(settings.path);
    check_resumable(*old, description, settings.shard);
    const bool is_complete = old->is_complete();  // reads the rows, and may find them unreadable
    // A requeued job repeats its --overwrite, perhaps on other nodes, and must not lose its rows.
    const bool same_version = old->header().versions == std::vector<std::string>{CWSWARM_VERSION};
    if (settings.overwrite && (is_complete || !same_version)) return nullptr;
    return old;
  } catch (const InputError& error) {
    if (settings.overwrite) return nullptr;
    throw InputError(fmt::format("{}. Give another `out`, or `overwrite` to replace the file"_msg,
                                 message_of(error)));
  }
}

FileHeader wanted_header(const CampaignDescription& description, const OutputSettings& settings,
                         const ResultReader* old) {
  FileHeader header{.description = description, .shard = settings.shard};
  const std::uint64_t jobs = JobTable(description, settings.shard).size();
  const std::uint64_t done = old != nullptr ? old->done_jobs().size() : 0;
  if (done > 0) {
    header.simd_targets = old->header().simd_targets;
    header.versions = old->header().versions;
    header.arithmetics = old->header().arithmetics;
  }
  if (done == 0 || done < jobs) {
    record_latest(header.simd_targets, settings.simd_target);
    record_latest(header.versions, CWSWARM_VERSION);
    header.arithmetics.insert(settings.arithmetics.begin(), settings.arithmetics.end());
  }
  header.rows = jobs;
  if (header.keeps_some()) {
    const std::uint64_t kept = old != nullptr ? old->kept_rows() : 0;
    header.rows = done == jobs ? kept : std::clamp(description.kept_capacity, kept, jobs);
  }
  return header;
}

bool needs_no_rewrite(const ResultReader* old, const FileHeader& wanted) {
  if (old == nullptr) return false;
  const FileHeader& has = old->header();
  const std::vector<FixedDataset>& fixed = has.description.fixed;
  return has.rows == wanted.rows && has.simd_targets == wanted.simd_targets &&
         has.versions == wanted.versions && has.arithmetics == wanted.arithmetics &&
         has.damaged_fixed.empty() && old->audit().is_in_order() &&
         has.description.realizations_per_case == wanted.description.realizations_per_case &&
         std::equal(fixed.begin(), fixed.end(), wanted.description.fixed.begin(),
                    wanted.description.fixed.end(), same_fixed) &&
         (old->is_complete() || old->is_writable_in_place()) &&
         (!has.keeps_some() || old->audit().damaged.empty());
}

OutputSettings with_resolved_path(OutputSettings settings) {
  settings.path = resolve_output(settings.path);
  return settings;
}

}  // namespace

OutputFile::OutputFile(const CampaignDescription& description, OutputSettings settings)
    : settings_(with_resolved_path(std::move(settings))), lock_(settings_.path) {
  const StagedFile staged(path());
  std::unique_ptr<ResultReader> old = open_previous(description, settings_);
  header_ = wanted_header(description, settings_, old.get());
  warnings_ = provenance_warnings(header_);
  const JobTable table(description, settings_.shard);
  JobSet done;
  if (old) {
    for (const std::string& warning : old->damage()) warnings_.push_back(warning);
    for (const std::string& fixed : old->header().damaged_fixed) {
      warnings_.push_back(fmt::format("{} was damaged in {}, which is written again", old->name(),
                                      printable(fixed)));
    }
    done = table.renumbered(old->done_jobs(), old->table());
    kept_rows_ = old->kept_rows();
    for (const KeptRow& kept : old->audit().kept) {
      const std::uint64_t last_of_chunk = (kept.job / jobs_per_mark + 1) * jobs_per_mark - 1;
      if (!done.contains(last_of_chunk)) kept_in_unfinished_chunks_.insert(kept.job);
    }
  }
  pending_ = done.complement(table.size());
  if (!needs_no_rewrite(old.get(), header_)) {
    const std::array sources{static_cast<const ResultReader*>(old.get())};
    build_file(staged, header_, Sources(sources).first(old ? 1 : 0), settings_.create_file);
    old.reset();
    staged.replace_target();
  } else if (!pending_.empty()) {
    reserve_holes(path());
  }
}

std::uint64_t OutputFile::unused_word_offset() const {
  return StoredFile::open_to_read(path()).dataset(stored::row_checksum).offset() +
         sizeof(std::uint64_t) * pending_.front().first;
}

void OutputFile::check(const CampaignDescription& description, const OutputSettings& settings) {
  const OutputSettings resolved = with_resolved_path(settings);
  const std::unique_ptr<ResultReader> old = open_previous(description, resolved);
  const FileHeader header = wanted_header(description, resolved, old.get());
  if (!needs_no_rewrite(old.get(), header)) check_disk_space(resolved.path, file_bytes(header));
}

void OutputFile::trim() const {
  const StagedFile staged(path());
  {
    const ResultReader file(path());
    FileHeader header = file.header();
    if (!header.keeps_some() || !file.is_complete() ||
        (header.rows == file.kept_rows() && file.audit().is_in_order())) {
      return;
    }
    header.rows = file.kept_rows();
    build_file(staged, header, std::array{&file}, settings_.create_file);
  }
  staged.replace_target();
}

double result_file_bytes(const CampaignDescription& description, Shard shard) {
  return file_bytes(wanted_header(description, {.shard = shard}, nullptr));
}

std::string recorded_simd_target(const std::filesystem::path& file) {
  try {
    const FileHeader header = read_header(StoredFile::open_to_read(file), file.string());
    return header.simd_targets.empty() ? "" : header.simd_targets.back();
  } catch (const InputError&) {
    return "";  // OutputFile says what is wrong with it
  }
}

}  // namespace cwswarm
