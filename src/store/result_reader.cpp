#include "store/result_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "store/result_file.hpp"

namespace cwswarm {

ResultReader::ResultReader(const std::filesystem::path& path)
    : name_(shown_path(path)),
      file_(StoredFile::open_to_read(path)),
      header_(read_header(file_, name_)),
      table_(header_.description, header_.shard) {
  if (header_.keeps_some()) {
    read_marks(stored::chunk_done, jobs_per_mark);
    find_kept_rows();
  } else {
    read_marks(stored::job_done, 1);
  }
}

// A mark counts the finished jobs at the start of the jobs that it stands for.
void ResultReader::read_marks(const char* path, std::uint64_t jobs_in_mark) {
  const StoredDataset dataset = file_.dataset(path);
  JobRange run;
  for_each_block({0, dataset.rows()}, 8 * block_rows, [&](JobRange block) {
    std::uint64_t first = block.first * jobs_in_mark;
    for (const std::uint16_t count : dataset.read<std::uint16_t>(block)) {
      if (count > std::min(jobs_in_mark, table_.size() - first)) {
        file_.fail(fmt::format("{}, where a mark is {}", path, count));
      }
      if (count > 0) {
        if (run.end != first) done_jobs_.add(std::exchange(run, {first, first}));
        run.end = first + count;
      }
      first += jobs_in_mark;
    }
  });
  done_jobs_.add(run);
}

// Rows are written before their jobs are counted, so the last few may not count yet.
void ResultReader::find_kept_rows() {
  const StoredDataset marks = file_.dataset(stored::job_done);
  std::uint64_t next_job = 0;
  for (std::uint64_t first = 0; first < header_.rows; first += block_rows) {
    const JobRange block{first, std::min(first + block_rows, header_.rows)};
    const std::vector<std::uint16_t> done = marks.read<std::uint16_t>(block);
    const std::vector<JobKey> block_keys = keys(block);
    for (std::size_t i = 0; i < block.size(); ++i) {
      const std::uint64_t job = table_.jobs_before(block_keys[i]);
      if (done[i] == 0 || !done_jobs_.contains(job)) return;
      if (job < next_job || table_.key(job).realization != block_keys[i].realization) {
        file_.fail(fmt::format("{} in order", stored::job_realization));
      }
      next_job = job + 1;
      kept_rows_.add({first + i, first + i + 1});
    }
  }
}

std::vector<JobKey> ResultReader::keys(JobRange rows) const {
  std::vector<JobKey> keys;
  keys.reserve(rows.size());
  if (header_.keeps_some()) {
    for (const auto realization :
         file_.dataset(stored::job_realization).read<std::uint64_t>(rows)) {
      keys.push_back({0, realization});
    }
  } else {
    for (std::uint64_t row = rows.first; row < rows.end; ++row) keys.push_back(table_.key(row));
  }
  return keys;
}

std::uint64_t ResultReader::finished(std::uint64_t case_index) const {
  return done_jobs_.size_within(table_.jobs_of_case(case_index));
}

void ResultReader::scan(std::uint64_t case_index, const std::vector<std::string>& columns,
                        const Visitor& visit) const {
  const std::vector<Column>& known = header_.description.columns;
  std::vector<StoredDataset> datasets;
  for (const std::string& path : columns) {
    if (std::none_of(known.begin(), known.end(), [&](const Column& c) { return c.path == path; })) {
      throw InputError(fmt::format("{} has no dataset {}", name_, printable(path)));
    }
    datasets.push_back(file_.dataset(path));
  }
  const JobRange case_jobs = table_.jobs_of_case(case_index);
  const JobSet& done_rows = header_.keeps_some() ? kept_rows_ : done_jobs_;
  std::vector<std::vector<double>> blocks(datasets.size());
  std::vector<double> values;

  const auto scan_block = [&](JobRange block) {
    const std::vector<JobRange> parts = done_rows.ranges(block);
    if (parts.empty()) return;
    const std::vector<JobKey> block_keys = keys(block);
    for (std::size_t c = 0; c < datasets.size(); ++c) blocks[c] = datasets[c].read<double>(block);
    for (const JobRange& part : parts) {
      for (std::size_t i = part.first - block.first; i < part.end - block.first; ++i) {
        values.clear();
        for (const std::vector<double>& column : blocks) {
          const std::size_t width = column.size() / block.size();
          values.insert(values.end(), column.data() + i * width, column.data() + (i + 1) * width);
        }
        visit(block_keys[i], values);
      }
    }
  };
  for_each_block(header_.keeps_some() ? JobRange{0, kept_rows()} : case_jobs, block_rows,
                 scan_block);
}

bool ResultReader::is_writable_in_place() const {
  std::vector<std::string> paths{stored::job_case, stored::job_realization, stored::job_done};
  if (header_.keeps_some()) paths.emplace_back(stored::chunk_done);
  for (const Column& column : header_.description.columns) paths.push_back(column.path);
  return std::all_of(paths.begin(), paths.end(),
                     [&](const std::string& path) { return file_.dataset(path).is_allocated(); });
}

std::unique_ptr<Records> open_records(const std::filesystem::path& file) {
  return std::make_unique<ResultReader>(file);
}

}  // namespace cwswarm
