#pragma once

#include <filesystem>
#include <mutex>
#include <optional>

#include "core/records.hpp"
#include "store/file_header.hpp"
#include "store/job_table.hpp"
#include "store/row_audit.hpp"

namespace cwswarm {

/// A result file. Its done marks are read, and its rows checked, when they are first needed; from
/// then on it shows the same rows. Any thread may use it.
class ResultReader final : public Records {
 public:
  explicit ResultReader(const std::filesystem::path& path);

  [[nodiscard]] const CampaignDescription& description() const override {
    return header_.description;
  }
  [[nodiscard]] std::uint64_t finished(std::uint64_t case_index) const override;
  void scan(std::uint64_t case_index, const std::vector<std::string>& columns,
            const Visitor& visit) const override;
  [[nodiscard]] std::vector<std::string> damage() const override;

  [[nodiscard]] const std::string& name() const { return name_; }  ///< for messages
  [[nodiscard]] const StoredFile& file() const { return file_; }
  [[nodiscard]] const FileHeader& header() const { return header_; }
  [[nodiscard]] const JobTable& table() const { return table_; }

  /// Reads only the marks, which is quick. Rows that are marked later are never seen.
  const DoneMarks& marks() const;
  [[nodiscard]] const RowAudit& audit() const;

  [[nodiscard]] const JobSet& done_jobs() const { return audit().done; }
  [[nodiscard]] bool is_complete() const { return done_jobs().size() == table_.size(); }
  [[nodiscard]] std::uint64_t kept_rows() const { return audit().kept.size(); }

  /// Names the damaged rows. Empty if there are none.
  [[nodiscard]] std::string damaged_rows_text() const;

  /// Throws InputError if a fixed dataset is damaged: no row can be understood without those.
  void require_intact_fixed() const;

  /// False for a file without checksums, or with datasets that are not contiguous (as by h5repack).
  [[nodiscard]] bool is_writable_in_place() const;

 private:
  std::string name_;
  StoredFile file_;
  FileHeader header_;
  JobTable table_;
  mutable std::recursive_mutex mutex_;  ///< guards marks_ and audit_
  mutable std::optional<DoneMarks> marks_;
  mutable std::optional<RowAudit> audit_;
};

}  // namespace cwswarm
