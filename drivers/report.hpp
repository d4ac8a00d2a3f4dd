#pragma once

#include <filesystem>

namespace cwswarm {

/// Prints the report of a result file's finished rows to standard output, as text or as one line
/// of JSON, and its warnings to standard error. Call it on one rank.
void print_report(const std::filesystem::path& file, bool json);

}  // namespace cwswarm
