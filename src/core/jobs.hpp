#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "cwswarm/run_control.hpp"

// What the scheduler and the store know of a campaign: job numbers and columns.
namespace cwswarm {

/// One dataset with a row per job, such as "results/full/value".
struct Column {
  std::string path;
  std::string units;      ///< "1" for a pure number
  std::size_t width = 0;  ///< 0 for one number per job, else the length of the second axis
  bool integer = false;   ///< stored as integers

  bool operator==(const Column&) const = default;
};

/// A dataset that is known before any job runs, such as "array/names" or "cases/snr".
struct FixedDataset {
  std::string path;
  std::string units;
  std::variant<std::vector<double>, std::vector<std::string>> values;
  std::size_t width = 0;  ///< as of a Column, for numbers
};

/// An option's name, without dashes, and its resolved value.
struct Setting {
  std::string option;
  std::string value;

  bool operator==(const Setting&) const = default;
};

struct JobKey {
  std::uint64_t case_index = 0;
  std::uint64_t realization = 0;
};

struct CampaignDescription {
  std::string kind;     ///< "calibrate", "localize", ...
  std::string command;  ///< as the user typed it
  std::string config;   ///< an INI file that runs it again

  /// Everything that a job's result depends on. Equal identities are the same campaign.
  std::vector<Setting> identity;

  /// Jobs are numbered case by case. A larger count in any case extends the campaign.
  std::vector<std::uint64_t> realizations_per_case;

  std::vector<Column> columns;
  std::vector<FixedDataset> fixed;

  /// 0 when every job has a row. Otherwise every job is counted, only the jobs that ask for it
  /// are stored, and this many fit. Such a campaign has one case.
  std::uint64_t kept_capacity = 0;

  /// One job's time says nothing of the next one's, so they are handed out singly. It is not
  /// stored.
  bool has_uneven_jobs = false;
};

/// How many numbers a job's row holds.
inline std::size_t row_width(std::span<const Column> columns) {
  std::size_t width = 0;
  for (const Column& column : columns) width += std::max<std::size_t>(column.width, 1);
  return width;
}

class Campaign {
 public:
  virtual ~Campaign() = default;

  [[nodiscard]] virtual const CampaignDescription& description() const = 0;

  /// Fills `row` with the columns' values, side by side, and says whether to keep it. The row
  /// depends only on the identity and the key.
  virtual bool run(JobKey key, std::span<double> row) = 0;
};

}  // namespace cwswarm
