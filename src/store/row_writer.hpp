#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "store/file_descriptor.hpp"
#include "store/file_header.hpp"
#include "store/job_table.hpp"
#include "store/output_file.hpp"
#include "store/row_sink.hpp"

namespace cwswarm {

/// Writes rows in place into a file that OutputFile has made ready. Nothing is marked done before
/// it is on the disk. Failures throw RunError.
class RowWriter final : public RowSink {
 public:
  /// For a run with one writer. It writes at the datasets' offsets: HDF5 would refuse a file that
  /// this process also reads, and cannot close one after a write has failed.
  explicit RowWriter(const OutputFile& output);

  /// For one of many ranks, which open `shared_name` through the driver that `choose_driver` sets.
  /// This constructor and close() are collective, and nothing else is.
  RowWriter(const std::filesystem::path& path, const std::filesystem::path& shared_name,
            const std::function<void(std::int64_t access_list)>& choose_driver,
            const CampaignDescription& description);

  /// Abandons a shared file that was not closed: other ranks may never join a collective call.
  ~RowWriter() override;

  /// Commits automatically once a megabyte is held.
  void add(std::uint64_t row, JobKey key, std::span<const double> values) override;
  void commit() override;

  /// The earlier jobs of the same chunk must have been counted.
  void commit_counted(JobRange jobs) override;

  /// Returns when all that this writer wrote is on the disk.
  void close();

 private:
  struct Target {
    std::string path;
    StoredType type;
    StoredDataset dataset;
    std::vector<std::uint64_t> held;  ///< the words of the rows that are not written yet
  };

  void open_targets(const CampaignDescription& description);
  Target& target(std::string_view path);
  void write(const Target& target, JobRange rows, const void* values) const;
  void write_held_rows(const Target& target, const void* values) const;

  std::filesystem::path path_;
  bool is_shared_;
  FileDescriptor descriptor_;  ///< also to wait for the disk; MPI-IO's call for that is collective
  StoredFile file_;
  std::vector<Target> targets_;  ///< in the order of changing_datasets
  std::size_t columns_ = 0;
  std::vector<JobRange> held_rows_;
  std::size_t values_held_ = 0;

  // Where only some rows are kept.
  std::optional<JobTable> table_;
  std::set<std::uint64_t> jobs_with_rows_;  ///< in the chunks that are not finished
};

}  // namespace cwswarm
