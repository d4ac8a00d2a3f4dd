#pragma once

#include <filesystem>

namespace cwswarm {

/// Throws InputError unless files can be made in `folder`. `output` is what the message names.
void check_writable_folder(const std::filesystem::path& folder,
                           const std::filesystem::path& output);

}  // namespace cwswarm
