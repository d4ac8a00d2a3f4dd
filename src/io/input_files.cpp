#include "io/input_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/saved_data.hpp"
#include "io/text/text_formats.hpp"

namespace cwswarm {
namespace {

namespace fs = std::filesystem;

bool is_never_data(const fs::path& path) {
  const std::string name = lower_case(path.filename().string());
  return name.starts_with('.') || name.starts_with("~$") || name.ends_with('~') ||
         name == truth_file_name || name.ends_with(".fits.gz") ||
         is_one_of(lower_case(path.extension().string()), ".bak .md .pdf .png .fits") ||
         is_one_of(name.substr(0, name.find('.')), "readme license licence copying");
}

FileKind kind_of_text(const Text& text) {
  if (is_residual_table(text)) return FileKind::residual_table;
  if (is_pulsar_table(text)) return FileKind::pulsar_table;
  if (is_par_file(text)) return FileKind::par;
  for (const std::string& line : text.lines) {
    if (trimmed(line).starts_with("{\"") || trimmed(line) == "{") return FileKind::json;
    if (trimmed(line) == "FORMAT 1") return FileKind::arrival_times;
  }
  return FileKind::unknown;
}

/// For a file whose content says nothing, so that its own reader can say what is wrong with it.
FileKind kind_by_name(const fs::path& path) {
  if (lower_case(path.filename().string()) == pulsar_table_name) return FileKind::pulsar_table;
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".feather") return FileKind::feather;
  if (extension == ".hdf5") return FileKind::hdf5;
  if (extension == ".cwswarm") return FileKind::saved_data;
  if (extension == ".par") return FileKind::par;
  if (extension == ".res") return FileKind::residual_table;
  if (extension == ".json") return FileKind::json;
  return is_one_of(extension, ".tim .pkl .pickle") ? FileKind::arrival_times : FileKind::unknown;
}

FileKind kind_of(const fs::path& path) {
  if (lower_case(path.filename().string()) == data_settings_name) return FileKind::settings;
  std::string start = read_first_bytes(path, std::size_t{1} << 16U);
  if (start.starts_with(saved_data_mark)) return FileKind::saved_data;
  if (start.starts_with("ARROW1") || start.starts_with("FEA1")) return FileKind::feather;
  if (start.starts_with("\x89HDF\r\n\x1a\n")) return FileKind::hdf5;
  const bool pickle = start.size() > 1 && start[0] == '\x80' && start[1] >= 2 && start[1] <= 5;
  if (pickle) return FileKind::arrival_times;
  try {
    const FileKind kind = kind_of_text(decode_text(start, ""));
    return kind == FileKind::unknown ? kind_by_name(path) : kind;
  } catch (const InputError&) {
    // A table that cannot be decoded must reach its reader, which says why, and not be passed over.
    // Its ASCII characters identify it. No encoding of text has four zero bytes in a row.
    if (start.find(std::string(4, '\0')) != std::string::npos) return kind_by_name(path);
    std::erase_if(start, [](unsigned char byte) { return byte == 0 || byte >= 0x80; });
    const FileKind kind = kind_of_text(decode_text(start, ""));
    return kind == FileKind::unknown || kind == FileKind::json ? kind_by_name(path) : kind;
  }
}

std::vector<fs::path> files_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    // A link that leads nowhere is listed, so that the pulsar it stood for is missed aloud.
    std::error_code dangling;
    if ((entry->is_regular_file(dangling) || dangling) && !is_never_data(entry->path()))
      files.push_back(entry->path());
  }
  if (error)
    throw InputError(fmt::format("cannot read {}: {}", shown_path(folder), error.message()));
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace

std::vector<InputFile> list_input_files(const std::vector<fs::path>& paths) {
  std::vector<InputFile> files;
  std::set<fs::path> seen;
  const auto add = [&](const fs::path& path, bool named) {
    if (seen.insert(fs::absolute(path).lexically_normal()).second)
      files.push_back({path, kind_of(path), named});
  };
  for (const fs::path& path : paths) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (fs::is_directory(status)) {
      for (const fs::path& file : files_in(path)) add(file, false);
    } else if (!fs::is_regular_file(status)) {
      throw InputError(
          fmt::format("cannot read {}: {}", shown_path(path),
                      error ? error.message() : "data must be in ordinary files or folders"));
    } else if (!is_never_data(path) ||
               (kind_of(path) != FileKind::unknown && path.filename() != truth_file_name)) {
      add(path, true);
    }
  }
  return files;
}

}  // namespace cwswarm
