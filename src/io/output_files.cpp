#include "io/output_files.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>

#include "cwswarm/errors.hpp"
#include "io/data_set_files.hpp"
#include "io/text/text.hpp"

namespace cwswarm {

void check_writable_folder(const std::filesystem::path& folder,
                           const std::filesystem::path& output) {
  if (access(((folder.empty() ? "." : folder) / ".").c_str(), W_OK | X_OK) == 0) return;
  throw InputError(fmt::format("cannot write {}: {}", shown_path(output), std::strerror(errno)));
}

void write_text_file(const std::filesystem::path& path, std::string_view text) {
  write_file(path, [text](std::ostream& out) { out << text; });
}

void write_file(const std::filesystem::path& path,
                const std::function<void(std::ostream&)>& write) {
  const std::filesystem::path draft = path.parent_path() / fmt::format(".cwswarm-{}.tmp", getpid());
  std::ofstream file(draft, std::ios::binary);
  try {
    if (file) write(file);
  } catch (...) {
    std::remove(draft.c_str());
    throw;
  }
  // A full disk often shows only when the file is closed.
  if (file) file.close();
  if (file && std::rename(draft.c_str(), path.c_str()) == 0) return;
  const std::string reason = std::strerror(errno);
  std::remove(draft.c_str());
  throw RunError(fmt::format("cannot write {}: {}", shown_path(path), reason));
}

}  // namespace cwswarm
