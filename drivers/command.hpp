#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "options.hpp"

namespace cwswarm {

class Session;

/// Speaks on rank 0 and is silent on the others. Text is written as it stands, plus a line end if
/// it lacks one.
class Console {
 public:
  explicit Console(bool speaks) : speaks_(speaks) {}

  /// A result, on standard output. Throws RunError if it cannot be written.
  void print(std::string_view text) const;

  /// What was read or assumed, on standard error.
  void note(std::string_view text) const;
  void warn(std::string_view text) const;

 private:
  bool speaks_;
};

struct Invocation {
  std::string command_name;
  std::string command_line;  ///< quoted so that a shell reads it back
  Options options;
  const Session& session;
  Console console;
};

struct Command {
  std::string name;
  std::string summary;      ///< one line, for the list of commands
  std::string description;  ///< a paragraph, for its --help
  std::string operands;     ///< "FILE.h5...", or empty if it takes none
  std::string example;      ///< a whole command line

  /// Without --help, --config, --check and --json, which every command takes: see all_options().
  /// Under --check, `run` validates, prints what it would do, and changes nothing.
  std::vector<OptionGroup> groups;

  /// Runs on every rank. Returns the exit status, or throws InputError or RunError.
  int (*run)(const Invocation& call) = nullptr;

  [[nodiscard]] std::vector<OptionGroup> all_options() const;
};

/// Every command, in the order that --help lists them. To add one, declare its function in
/// commands.cpp and give it a line in the table there.
const std::vector<Command>& commands();

/// The whole program, given the words after its name. Returns the exit status.
int run_program(const std::vector<std::string>& words);

}  // namespace cwswarm
