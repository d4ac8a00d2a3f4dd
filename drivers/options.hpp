#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/jobs.hpp"

// Each option is declared once. Parsing, limits, --help, config files, the manual page and shell
// completion all follow from that declaration.
namespace cwswarm {

enum class OptionType {
  flag,
  text,
  input_path,
  output_path,
  choice,  ///< one of Option::choices, in any letter case
  count,   ///< a whole number, which may be written 1e6
  number,
  frequency,        ///< read as Hz
  duration,         ///< read as seconds
  angle,            ///< read as radians
  right_ascension,  ///< an angle; h:m:s
  declination,      ///< an angle; d:m:s
  mass,             ///< read as solar masses
  distance,         ///< read as Mpc; needs its unit
};

enum class Arity {
  one,
  list,   ///< --snr 6,8,10
  words,  ///< --data A B C; in a config file, one line for each
};

struct Option {
  std::string name;  ///< without dashes
  OptionType type = OptionType::flag;
  std::string value_name;  ///< "N", "FILE"; choices name themselves
  std::string help;        ///< one sentence or two, without the default or the limits
  std::string fallback;    ///< the default, as a user would type it; empty for none
  double min = -std::numeric_limits<double>::infinity();  ///< in the unit that the type is read as
  double max = std::numeric_limits<double>::infinity();
  bool min_excluded = false;
  std::vector<std::string> choices;
  Arity arity = Arity::one;

  /// Options that contradict this one. Giving both is refused with `conflict` as the reason,
  /// unless one is on the command line and the other in the config file, which then gives way.
  std::vector<std::string> excludes;
  std::string conflict;

  bool takes_operands = false;  ///< words that follow no option are this one's values
  bool in_config = true;        ///< false for what belongs to one invocation, such as --overwrite
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

/// The checked values of one command's options. Asking for an option that the command does not
/// declare, or for the value of one that has none, is a programming error (std::logic_error).
class Options {
 public:
  /// Reads the words after the command's name, and the file that --config names, but for its
  /// `skipped_sections`. Throws InputError.
  Options(const std::vector<OptionGroup>& groups, const std::vector<std::string>& words,
          const std::vector<std::string>& skipped_sections = {});

  [[nodiscard]] bool declares(std::string_view name) const;

  /// On the command line or in the config file. False for an option that is not declared.
  [[nodiscard]] bool given(std::string_view name) const;

  [[nodiscard]] bool flag(std::string_view name) const;
  [[nodiscard]] const std::string& text(std::string_view name) const;
  [[nodiscard]] double number(std::string_view name) const;
  [[nodiscard]] std::uint64_t count(std::string_view name) const;

  /// Empty when the option has neither a value nor a default.
  [[nodiscard]] const std::vector<std::string>& texts(std::string_view name) const;
  [[nodiscard]] std::vector<double> numbers(std::string_view name) const;
  [[nodiscard]] std::optional<double> optional_number(std::string_view name) const;

  /// The words that belong to no option.
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }

  /// One for each option of the config file that gave way to a contradicting one.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// For a campaign's identity: 10nHz and 1e-8 give the same value. "none" without a value.
  [[nodiscard]] Setting setting(std::string_view name) const;

  /// Of every option that has a value and belongs in a config file.
  [[nodiscard]] std::vector<Setting> settings() const;

  /// An INI file for --config that gives these options again, from any folder.
  [[nodiscard]] std::string config() const;

 private:
  enum class Origin { fallback, config, command_line };

  struct Entry {
    Option option;
    Origin origin = Origin::fallback;
    std::vector<std::string> values;  ///< numbers as the shortest text that reads back exactly
    std::vector<std::string> typed;
  };

  [[nodiscard]] const Entry& entry(std::string_view name) const;
  [[nodiscard]] Entry& entry(std::string_view name);
  [[nodiscard]] std::string unknown(const std::string& name, const std::string& dashes) const;
  /// Not so for a default that a given option contradicts, as --data does that of --array.
  [[nodiscard]] bool belongs_in_config(const Entry& known) const;
  static void assign(Entry& target, const std::vector<std::string>& typed, Origin origin,
                     const std::string& item);
  static void reset(Entry& target);
  void read_config(const std::string& path, const std::vector<std::string>& skipped_sections);
  void settle_conflicts();

  std::vector<Entry> entries_;
  std::vector<std::string> operands_;
  std::vector<std::string> warnings_;
};

/// "--snr X,...", as --help shows it.
std::string option_synopsis(const Option& option);

/// The help, followed by the unit, the limits and the default.
std::string option_description(const Option& option);

}  // namespace cwswarm
