#include "store/row_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cmath>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "store/checksums.hpp"
#include "store/staged_file.hpp"

namespace cwswarm {
namespace {

static_assert(std::endian::native == std::endian::little, "words are written as they are held");

constexpr std::size_t key_columns = 2;  // the case and the realization

std::uint64_t stored_word(double value, StoredType type) {
  if (type == StoredType::real) return std::bit_cast<std::uint64_t>(value);
  const std::int64_t whole = value >= 0x1p63   ? INT64_MAX
                             : value > -0x1p63 ? static_cast<std::int64_t>(value)
                                               : INT64_MIN;  // also for NaN
  return static_cast<std::uint64_t>(whole);
}

std::size_t row_bytes(const StoredDataset& dataset, StoredType type) {
  return value_bytes(type) * std::max<std::size_t>(dataset.width(), 1);
}

}  // namespace

RowWriter::RowWriter(const OutputFile& output)
    : path_(output.path()),
      is_shared_(false),
      descriptor_(path_, O_RDWR),
      file_(StoredFile::open_to_read(path_)) {
  const FileHeader& header = output.header();
  if (header.keeps_some()) table_.emplace(header.description, header.shard);
  jobs_with_rows_ = output.kept_in_unfinished_chunks();
  open_targets(header.description);
}

RowWriter::RowWriter(const std::filesystem::path& path, const std::filesystem::path& shared_name,
                     const std::function<void(std::int64_t)>& choose_driver,
                     const CampaignDescription& description)
    : path_(path),
      is_shared_(true),
      descriptor_(path, O_RDWR),
      file_(StoredFile::open_to_write(shared_name, path, choose_driver)) {
  open_targets(description);
}

RowWriter::~RowWriter() {
  if (!is_shared_) return;
  for (Target& each : targets_) each.dataset.abandon();
  file_.abandon();
}

void RowWriter::open_targets(const CampaignDescription& description) {
  columns_ = description.columns.size();
  for (const ChangingDataset& changing : changing_datasets({.description = description})) {
    targets_.push_back({changing.path, changing.type, file_.dataset(changing.path)});
  }
}

RowWriter::Target& RowWriter::target(std::string_view path) {
  return *std::ranges::find(targets_, path, &Target::path);
}

void RowWriter::write(const Target& target, JobRange rows, const void* values) const {
  if (is_shared_) return target.dataset.write_stored(rows, target.type, values);
  const std::size_t size = row_bytes(target.dataset, target.type);
  const std::uint64_t offset = target.dataset.offset() + rows.first * size;
  if (descriptor_.write_at(offset, values, rows.size() * size)) return;
  const std::string reason = system_reason(errno);
  throw RunError(fmt::format("cannot write {} in {}: {}", target.path, shown_path(path_), reason));
}

void RowWriter::write_held_rows(const Target& target, const void* values) const {
  const auto* next = static_cast<const char*>(values);
  for (const JobRange& rows : held_rows_) {
    write(target, rows, next);
    next += rows.size() * row_bytes(target.dataset, target.type);
  }
}

void RowWriter::add(std::uint64_t row, JobKey key, std::span<const double> values) {
  constexpr std::size_t most_values_held = (1 << 20) / sizeof(double);
  if (held_rows_.empty() || held_rows_.back().end != row) held_rows_.push_back({row, row});
  ++held_rows_.back().end;
  targets_[0].held.push_back(key.case_index);
  targets_[1].held.push_back(key.realization);
  const double* next = values.data();
  for (Target& column : std::span(targets_).subspan(key_columns, columns_)) {
    for (std::size_t i = 0; i < std::max<std::size_t>(column.dataset.width(), 1); ++i) {
      column.held.push_back(stored_word(*next++, column.type));
    }
  }
  if (table_) jobs_with_rows_.insert(table_->jobs_before(key));
  values_held_ += values.size();
  if (values_held_ >= most_values_held) commit();
}

void RowWriter::commit() {
  if (held_rows_.empty()) return;
  const std::size_t rows = targets_[0].held.size();
  RowChecksums checksums(rows);
  for (const Target& column : std::span(targets_).first(key_columns + columns_)) {
    checksums.add_column(column.held);
    write_held_rows(column, column.held.data());
  }
  write_held_rows(target(stored::row_checksum), checksums.values().data());
  sync_to_disk(descriptor_, path_);
  write_held_rows(target(stored::job_done), std::vector<std::uint8_t>(rows, 1).data());
  // A job that is counted must not lose its row, even if the node fails.
  if (table_) sync_to_disk(descriptor_, path_);

  held_rows_.clear();
  for (Target& column : targets_) column.held.clear();
  values_held_ = 0;
}

void RowWriter::commit_counted(JobRange jobs) {
  commit();
  if (jobs.size() == 0) return;
  const JobRange chunks{jobs.first / jobs_per_mark, mark_count(jobs.end)};
  std::vector<std::uint16_t> counts;
  std::vector<std::uint32_t> tallies;
  for (std::uint64_t chunk = chunks.first; chunk < chunks.end; ++chunk) {
    const std::uint64_t first = chunk * jobs_per_mark;
    const std::uint64_t count = std::min(jobs_per_mark, jobs.end - first);
    const auto rows = std::distance(jobs_with_rows_.lower_bound(first),
                                    jobs_with_rows_.lower_bound(first + count));
    counts.push_back(static_cast<std::uint16_t>(count));
    tallies.push_back(ChunkTally{count, static_cast<std::uint64_t>(rows)}.word(chunk));
  }
  write(target(stored::chunk_checksum), chunks, tallies.data());
  write(target(stored::chunk_done), chunks, counts.data());
  sync_to_disk(descriptor_, path_);
  jobs_with_rows_.erase(jobs_with_rows_.lower_bound(chunks.first * jobs_per_mark),
                        jobs_with_rows_.lower_bound(jobs.end / jobs_per_mark * jobs_per_mark));
}

void RowWriter::close() {
  targets_.clear();
  file_.close();
  sync_to_disk(descriptor_, path_);
}

}  // namespace cwswarm
