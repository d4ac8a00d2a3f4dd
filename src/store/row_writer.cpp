#include "store/row_writer.hpp"

#include <algorithm>
#include <utility>

#include "store/file_header.hpp"
#include "store/job_table.hpp"
#include "store/staged_file.hpp"

namespace cwswarm {

struct RowWriter::State {
  std::filesystem::path path;
  bool is_shared = false;
  bool keeps_some = false;
  FileDescriptor descriptor;  ///< to wait for the disk; MPI-IO's own call for that is collective
  StoredFile file;
  std::vector<StoredDataset> datasets;  ///< the columns, and then those below
  std::size_t columns = 0;

  // The rows held.
  std::vector<JobRange> runs;
  std::vector<std::uint64_t> realizations;
  std::vector<std::vector<double>> values;  ///< by column
  std::size_t values_held = 0;

  [[nodiscard]] const StoredDataset& done() const { return datasets[columns]; }
  [[nodiscard]] const StoredDataset& realization() const { return datasets[columns + 1]; }
  [[nodiscard]] const StoredDataset& chunk_done() const { return datasets[columns + 2]; }

  template <class T>
  void write_runs(const StoredDataset& dataset, const std::vector<T>& held) const {
    const T* next = held.data();
    for (const JobRange& run : runs) {
      dataset.write(run, next);
      next += run.size() * std::max<std::size_t>(dataset.width(), 1);
    }
  }
};

RowWriter::RowWriter(const std::filesystem::path& file, const CampaignDescription& description,
                     const std::optional<Sharing>& sharing)
    : state_(new State{
          .path = file,
          .is_shared = sharing.has_value(),
          .keeps_some = description.kept_capacity > 0,
          .descriptor = FileDescriptor(file, O_RDWR),
          .file = sharing ? StoredFile::open_to_write(sharing->name, file, sharing->choose_driver)
                          : StoredFile::open_to_write(file, file, {}),
          .columns = description.columns.size()}) {
  State& state = *state_;
  for (const Column& column : description.columns) {
    state.datasets.push_back(state.file.dataset(column.path));
  }
  state.datasets.push_back(state.file.dataset(stored::job_done));
  if (state.keeps_some) {
    state.datasets.push_back(state.file.dataset(stored::job_realization));
    state.datasets.push_back(state.file.dataset(stored::chunk_done));
  }
  state.values.resize(state.columns);
}

RowWriter::~RowWriter() {
  if (!state_->is_shared) return;
  for (StoredDataset& dataset : state_->datasets) dataset.abandon();
  state_->file.abandon();
}

void RowWriter::add(std::uint64_t row, JobKey key, std::span<const double> values) {
  constexpr std::size_t most_values_held = (1 << 20) / sizeof(double);
  State& state = *state_;
  if (state.runs.empty() || state.runs.back().end != row) state.runs.push_back({row, row});
  ++state.runs.back().end;
  state.realizations.push_back(key.realization);
  const double* next = values.data();
  for (std::size_t c = 0; c < state.columns; ++c) {
    const std::size_t width = std::max<std::size_t>(state.datasets[c].width(), 1);
    state.values[c].insert(state.values[c].end(), next, next + width);
    next += width;
  }
  state.values_held += values.size();
  if (state.values_held >= most_values_held) commit();
}

void RowWriter::commit() {
  State& state = *state_;
  if (state.runs.empty()) return;
  for (std::size_t c = 0; c < state.columns; ++c) {
    state.write_runs(state.datasets[c], state.values[c]);
  }
  if (state.keeps_some) state.write_runs(state.realization(), state.realizations);
  sync_to_disk(state.descriptor, state.path);
  state.write_runs(state.done(), std::vector<std::uint8_t>(state.realizations.size(), 1));
  // A job that is counted must not lose its row, even if the node fails.
  if (state.keeps_some) sync_to_disk(state.descriptor, state.path);

  state.runs.clear();
  state.realizations.clear();
  for (std::vector<double>& column : state.values) column.clear();
  state.values_held = 0;
}

void RowWriter::commit_counted(JobRange jobs) {
  commit();
  if (jobs.size() == 0) return;
  const JobRange marks{jobs.first / jobs_per_mark, mark_count(jobs.end)};
  std::vector<std::uint16_t> counts(marks.size(), jobs_per_mark);
  counts.back() = static_cast<std::uint16_t>(jobs.end - (marks.end - 1) * jobs_per_mark);
  state_->chunk_done().write(marks, counts.data());
  sync_to_disk(state_->descriptor, state_->path);
}

void RowWriter::close() {
  state_->datasets.clear();
  state_->file.close();
  sync_to_disk(state_->descriptor, state_->path);
}

}  // namespace cwswarm
