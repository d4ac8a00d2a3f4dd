#pragma once

#include <filesystem>

#include "core/records.hpp"
#include "store/file_header.hpp"
#include "store/job_table.hpp"

namespace cwswarm {

/// A result file, with the done marks as they stood when it was opened.
class ResultReader final : public Records {
 public:
  explicit ResultReader(const std::filesystem::path& path);

  [[nodiscard]] const CampaignDescription& description() const override {
    return header_.description;
  }
  [[nodiscard]] std::uint64_t finished(std::uint64_t case_index) const override;
  void scan(std::uint64_t case_index, const std::vector<std::string>& columns,
            const Visitor& visit) const override;

  [[nodiscard]] const std::string& name() const { return name_; }  ///< for messages
  [[nodiscard]] const StoredFile& file() const { return file_; }
  [[nodiscard]] const FileHeader& header() const { return header_; }
  [[nodiscard]] const JobTable& table() const { return table_; }
  [[nodiscard]] const JobSet& done_jobs() const { return done_jobs_; }
  [[nodiscard]] bool is_complete() const { return done_jobs_.size() == table_.size(); }

  /// Where only some rows are kept: how many. They are the first rows of the table.
  [[nodiscard]] std::uint64_t kept_rows() const { return kept_rows_.size(); }

  /// False for a copy that was compressed, say.
  [[nodiscard]] bool is_writable_in_place() const;

 private:
  void read_marks(const char* path, std::uint64_t jobs_in_mark);
  void find_kept_rows();
  [[nodiscard]] std::vector<JobKey> keys(JobRange rows) const;

  std::string name_;
  StoredFile file_;
  FileHeader header_;
  JobTable table_;
  JobSet done_jobs_;
  JobSet kept_rows_;
};

/// Calls visit(block) for consecutive parts of `range`, each of at most `size`.
template <class Visit>
void for_each_block(JobRange range, std::uint64_t size, const Visit& visit) {
  for (std::uint64_t first = range.first; first < range.end; first += size) {
    visit(JobRange{first, std::min(first + size, range.end)});
  }
}

}  // namespace cwswarm
