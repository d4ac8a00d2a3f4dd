#pragma once

#include <functional>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/jobs.hpp"
#include "core/words.hpp"
#include "settings/binding.hpp"

// Each setting is declared once, as an Option that is bound to its typed member. The member holds
// the default. Validation, a campaign's identity, the command line and its help, config files, the
// reference pages, shell completion, and Python's keywords, docstrings and stubs follow from the
// two.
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
  share,            ///< of one, which may be written 20%
};

enum class Arity {
  one,
  list,   ///< --snr 6,8,10
  words,  ///< --data A B C; in a config file, one line for each
};

struct Option {
  std::string name;  ///< without dashes
  Binding member;
  OptionType type = OptionType::flag;
  std::string value_name;  ///< such as "FILE"; numbers and choices have one by default
  std::string help;        ///< one sentence or two, without the default or the limits
  double min = -std::numeric_limits<double>::infinity();  ///< in the unit that the type is read as
  double max = std::numeric_limits<double>::infinity();
  bool min_excluded = false;
  std::vector<std::string> choices;  ///< of a number, the words that may stand in its place
  Arity arity = Arity::one;

  /// Options that contradict this one. Giving both is refused with `conflict` as the reason,
  /// unless one is on the command line and the other in the config file, which then gives way.
  std::vector<std::string> excludes;
  std::string conflict;

  bool takes_operands = false;  ///< words that follow no option are this one's values
  bool in_config = true;        ///< false for what belongs to one invocation, such as the threads

  /// Whether its value enters a campaign's identity. Make it false only if no row depends on it, or
  /// if the planning adds what it resolves to, such as a digest of the data. Released files lack a
  /// new option, and so are resumed only while it is off.
  bool in_identity = true;

  /// Empty if the member has neither a value nor a default.
  [[nodiscard]] Texts values() const;
  [[nodiscard]] bool given() const { return member.given(); }

  /// `checked` comes from checked_values.
  void assign(const Values& checked) const { member.assign(checked, choices); }

  /// For a campaign's identity: 10nHz and 1e-8 give the same value. "none" without a value.
  [[nodiscard]] Setting setting() const;
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

using OptionGroups = std::vector<OptionGroup>;

/// The groups of `first`, then those of `second`.
OptionGroups operator+(OptionGroups first, const OptionGroups& second);

/// Of all the groups, in order.
std::vector<std::reference_wrapper<const Option>> all_options(const OptionGroups& groups);
Texts option_names(const OptionGroups& groups);

/// Null if there is no such option.
const Option* find_option(const OptionGroups& groups, std::string_view name);

/// A given option that contradicts this one; null if there is none.
const Option* contradiction_of(const Option& option, const OptionGroups& groups);

/// The given values, checked against the option's type and limits, and in the type and unit of its
/// member. `item` starts the message of an InputError.
Values checked_values(const Option& option, const Values& given, const std::string& item);
Values checked_values(const Option& option, const Texts& typed, const std::string& item);

/// Throws InputError for a member outside its limits, or two given ones that contradict each other.
void validate(const OptionGroups& groups);

/// The settings of the named options, in that order.
std::vector<Setting> settings_named(const OptionGroups& groups, const Texts& names);

/// Of the options that are declared to enter it.
std::vector<Setting> declared_identity(const OptionGroups& groups);

/// Of every option that has a value and belongs in a config file.
std::vector<Setting> resolved_settings(const OptionGroups& groups);

/// An INI file for --config that gives these options again, from any folder. An option in
/// `as_typed` is written with those words.
std::string config_text(const OptionGroups& groups,
                        const std::map<std::string, Texts>& as_typed = {});

/// The value that the member holds, as a user would type it. Empty if it has none.
std::string typed_value(const Option& option);

std::string value_name_of(const Option& option);

/// The help, followed by the unit, the limits and the value that the member holds as the default.
std::string option_description(const Option& option);

/// "; did you mean PREFIXname?" for the closest of `names`, or nothing if none is close.
std::string suggestion(std::string_view typed, const Texts& names, std::string_view prefix);

}  // namespace cwswarm
