#include "store/result_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/messages.hpp"
#include "core/words.hpp"
#include "cwswarm/errors.hpp"
#include "store/result_file.hpp"

namespace cwswarm {

ResultReader::ResultReader(const std::filesystem::path& path)
    : name_(shown_path(path)),
      file_(StoredFile::open_to_read(path)),
      header_(read_header(file_, name_)),
      table_(header_.description, header_.shard) {}

const DoneMarks& ResultReader::marks() const {
  const std::lock_guard lock(mutex_);
  return marks_ ? *marks_ : marks_.emplace(read_done_marks(file_, header_, table_));
}

const RowAudit& ResultReader::audit() const {
  const std::lock_guard lock(mutex_);
  return audit_ ? *audit_ : audit_.emplace(audit_rows(file_, header_, table_, marks()));
}

std::uint64_t ResultReader::finished(std::uint64_t case_index) const {
  return done_jobs().size_within(table_.jobs_of_case(case_index));
}

void ResultReader::scan(std::uint64_t case_index, const std::vector<std::string>& columns,
                        const Visitor& visit) const {
  const std::vector<Column>& known = header_.description.columns;
  std::vector<StoredDataset> datasets;
  for (const std::string& path : columns) {
    if (std::ranges::count(known, path, &Column::path) == 0) {
      throw InputError(fmt::format("{} has no dataset {}", name_, printable(path)));
    }
    datasets.push_back(file_.dataset(path));
  }
  const JobRange case_jobs = table_.jobs_of_case(case_index);
  JobRange loaded;
  std::vector<std::vector<double>> blocks(datasets.size());
  std::vector<double> values;

  const auto visit_row = [&](std::uint64_t row, std::uint64_t job) {
    if (row < loaded.first || row >= loaded.end) {
      loaded = {row,
                std::min(row + block_rows, header_.keeps_some() ? header_.rows : case_jobs.end)};
      for (std::size_t c = 0; c < blocks.size(); ++c) blocks[c] = datasets[c].read<double>(loaded);
    }
    values.clear();
    for (std::size_t c = 0; c < blocks.size(); ++c) {
      const std::size_t width = std::max<std::size_t>(datasets[c].width(), 1);
      const double* first = blocks[c].data() + (row - loaded.first) * width;
      values.insert(values.end(), first, first + width);
    }
    visit(table_.key(job), values);
  };
  if (header_.keeps_some()) {
    for (const KeptRow& kept : audit().kept) visit_row(kept.row, kept.job);
    return;
  }
  for (const JobRange& jobs : done_jobs().ranges(case_jobs)) {
    for (std::uint64_t job = jobs.first; job < jobs.end; ++job) visit_row(job, job);
  }
}

std::string ResultReader::damaged_rows_text() const {
  const JobSet& damaged = audit().damaged;
  if (damaged.empty()) return "";
  return fmt::format("{} is damaged in the {} of {} job{} ({})", name_,
                     header_.keeps_some() ? "kept rows or counts" : "rows", damaged.size(),
                     damaged.size() > 1 ? "s" : "", table_.describe(damaged));
}

std::vector<std::string> ResultReader::damage() const {
  const char* outcome = "These jobs do not count, and the campaign's command runs them again";
  std::vector<std::string> warnings;
  if (!audit().damaged.empty()) {
    warnings.push_back(fmt::format("{}. {}", damaged_rows_text(), outcome));
  }
  if (audit().lacks_only_marks) {
    JobSet marked = done_jobs();
    marked.add(audit().damaged);
    warnings.push_back(
        fmt::format("{} holds results that are not marked done ({}): the marks are damaged, or the "
                    "run did not get to write them. {}",
                    name_, table_.describe(marked.complement(table_.size())), outcome));
  }
  return warnings;
}

void ResultReader::require_intact_fixed() const {
  if (header_.damaged_fixed.empty()) return;
  throw InputError(
      fmt::format("{} is damaged in {}. The campaign's command restores that, and keeps the rows",
                  name_, printable(joined(header_.damaged_fixed, ", "))));
}

bool ResultReader::is_writable_in_place() const {
  if (!header_.has_checksums) return false;
  return std::ranges::all_of(changing_datasets(header_), [&](const ChangingDataset& changing) {
    return file_.dataset(changing.path).is_plain(changing.type);
  });
}

std::unique_ptr<Records> open_records(const std::filesystem::path& file) {
  auto reader = std::make_unique<ResultReader>(file);
  reader->require_intact_fixed();
  reader->marks();
  return reader;
}

CampaignDescription recorded_description(const std::filesystem::path& file) {
  return ResultReader(file).description();
}

}  // namespace cwswarm
