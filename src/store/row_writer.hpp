#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "core/jobs.hpp"
#include "store/row_sink.hpp"

namespace cwswarm {

/// Writes rows in place into a file that OutputFile has made ready. Nothing is marked done before
/// it is on the disk. Failures throw RunError.
class RowWriter final : public RowSink {
 public:
  /// How a file is opened on all ranks.
  struct Sharing {
    std::filesystem::path name;  ///< of the same file, for MPI-IO
    std::function<void(std::int64_t access_list)> choose_driver;
  };

  /// For a shared file the constructor and close() are collective, and nothing else is.
  RowWriter(const std::filesystem::path& file, const CampaignDescription& description,
            const std::optional<Sharing>& sharing = {});
  RowWriter(const RowWriter&) = delete;
  RowWriter& operator=(const RowWriter&) = delete;

  /// Abandons a shared file that was not closed: other ranks may never join a collective call.
  ~RowWriter() override;

  /// Holds a row until the next commit, which comes by itself once a megabyte is held.
  void add(std::uint64_t row, JobKey key, std::span<const double> values) override;

  /// Writes the rows held, waits for the disk, and marks them done.
  void commit() override;

  /// Where only some rows are kept: commits, then marks these jobs as counted. All jobs before
  /// them must have been.
  void commit_counted(JobRange jobs) override;

  void close();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cwswarm
