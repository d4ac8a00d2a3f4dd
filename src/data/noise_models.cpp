// From the settings for reading to each pulsar's noise model.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/messages.hpp"
#include "data/data_content.hpp"
#include "data/noise_reading.hpp"
#include "noise/noise_model.hpp"
#include "spectrum/pulsar_fit.hpp"
#include "spectrum/white_rows.hpp"

namespace cwswarm {
namespace {

std::string power_law_words() {
  Texts words = noise_term_words();
  std::erase_if(words, std::not_fn(is_power_law_word));
  return joined(words, ", ");
}

/// An option overrules the preset.
auto spans_by_term(const TimingData& timing, const ReadSettings& read) {
  const std::map<std::string, NoiseSpan>& given = read.noise_span->by_term;
  for (const auto& [word, span] : given) {
    if (word.empty() || is_power_law_word(word)) continue;
    throw InputError(fmt::format("`noise-span` has the term {}, which is none of {}"_msg,
                                 in_quotes(word), power_law_words()));
  }
  const NoisePreset* preset = noise_preset_named(read.noise_preset);
  decltype(NoiseSettings::spans_s) spans_s;
  for (const std::string& word : noise_term_words()) {
    const auto choice = given.contains(word) ? given.find(word) : given.find("");
    if (read.noise_span.given() && choice != given.end()
            ? choice->second == NoiseSpan::array
            : preset != nullptr && is_one_of(word, preset->array_span_terms)) {
      spans_s[word] = timing.last_time_s() - timing.first_time_s();
    }
  }
  return spans_s;
}

auto components_by_term(const std::vector<std::string>& given) {
  decltype(NoiseSettings::components) components;
  for (const std::string& text : given) {
    const std::size_t equals = text.find('=');
    const bool named = equals != std::string::npos;
    const std::string word = named ? lower_case(trimmed(text.substr(0, equals))) : "";
    const std::uint64_t count =
        parse_count(named ? text.substr(equals + 1) : text, "`noise-components`"_msg);
    if ((named && !is_power_law_word(word)) || count < 1 || count > most_noise_components ||
        !components.emplace(word, count).second) {
      throw InputError(
          fmt::format("`noise-components` has {}; it takes N or TERM=N, each once, with N from 1 "
                      "to {} and TERM one of {}"_msg,
                      in_quotes(text), most_noise_components, power_law_words()));
    }
  }
  return components;
}

double table_log_likelihood(const TimedPulsar& pulsar) {
  const NodeLattice lattice = node_lattice(single_frequency_grid(1 / pulsar.span_s()),
                                           pulsar.first_time_s(), pulsar.last_time_s());
  const bool enough = pulsar.size() > timing_columns(pulsar, TimingModel::astrometric);
  return PulsarFit(pulsar, enough ? TimingModel::astrometric : TimingModel::none, lattice)
             .log_likelihood() -
         WhiteRows(pulsar).log_determinant() / 2;
}

bool dictionary_has_efac_or_equad(const StatedNoise& stated) {
  return std::ranges::any_of(stated.dictionaries, [](const NoiseEntries& entries) {
    return std::ranges::any_of(entries, [](const NoiseEntry& entry) {
      return split_key(entry.term, "efac equad t2equad tnequad").has_value();
    });
  });
}

/// A table of unknown make may or may not hold its par file's EFAC and EQUAD. If --noise gives such
/// terms too, only the residuals can say whether they would count twice.
void build_by_likelihood(TimedPulsar& pulsar, NoiseSettings settings) {
  TimedPulsar raw = pulsar;
  build_noise_model(pulsar, settings);
  settings.uncertainties = Uncertainties::raw;
  build_noise_model(raw, settings);
  const double gain = table_log_likelihood(raw) - table_log_likelihood(pulsar);
  if (gain > 0) pulsar = std::move(raw);
  add_verdict(fmt::format("the uncertainties are taken as {}, which makes ln L higher by {:.1f} "
                          "(`uncertainties`)"_msg,
                          gain > 0 ? "raw" : "already scaled by EFAC and EQUAD", std::abs(gain)),
              gain, pulsar.notes, pulsar.warnings);
}

void settle_negative_gammas(TimedPulsar& pulsar, NegativeGamma choice) {
  if (choice == NegativeGamma::flip)
    std::ranges::move(flip_doubtful_slopes(pulsar), std::back_inserter(pulsar.notes));
  for (const PowerLaw& law : pulsar.power_laws) {
    if (choice != NegativeGamma::keep || !law.has_doubtful_slope()) continue;
    pulsar.warnings.push_back(
        fmt::format("the {} noise has a negative gamma, probably RNIDX's sign carried over; it is "
                    "used as it stands, unless you give `negative-gamma flip`"_msg,
                    law.name));
  }
}

}  // namespace

std::vector<std::string> chosen_noise_terms(const ReadSettings& read) {
  Texts terms;
  for (const std::string& word : *read.noise_terms) terms.push_back(lower_case(word));
  return std::ranges::count(terms, "all") > 0 ? Texts() : terms;
}

NoiseSettings noise_settings(const TimingData& timing, const ReadSettings& read) {
  NoiseSettings settings{.equad_inside_efac = *read.equad == EquadConvention::tempo2,
                         .spans_s = spans_by_term(timing, read),
                         .components = components_by_term(read.noise_components),
                         .terms = chosen_noise_terms(read),
                         .ignore_unknown = *read.unknown_noise == UnknownNoise::warn};
  if (!read.noise_preset.empty()) settings.preset = read.noise_preset;
  if (*read.uncertainties == StatedUncertainties::raw) settings.uncertainties = Uncertainties::raw;
  if (*read.uncertainties == StatedUncertainties::scaled)
    settings.uncertainties = Uncertainties::scaled;
  return settings;
}

void build_noise_models(TimingData& timing, const ReadSettings& read) {
  const NoiseSettings settings = noise_settings(timing, read);
  for (TimedPulsar& pulsar : timing.pulsars) {
    const StatedNoise& stated = pulsar.stated_noise;
    if (!settings.uncertainties && stated.uncertainties == Uncertainties::perhaps_scaled &&
        dictionary_has_efac_or_equad(stated)) {
      build_by_likelihood(pulsar, settings);
    } else {
      build_noise_model(pulsar, settings);
    }
    settle_negative_gammas(pulsar, *read.negative_gamma);
  }
}

}  // namespace cwswarm
