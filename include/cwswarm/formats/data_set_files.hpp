#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cwswarm/model/data_set.hpp"

namespace cwswarm {

/// What a noise key that says only `equad` means: inside EFAC (tempo2) or outside it (TempoNest).
enum class EquadConvention { tempo2, temponest };

/// The unit of a DM power law's amplitude. `automatic` lets the likelihood decide.
enum class DmUnit { automatic, enterprise, temponest };

struct ReadSettings {
  std::vector<std::filesystem::path> noise_files;  ///< JSON; replace the noise in the data files
  std::vector<std::string> only_pulsars;           ///< empty for all
  std::vector<std::string> excluded_pulsars;
  EquadConvention equad = EquadConvention::temponest;
  std::optional<double> residual_unit_s;  ///< for residual tables whose header names no unit
  std::vector<std::string> columns;       ///< for residual tables without a header
  bool ignore_unknown_noise = false;      ///< warn of noise keys not understood; else refuse them
};

/// One data set from files and folders, recognised by their content. Pulsars come in the order of
/// the pulsar table, or else by name. DM amplitudes are left as the files state them.
/// Throws InputError naming the file and line.
DataSet read_data_set(const std::vector<std::filesystem::path>& paths,
                      const ReadSettings& settings = {});

/// The names that a data set's folder reserves beside its residual tables.
inline constexpr std::string_view pulsar_table_name = "pulsars.csv";
inline constexpr std::string_view data_settings_name = "settings.ini";
inline constexpr std::string_view truth_file_name = "truth.json";

/// Writes the pulsar table, one residual table per pulsar and the settings file into `folder`,
/// which it creates. Noise models and design matrices are not written. Before it writes anything
/// it refuses (InputError) a folder that holds files, unless `overwrite`, and one that would not
/// fit on its disk. Throws RunError if writing fails.
void write_data_set(const std::filesystem::path& folder, const DataSet& data,
                    bool overwrite = false);

/// Replaces a file in one step, so that a failure (RunError) leaves the old one whole.
void write_text_file(const std::filesystem::path& path, std::string_view text);

}  // namespace cwswarm
