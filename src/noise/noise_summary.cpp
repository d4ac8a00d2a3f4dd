// A noise model in words, and as a digest.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/units.hpp"
#include "noise/noise_model.hpp"

namespace cwswarm {

std::vector<std::string> noise_term_words() {
  std::vector<std::string> words;
  for (const NoiseTerm& term : noise_terms()) {
    if (std::ranges::count(words, term.word) == 0) words.emplace_back(term.word);
  }
  return words;
}

bool is_power_law_word(const std::string& word) {
  return std::ranges::any_of(noise_terms(), [&word](const NoiseTerm& term) {
    return term.word == word && term.example.find("_components ") != std::string_view::npos;
  });
}

std::vector<std::string> noise_descriptions(const TimedPulsar& pulsar, double dm_scale) {
  std::vector<std::string> terms;
  const auto add_white = [&](std::string_view name, double Backend::*term) {
    const auto count = std::ranges::count_if(pulsar.backends, [term](const Backend& backend) {
      return backend.*term != Backend{}.*term;
    });
    if (count > 0) terms.push_back(fmt::format("{} x{}", name, count));
  };
  add_white("efac", &Backend::efac);
  add_white("t2equad", &Backend::t2equad_s);
  add_white("tnequad", &Backend::tnequad_s);
  add_white("ecorr", &Backend::ecorr_s);
  std::string ecorrs;
  for (const Ecorr& ecorr : pulsar.ecorrs) ecorrs += ", " + printable(ecorr.name);
  if (!ecorrs.empty()) terms.push_back(fmt::format("ecorr({})", ecorrs.substr(2)));
  for (const PowerLaw& law : pulsar.power_laws) {
    terms.push_back(fmt::format("{}({:.2f}, {:.2f}, {})", printable(law.name),
                                law.log10_amplitude + (law.name == "dm" ? std::log10(dm_scale) : 0),
                                law.gamma, law.continued_to.value_or(law.components)));
  }
  for (const KnownDelay& delay : pulsar.delays) terms.push_back(delay.description);
  return terms;
}

void add_noise_to_digest(Digest& digest, const TimedPulsar& pulsar) {
  for (const std::uint32_t index : pulsar.backend_of) {
    const Backend& backend = pulsar.backends[index];
    digest.add_word(index);
    for (const double value : {backend.efac, backend.t2equad_s, backend.tnequad_s, backend.ecorr_s})
      digest.add(value);
  }
  for (const PowerLaw& law : pulsar.power_laws) {
    digest.add(law.name);
    digest.add_word(law.components);
    for (const double value : {law.log10_amplitude, law.gamma, law.chromatic_index})
      digest.add(value);
    if (law.span_s) digest.add(*law.span_s);
    if (law.step_hz) digest.add(*law.step_hz);
  }
  for (const std::uint64_t word : pulsar.noise_fingerprint) digest.add_word(word);
  digest.add(pulsar.pulsar.name);
}

bool has_only_white_noise(const TimedPulsar& pulsar) {
  return pulsar.ecorrs.empty() && pulsar.power_laws.empty() && pulsar.delays.empty() &&
         std::ranges::none_of(pulsar.backends, [](const Backend& one) { return one.ecorr_s > 0; });
}

}  // namespace cwswarm
