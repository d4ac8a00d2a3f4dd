#include "noise/noise_term.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/units.hpp"
#include "core/words.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {

std::optional<NoiseKey> split_key(std::string_view key, std::string_view parameters) {
  for (const std::string_view parameter : words_of(parameters)) {
    if (key == parameter) return NoiseKey{"", std::string(parameter)};
    if (!key.ends_with(parameter)) continue;
    const std::size_t length = key.size() - parameter.size() - 1;
    if (key[length] == '_')
      return NoiseKey{std::string(key.substr(0, length)), std::string(parameter)};
  }
  return std::nullopt;
}

std::string as_subject(std::string_view name) { return lower_case(plain_signs(name)); }

std::string item_of(const NoiseEntry& entry) { return entry.origin + ": " + in_quotes(entry.key); }

double value_within(const NoiseEntry& entry, double least, double most) {
  if (entry.value && *entry.value >= least && *entry.value <= most) return *entry.value;
  const std::string shown = entry.value  ? fmt::format("{}", *entry.value)
                            : entry.text ? in_quotes(*entry.text)
                                         : "null";
  throw InputError(fmt::format("{} is {}; it must be a number from {:g} to {:g}", item_of(entry),
                               shown, least, most));
}

const NoiseEntry* TermInstance::find(std::string_view parameter) const {
  const auto found = parameters.find(parameter);
  return found == parameters.end() ? nullptr : found->second;
}

bool NoiseDraft::has_backend(std::string_view subject) const {
  return std::ranges::any_of(
      pulsar.backends, [subject](const Backend& one) { return as_subject(one.name) == subject; });
}

void NoiseDraft::note_once(std::string note) {
  if (std::ranges::find(pulsar.notes, note) == pulsar.notes.end())
    pulsar.notes.push_back(std::move(note));
}

TermBuilder::TermBuilder(const NoiseTerm& term, const TermInstance& own,
                         const std::vector<TermInstance>& all, NoiseDraft& noise_draft)
    : word(term.word), instance(own), siblings(all), draft(noise_draft), pulsar(draft.pulsar) {
  digest_.add(word);
  digest_.add(instance.subject);
}

bool TermBuilder::has(std::string_view parameter) const {
  return instance.find(parameter) != nullptr;
}

std::string TermBuilder::item(std::string_view parameter) const {
  return item_of(has(parameter) ? required(parameter) : *instance.parameters.begin()->second);
}

const NoiseEntry& TermBuilder::required(std::string_view parameter) const {
  if (const NoiseEntry* entry = instance.find(parameter)) return *entry;
  throw InputError(fmt::format("{} belongs to a term that lacks its {}",
                               item_of(*instance.parameters.begin()->second), parameter));
}

double TermBuilder::number(std::string_view parameter, double least, double most) {
  const double value = value_within(required(parameter), least, most);
  digest_.add(parameter);
  digest_.add(value);
  return value;
}

double TermBuilder::number_or(double default_value, std::string_view parameter, double least,
                              double most) {
  return has(parameter) ? number(parameter, least, most) : default_value;
}

double TermBuilder::white_amplitude_s(std::string_view parameter) {
  const NoiseEntry& entry = required(parameter);
  // Older dictionaries leave "log10" out of the key; a negative value can only be a logarithm.
  if (entry.term.find("log10_") != std::string::npos || entry.value.value_or(0) < 0)
    return std::pow(10.0, number(parameter, -100, -1));
  if (entry.value.value_or(0) <= 1e-4) return number(parameter, 0, 1e-4);
  throw InputError(
      fmt::format("{} is {}, which cannot be in seconds; give the log10 of the seconds",
                  item_of(entry), entry.value.value_or(0)));
}

double TermBuilder::sign_or(double default_sign) {
  const double value = number_or(default_sign, "sign_param", -1e3, 1e3);
  if (value == 0) throw InputError(item("sign_param") + " is 0; it must be positive or negative");
  return std::copysign(1.0, value);
}

void TermBuilder::require_radio_frequencies() const {
  if (pulsar.radio_mhz.empty()) {
    throw InputError(
        fmt::format("{}: the chromatic noise of {} needs a column of radio frequencies, such as "
                    "frequency_mhz, for {}",
                    pulsar.origin, pulsar.pulsar.name, item()));
  }
  constexpr double ionosphere_mhz = 10;
  if (const double highest = std::ranges::max(pulsar.radio_mhz);
      highest >= 1 && highest < ionosphere_mhz) {
    throw InputError(fmt::format(
        "{}: the radio frequencies end at {:g}, which looks like GHz; they must be in MHz",
        pulsar.origin, highest));
  }
  for (std::size_t row = 0; row < pulsar.size(); ++row) {
    if (pulsar.radio_mhz[row] >= 1) continue;
    throw InputError(
        fmt::format("{}: the radio frequency at MJD {:.5f} is {:g} MHz, and chromatic noise needs "
                    "one of at least 1 MHz",
                    pulsar.origin, pulsar.times_s[row] / day_s, pulsar.radio_mhz[row]));
  }
}

std::vector<double> TermBuilder::chromatic_factors(double index) const {
  if (index != 0) require_radio_frequencies();
  std::vector<double> factors(pulsar.size());
  for (std::size_t row = 0; row < factors.size(); ++row)
    factors[row] = pulsar.chromatic_factor(row, index);
  return factors;
}

std::optional<std::vector<bool>> TermBuilder::rows_where(
    const std::function<bool(std::size_t)>& chosen) {
  std::vector<bool> rows(pulsar.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    rows[row] = chosen(row);
    if (rows[row]) digest_.add_word(row);
  }
  if (std::find(rows.begin(), rows.end(), true) != rows.end()) return rows;
  for (const auto& [name, entry] : instance.parameters) draft.without_rows.push_back(entry->key);
  return std::nullopt;
}

std::optional<std::vector<bool>> TermBuilder::rows_whose_group_contains(const std::string& part) {
  std::vector<bool> chosen;
  const auto choose = [&](const std::string& name) {
    chosen.push_back(as_subject(name).find(part) != std::string::npos);
  };
  const bool flagged = !pulsar.group_of.empty();
  if (flagged) {
    std::ranges::for_each(pulsar.groups, choose);
  } else {
    std::ranges::for_each(pulsar.backends, choose, &Backend::name);
  }
  const std::vector<std::uint32_t>& index_of = flagged ? pulsar.group_of : pulsar.backend_of;
  return rows_where([&](std::size_t row) { return !index_of.empty() && chosen[index_of[row]]; });
}

std::vector<Backend*> TermBuilder::named_backends() {
  std::vector<Backend*> named;
  for (Backend& backend : pulsar.backends) {
    if (instance.subject.empty() || as_subject(backend.name) == instance.subject)
      named.push_back(&backend);
  }
  if (named.empty()) {
    draft.absent_backends[instance.subject].parameters.insert(instance.parameters.begin(),
                                                              instance.parameters.end());
  } else {
    draft.backends_with_terms.insert(instance.subject);
  }
  return named;
}

void TermBuilder::finish() {
  if (!effect_) pulsar.noise_fingerprint.push_back(digest_.value());
  for (const double value : effect_.value_or(std::vector<double>()))
    pulsar.noise_fingerprint.push_back(std::bit_cast<std::uint64_t>(value));
}

}  // namespace cwswarm
