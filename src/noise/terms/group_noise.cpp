// A power law on the arrival times of one observing system.
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

constexpr std::string_view ppta_group_start = "group_noise_";
constexpr std::string_view tempo2_group_start = "system_noise_";

std::string group_in(const std::string& subject) {
  return subject.substr(subject.starts_with(ppta_group_start) ? ppta_group_start.size()
                                                              : tempo2_group_start.size());
}

std::optional<NoiseKey> parse_group_noise(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  std::optional<NoiseKey> key = power_law_key(entry);
  const bool named = key && (key->subject.starts_with(ppta_group_start) ||
                             key->subject.starts_with(tempo2_group_start));
  return named ? key : std::nullopt;
}

/// PPTA spreads the frequencies evenly from 1 / the group's span to that of the shortest period.
void add_ppta_group_noise(TermBuilder& term, const std::string& group) {
  const auto rows = term.rows_whose_group_contains(group);
  PowerLaw* law = rows ? add_power_law_on(term, *rows, "group " + group, true) : nullptr;
  const NoisePreset* preset = term.draft.preset;
  if (law == nullptr || preset == nullptr || !preset->shortest_period_d.contains(term.word) ||
      term.has("components") || law->has_given_count) {
    return;
  }
  const double span_s = law->span_s.value_or(term.pulsar.span_s());
  law->components = preset_components(term, span_s).value_or(1);
  if (law->components == 1) return;
  law->step_hz = (1 / (preset->shortest_period_d.at(term.word) * day_s) - 1 / span_s) /
                 static_cast<double>(law->components - 1);
}

void add_group_noise(TermBuilder& term) {
  const std::string group = group_in(term.instance.subject);
  if (term.instance.subject.starts_with(ppta_group_start)) {
    add_ppta_group_noise(term, group);
    return;
  }
  const TimedPulsar& pulsar = term.pulsar;
  const auto rows = term.rows_where([&](std::size_t row) {
    return (!pulsar.group_of.empty() && as_subject(pulsar.groups[pulsar.group_of[row]]) == group) ||
           (!pulsar.backend_of.empty() &&
            as_subject(pulsar.backends[pulsar.backend_of[row]].name) == group);
  });
  if (rows) add_power_law_on(term, *rows, "group " + group, false);
}

void group_noise_gives_way(TermInstance& earlier, const TermInstance& later) {
  if (earlier.subject != later.subject && group_in(earlier.subject) == group_in(later.subject))
    earlier.parameters.clear();
}

}  // namespace

NoiseTerm group_noise_term() {
  return {.word = "group",
          .example = "group_noise_a_log10_a -13 group_noise_a_gamma 2 group_noise_a_components 8",
          .parse = parse_group_noise,
          .add = add_group_noise,
          .give_way = group_noise_gives_way};
}

}  // namespace cwswarm
