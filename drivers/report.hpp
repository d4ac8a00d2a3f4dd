#pragma once

#include <filesystem>

#include "command.hpp"
#include "cwswarm/table.hpp"

namespace cwswarm {

/// Prints the report of a result file's finished rows to standard output, as text or as one line
/// of JSON, and its warnings to standard error. Call it on one rank.
void print_report(const std::filesystem::path& file, bool json,
                  const ReportSettings& settings = {});

/// The one operand of `report` or `plot`. Throws InputError.
std::filesystem::path result_operand(const Invocation& call);

}  // namespace cwswarm
