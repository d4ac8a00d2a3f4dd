#pragma once

#include <filesystem>
#include <vector>

namespace cwswarm {

/// To add a format: a member here, a line in kind_of(), and a case in read_measurements().
enum class FileKind {
  feather,
  hdf5,
  saved_data,
  residual_table,
  pulsar_table,
  par,
  settings,
  json,
  arrival_times,  ///< a .tim file or a pickle, which another program must turn into residuals
  unknown,
};

struct InputFile {
  std::filesystem::path path;
  FileKind kind = FileKind::unknown;
  bool named = false;  ///< by the user, and not found in a folder
};

/// The files and the folders' files, each once and recognised by its content, without read-me
/// files, licences, backups and hidden files. Throws InputError for a path that cannot be read.
std::vector<InputFile> list_input_files(const std::vector<std::filesystem::path>& paths);

}  // namespace cwswarm
