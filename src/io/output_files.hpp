#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>

namespace cwswarm {

/// Throws InputError unless files can be made in `folder`. `output` is what the message names.
void check_writable_folder(const std::filesystem::path& folder,
                           const std::filesystem::path& output);

/// Replaces a file in one step, so that a failure (RunError) leaves the old one whole.
void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);

}  // namespace cwswarm
