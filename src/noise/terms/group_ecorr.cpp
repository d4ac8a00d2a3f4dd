// PPTA's ECORR on the rows whose flag -group contains a name. It adds to that of the bands.
#include <algorithm>

#include "noise/noise_term.hpp"

namespace cwswarm {
namespace {

bool is_part_of_a_group(const NoiseDraft& draft, const std::string& part) {
  const auto contains = [&part](const std::string& name) {
    return as_subject(name).find(part) != std::string::npos;
  };
  return draft.pulsar.groups.empty()
             ? std::ranges::any_of(draft.pulsar.backends, contains, &Backend::name)
             : std::ranges::any_of(draft.pulsar.groups, contains);
}

/// Outside PPTA's files, basis_ecorr_NAME is the plain ECORR of the backend of that name.
std::optional<NoiseKey> parse_group_ecorr(const NoiseEntry& entry, const NoiseDraft& draft) {
  constexpr std::string_view start = "basis_ecorr_";
  constexpr std::string_view marker = "group_";
  if (!entry.term.starts_with(start)) return std::nullopt;
  std::optional<NoiseKey> key = split_key(entry.term.substr(start.size()), "log10_ecorr");
  if (!key || key->subject.empty()) return std::nullopt;
  const NoisePreset* ppta = noise_preset_named("ppta-dr3");
  const bool from_ppta = draft.preset == ppta || draft.resembled == ppta;
  if (key->subject.starts_with(marker) && !draft.has_backend(key->subject)) {
    key->subject.erase(0, marker.size());
    return key;
  }
  const bool names_group = std::ranges::any_of(
      draft.pulsar.groups,
      [&key](const std::string& name) { return as_subject(name) == key->subject; });
  if (from_ppta) return is_part_of_a_group(draft, key->subject) ? key : std::nullopt;
  return names_group && !draft.has_backend(key->subject) ? key : std::nullopt;
}

void add_group_ecorr(TermBuilder& term) {
  const std::string& subject = term.instance.subject;
  if (const auto rows = term.rows_whose_group_contains(subject))
    term.pulsar.ecorrs.push_back({subject, term.white_amplitude_s("log10_ecorr"), *rows});
}

}  // namespace

NoiseTerm group_ecorr_term() {
  return {.word = "ecorr",
          .example = "basis_ecorr_group_a_log10_ecorr -6.5",
          .parse = parse_group_ecorr,
          .add = add_group_ecorr};
}

}  // namespace cwswarm
