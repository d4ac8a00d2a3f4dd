#include "noise/common_process.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/messages.hpp"
#include "core/words.hpp"
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

// As enterprise_extensions, discovery and the collaborations' scripts name the process.
constexpr std::string_view other_names =
    "gw gwb crn curn gw_crn gw_curn gw_pl_nocorr gw_pl_nocorr_freegam gw_pl_nocorr_fixgam";
constexpr std::string_view correlated_names =
    "gw_hd gwb_hd gw_pl_hd gw_pl_hd_freegam gw_pl_hd_fixgam";

std::optional<NoiseKey> common_key(std::string_view term) {
  if (term == "log10_a_gw") return NoiseKey{"gw", "log10_a"};
  if (term == "gamma_gw") return NoiseKey{"gw", "gamma"};
  std::optional<NoiseKey> key = split_key(term, "log10_a gamma components");
  if (key && (is_one_of(key->subject, other_names) || is_one_of(key->subject, correlated_names)))
    return key;
  return std::nullopt;
}

}  // namespace

std::optional<std::string> common_parameter_in(std::string_view term) {
  const std::optional<NoiseKey> key = common_key(term);
  return key ? std::optional(key->parameter) : std::nullopt;
}

std::string common_process_in(std::string_view term) {
  return common_key(term).value_or(NoiseKey{}).subject;
}

bool is_correlated_process_key(std::string_view term) {
  return is_one_of(common_process_in(term), correlated_names);
}

bool was_known_in_1_1(std::string_view term) {
  return is_one_of(common_process_in(term), "gw gwb crn curn gw_crn gw_curn gw_hd");
}

bool is_common_process_key(std::string_view term) { return common_parameter_in(term).has_value(); }

std::optional<StatedCommonProcess> stated_common_process(
    const std::vector<NoiseEntries>& dictionaries) {
  TermInstance stated;
  for (const NoiseEntries& entries : dictionaries) {
    TermInstance given;
    for (const NoiseEntry& entry : entries) {
      const std::string parameter = common_parameter_in(entry.term).value_or("");
      const NoiseEntry& first = *given.parameters.emplace(parameter, &entry).first->second;
      stated.parameters[parameter] = &first;
      if (first.value == entry.value) continue;
      throw InputError(
          fmt::format("{} and {} give two common processes; choose one by `common-amplitude`"_msg,
                      item_of(first), item_of(entry)));
    }
  }
  const NoiseEntry* amplitude = stated.find("log10_a");
  if (amplitude == nullptr) return std::nullopt;
  StatedCommonProcess process{.amplitude = std::pow(10.0, value_within(*amplitude, -100, -9)),
                              .item = item_of(*amplitude)};
  if (const NoiseEntry* gamma = stated.find("gamma")) process.gamma = value_within(*gamma, 0, 10);
  if (const NoiseEntry* count = stated.find("components"))
    process.components = stated_components(*count);
  return process;
}

}  // namespace cwswarm
