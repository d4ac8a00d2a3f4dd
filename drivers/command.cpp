#include "command.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

bool write_line(std::FILE* stream, std::string_view text) {
  const std::string line = fmt::format("{}{}", text, text.ends_with('\n') ? "" : "\n");
  return std::fwrite(line.data(), 1, line.size(), stream) == line.size() &&
         std::fflush(stream) == 0;
}

}  // namespace

void Console::print(std::string_view text) const {
  if (speaks_ && !write_line(stdout, text)) {
    throw RunError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
  }
}

void Console::note(std::string_view text) const {
  if (speaks_ && !text.empty()) write_line(stderr, text);
}

void Console::warn(std::string_view text) const { note(fmt::format("cwswarm: warning: {}", text)); }

std::vector<OptionGroup> Command::all_options() const {
  std::vector<OptionGroup> all = groups;
  all.push_back(
      {"General",
       {{.name = "config",
         .type = OptionType::input_path,
         .value_name = "FILE",
         .help = "Read options from an INI file. The command line wins.",
         .in_config = false},
        {.name = "check",
         .help = "Validate, print the resolved settings and the number of jobs, and run nothing.",
         .in_config = false},
        {.name = "json",
         .help = "Print JSON. Progress and warnings go to standard error.",
         .in_config = false},
        {.name = "help", .help = "Print this help.", .in_config = false}}});
  return all;
}

}  // namespace cwswarm
