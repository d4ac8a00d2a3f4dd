#include "noise/power_law.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/messages.hpp"
#include "core/words.hpp"

namespace cwswarm {
namespace {

/// Thirty components stop far short of these releases' noise, and what is left looks like a source.
void require_preset_if_known(const TermBuilder& term, const PowerLaw& law) {
  const NoisePreset* release = term.draft.resembled;
  if (release == nullptr || term.draft.settings.preset) return;
  const std::string advice = fmt::format(
      "the keys look like those of {0}, whose files state no numbers of components; give "
      "`noise-preset {0}`, or `noise-components`"_msg,
      release->name);
  if (!is_one_of(term.word, "red dm chromatic"))
    throw InputError(fmt::format("{}: {}", term.item("log10_a"), advice));
  term.pulsar.warnings.push_back(fmt::format("the {} noise: {}", law.name, advice));
}

std::optional<std::size_t> given_components(const TermBuilder& term) {
  const auto& counts = term.draft.settings.components;
  for (const std::string_view word : {term.word, std::string_view()}) {
    if (const auto given = counts.find(word); given != counts.end()) return given->second;
  }
  return std::nullopt;
}

/// An option overrules the file, and the file the preset.
std::size_t components_of(const TermBuilder& term, const PowerLaw& law, const NoiseEntry* count,
                          double span_s) {
  if (const std::optional<std::size_t> given = given_components(term)) return *given;
  if (count != nullptr) return stated_components(*count);
  if (const std::optional<std::size_t> preset = preset_components(term, span_s)) return *preset;
  require_preset_if_known(term, law);
  if (!term.instance.find("log10_a")->from_par_file) {
    term.pulsar.notes.push_back(fmt::format(
        "the {} noise states no count of components; {} are assumed", law.name, law.components));
  }
  return law.components;
}

}  // namespace

std::size_t stated_components(const NoiseEntry& entry) {
  const double count = entry.value.value_or(-1);
  if (count >= 1 && count <= most_noise_components && count == std::floor(count))
    return static_cast<std::size_t>(count);
  throw InputError(
      fmt::format("{} must be a whole number from 1 to {}", item_of(entry), most_noise_components));
}

std::optional<NoiseKey> power_law_key(const NoiseEntry& entry) {
  std::optional<NoiseKey> key = split_key(entry.term, "log10_a gamma spec_ind components idx");
  if (key && key->parameter == "spec_ind") key->parameter = "gamma";
  if (key && !entry.value && !entry.text) key->parameter.clear();
  return key;
}

std::optional<NoiseKey> power_law_key(const NoiseEntry& entry, std::string_view spellings) {
  std::optional<NoiseKey> key = power_law_key(entry);
  if (!key || !is_one_of(key->subject, spellings)) return std::nullopt;
  key->subject = words_of(spellings).front();
  return key;
}

std::optional<std::size_t> preset_components(const TermBuilder& term, double span_s) {
  const NoisePreset* preset = term.draft.preset;
  if (preset == nullptr) return std::nullopt;
  if (preset->components > 0) return preset->components;
  const auto period_d = preset->shortest_period_d.find(term.word);
  if (period_d == preset->shortest_period_d.end()) return std::nullopt;
  return std::clamp<std::size_t>(static_cast<std::size_t>(span_s / (period_d->second * day_s)), 1,
                                 most_noise_components);
}

PowerLaw* add_power_law(TermBuilder& term, PowerLaw law, const NoiseEntry* shared_count) {
  const NoiseEntry* count =
      term.has("components") ? term.instance.find("components") : shared_count;
  const bool only_count = term.has("components") && term.instance.parameters.size() == 1;
  if (only_count && count->text && !count->value) value_within(*count, 0, most_noise_components);
  if (count != nullptr && (count->value == 0.0 || only_count)) {
    term.pulsar.notes.push_back(fmt::format("no {} noise: {}", law.name,
                                            count->value == 0.0
                                                ? "it has 0 components"
                                                : "it has a count of components but no amplitude"));
    return nullptr;
  }
  // The solar wind's amplitude is that of a density, and so far above those of the delays.
  law.log10_amplitude = term.number("log10_a", -100, law.may_rise ? 2 : -5);
  law.gamma = term.number("gamma", -20, 20);
  law.amplitude_key = term.instance.find("log10_a")->key;
  law.gamma_key = term.instance.find("gamma")->key;
  law.from_chain = term.instance.find("log10_a")->from_chain;
  if (term.instance.find("gamma")->from_chain) law.may_rise = true;
  law.chromatic_index = term.number_or(law.chromatic_index, "idx", -20, 20);
  if (law.chromatic_index != 0) term.require_radio_frequencies();
  const auto& spans_s = term.draft.settings.spans_s;
  const auto span = spans_s.find(term.word);
  if (span != spans_s.end()) law.span_s = span->second;
  law.components =
      components_of(term, law, count, span != spans_s.end() ? span->second : term.pulsar.span_s());
  law.has_given_count = given_components(term).has_value();
  return &term.pulsar.power_laws.emplace_back(std::move(law));
}

PowerLaw* add_power_law_on(TermBuilder& term, const std::vector<bool>& rows, std::string name,
                           bool own_span) {
  PowerLaw law{.name = std::move(name), .weights = {rows.begin(), rows.end()}};
  double first_s = term.pulsar.last_time_s();
  double last_s = term.pulsar.first_time_s();
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!rows[row]) continue;
    first_s = std::min(first_s, term.pulsar.times_s[row]);
    last_s = std::max(last_s, term.pulsar.times_s[row]);
  }
  // The rows of a single epoch have no span to speak of.
  if (own_span && last_s - first_s > day_s) law.span_s = last_s - first_s;
  return add_power_law(term, std::move(law));
}

std::optional<double> index_after(std::string_view subject, std::string_view prefix) {
  if (!subject.starts_with(prefix)) return std::nullopt;
  subject.remove_prefix(prefix.size());
  const std::optional<double> index = parse_number(subject.substr(0, subject.find('_')));
  return index && std::abs(*index) <= 20 ? index : std::nullopt;
}

}  // namespace cwswarm
