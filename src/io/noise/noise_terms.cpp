#include "io/noise/noise_terms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/limits.hpp"

namespace cwswarm {
namespace {

std::string item_of(const NoiseEntry& entry) { return entry.origin + ": " + in_quotes(entry.key); }

double value_within(const NoiseEntry& entry, double least, double most) {
  if (entry.value && *entry.value >= least && *entry.value <= most) return *entry.value;
  const std::string shown = entry.value  ? fmt::format("{}", *entry.value)
                            : entry.text ? in_quotes(*entry.text)
                                         : "null";
  throw InputError(fmt::format("{} is {}; it must be a number from {:g} to {:g}", item_of(entry),
                               shown, least, most));
}

/// What stands before `parameter` in a term such as "430_asp_efac", if the term ends in it.
std::optional<std::string> subject_of(std::string_view term, std::string_view parameter) {
  if (term == parameter) return "";
  if (!term.ends_with(parameter) || term[term.size() - parameter.size() - 1] != '_') return {};
  return std::string(term.substr(0, term.size() - parameter.size() - 1));
}

/// The entries of one process, by parameter.
using Parameters = std::map<std::string, const NoiseEntry*>;

void add_parameter(Parameters& parameters, const std::string& name, const NoiseEntry& entry) {
  const NoiseEntry& first = *parameters.emplace(name, &entry).first->second;
  if (first.value == entry.value) return;
  throw InputError(
      fmt::format("{} and {} give one parameter two values", item_of(first), item_of(entry)));
}

const NoiseEntry& required(const Parameters& parameters, const std::string& name) {
  if (parameters.contains(name)) return *parameters.at(name);
  throw InputError(fmt::format("{} belongs to a term that lacks its {}",
                               item_of(*parameters.begin()->second), name));
}

/// The understood entries, sorted by the process they describe.
struct SortedNoise {
  std::map<std::string, Parameters> white;  ///< by backend; "" for all
  std::map<std::string, Parameters> laws;   ///< "red", "dm", or "cn_4.0_gp" and its kin
  std::map<std::string, Parameters> dips;
  const NoiseEntry* chromatic_components = nullptr;
  bool bare_equad = false;
};

bool sort_white(const NoiseEntry& entry, EquadConvention bare_equad, SortedNoise& sorted) {
  for (const std::string_view name : {"efac", "t2equad", "tnequad", "equad", "ecorr"}) {
    std::optional<std::string> backend = subject_of(entry.term, fmt::format("log10_{}", name));
    if (backend && name == "efac") return false;
    if (!backend) backend = subject_of(entry.term, name);
    if (!backend) continue;
    constexpr std::string_view basis = "basis_ecorr";
    if (backend->starts_with(basis)) backend->erase(0, basis.size() + 1);
    sorted.bare_equad |= name == "equad";
    const char* meant = bare_equad == EquadConvention::tempo2 ? "t2equad" : "tnequad";
    add_parameter(sorted.white[*backend], name == "equad" ? meant : std::string(name), entry);
    return true;
  }
  return false;
}

/// The number in "cn_4.0_gp" or "expd-1.0_57490_57530".
std::optional<double> index_after(std::string_view subject, std::string_view prefix) {
  if (!subject.starts_with(prefix)) return std::nullopt;
  subject.remove_prefix(prefix.size());
  const std::optional<double> index = parse_number(subject.substr(0, subject.find('_')));
  return index && std::abs(*index) <= 20 ? index : std::nullopt;
}

std::optional<std::string> power_law_called(const std::string& subject) {
  if (is_one_of(subject, "red_noise rn red")) return "red";
  if (is_one_of(subject, "dm_gp dm")) return "dm";
  if (is_one_of(subject, "chrom_gp chrom")) return "chrom_gp";
  if (index_after(subject, "cn_") && subject.ends_with("_gp")) return subject;
  return std::nullopt;
}

bool sort_power_law(const NoiseEntry& entry, SortedNoise& sorted) {
  const bool is_null = !entry.value && !entry.text;
  if (entry.term == "chrom_components") {
    if (!is_null) sorted.chromatic_components = &entry;
    return true;
  }
  // EPTA's files repeat the red count under a key that is only the pulsar's name.
  const std::string term = entry.term.empty() ? "red_components" : entry.term;
  for (const char* name : {"log10_a", "gamma", "components", "idx"}) {
    const std::optional<std::string> subject = subject_of(term, name);
    const std::optional<std::string> law = subject ? power_law_called(*subject) : std::nullopt;
    if (!law) continue;
    if (!is_null) add_parameter(sorted.laws[*law], name, entry);
    return true;
  }
  return false;
}

bool sort_dip(const NoiseEntry& entry, SortedNoise& sorted) {
  for (const char* name : {"log10_amp", "log10_tau", "t0"}) {
    const std::optional<std::string> subject = subject_of(entry.term, name);
    if (!subject || !index_after(*subject, "expd-")) continue;
    add_parameter(sorted.dips[*subject], name, entry);
    return true;
  }
  return false;
}

/// Older dictionaries leave "log10" out of the key; a negative value can only be a logarithm.
double white_amplitude_s(const NoiseEntry& entry) {
  const bool logarithm =
      entry.term.find("log10_") != std::string::npos || entry.value.value_or(0) < 0;
  if (logarithm) return std::pow(10.0, value_within(entry, -100, -1));
  if (entry.value.value_or(0) <= 1e-4) return value_within(entry, 0, 1e-4);
  throw InputError(
      fmt::format("{} is {}, which cannot be in seconds; give the log10 of the seconds",
                  item_of(entry), *entry.value));
}

void set_white(Backend& backend, const Parameters& parameters) {
  for (const auto& [name, entry] : parameters) {
    if (name == "efac") backend.efac = value_within(*entry, 1e-3, 1e3);
    if (name == "t2equad") backend.t2equad_s = white_amplitude_s(*entry);
    if (name == "tnequad") backend.tnequad_s = white_amplitude_s(*entry);
    if (name == "ecorr") backend.ecorr_s = white_amplitude_s(*entry);
  }
}

void apply_white(TimedPulsar& pulsar, const std::map<std::string, Parameters>& white) {
  if (pulsar.backends.empty()) {
    pulsar.backends.emplace_back();
    pulsar.backend_of.assign(pulsar.size(), 0);
  }
  std::set<std::string> used{""};
  std::vector<std::string> without_terms;
  for (Backend& backend : pulsar.backends) {
    const std::string name = lower_case(plain_signs(backend.name));
    if (white.contains("")) set_white(backend, white.at(""));
    if (white.contains(name)) set_white(backend, white.at(name));
    if (!white.contains("") && !white.contains(name))
      without_terms.push_back(in_quotes(backend.name));
    used.insert(name);
  }
  std::vector<std::string> unused;
  for (const auto& [name, parameters] : white) {
    if (used.contains(name)) continue;
    for (const auto& parameter : parameters) unused.push_back(parameter.second->key);
  }
  if (!unused.empty()) {
    pulsar.warnings.push_back("no arrival time has the backend of the noise keys " +
                              listed(unused));
  }
  if (!without_terms.empty()) {
    pulsar.warnings.push_back(
        fmt::format("there are no white-noise terms for the backends {}; their uncertainties are "
                    "used as they stand",
                    listed(without_terms)));
  }
}

void apply_power_laws(TimedPulsar& pulsar, const SortedNoise& sorted) {
  for (const auto& [subject, parameters] : sorted.laws) {
    const bool chromatic = subject != "red" && subject != "dm";
    PowerLaw law{.name = chromatic ? "chromatic" : subject};
    const NoiseEntry* count = chromatic ? sorted.chromatic_components : nullptr;
    if (parameters.contains("components")) count = parameters.at("components");
    if (count != nullptr &&
        (count->value == 0.0 || (parameters.size() == 1 && parameters.contains("components")))) {
      pulsar.notes.push_back(fmt::format("no {} noise: {}", law.name,
                                         count->value == 0.0
                                             ? "it has 0 components"
                                             : "it has a count of components but no amplitude"));
      continue;
    }
    law.log10_amplitude = value_within(required(parameters, "log10_a"), -100, -5);
    law.gamma = value_within(required(parameters, "gamma"), -20, 20);
    law.chromatic_index = chromatic         ? index_after(subject, "cn_").value_or(4)
                          : subject == "dm" ? 2
                                            : 0;
    if (parameters.contains("idx"))
      law.chromatic_index = value_within(*parameters.at("idx"), -20, 20);
    if (count != nullptr) {
      law.components = checked_components(count->value.value_or(-1), item_of(*count));
    } else {
      pulsar.notes.push_back(fmt::format("the {} noise states no count of components; {} are used",
                                         law.name, law.components));
    }
    pulsar.power_laws.push_back(law);
  }
}

void apply_dips(TimedPulsar& pulsar, const SortedNoise& sorted) {
  for (const auto& [subject, parameters] : sorted.dips) {
    pulsar.dips.push_back(
        {.amplitude_s = std::pow(10.0, value_within(required(parameters, "log10_amp"), -100, 0)),
         .start_s = value_within(required(parameters, "t0"), 0, 2e5) * day_s,
         .decay_s = std::pow(10.0, value_within(required(parameters, "log10_tau"), -5, 6)) * day_s,
         .chromatic_index = index_after(subject, "expd-").value()});
  }
}

}  // namespace

std::vector<std::string> apply_noise(TimedPulsar& pulsar, const NoiseEntries& entries,
                                     EquadConvention bare_equad, bool white_included) {
  SortedNoise sorted;
  std::vector<std::string> unknown;
  for (const NoiseEntry& entry : entries) {
    if (!sort_white(entry, bare_equad, sorted) && !sort_power_law(entry, sorted) &&
        !sort_dip(entry, sorted)) {
      unknown.push_back(entry.key);
    }
  }
  if (!sorted.white.empty() && white_included) {
    pulsar.warnings.emplace_back(
        "EFAC, EQUAD and ECORR are left out: the uncertainties of a .res file include them");
  } else if (!sorted.white.empty()) {
    apply_white(pulsar, sorted.white);
    if (sorted.bare_equad) {
      pulsar.notes.emplace_back(
          bare_equad == EquadConvention::tempo2
              ? "a bare equad is taken as tempo2's, inside EFAC (--equad)"
              : "a bare equad is taken as TempoNest's, outside EFAC (--equad)");
    }
  }
  apply_power_laws(pulsar, sorted);
  apply_dips(pulsar, sorted);
  return unknown;
}

std::size_t checked_components(double count, std::string_view item) {
  if (count >= 1 && count <= limits::components && count == std::floor(count)) {
    return static_cast<std::size_t>(count);
  }
  throw InputError(fmt::format("{} must be a whole number from 1 to {}", item, limits::components));
}

void check_power_law(const PowerLaw& law, std::string_view place) {
  if (law.log10_amplitude >= -100 && law.log10_amplitude <= -5 && std::abs(law.gamma) <= 20 &&
      std::abs(law.chromatic_index) <= 20) {
    return;
  }
  throw InputError(
      fmt::format("{}: the {} noise has log10 A = {:g}, gamma = {:g} and chromatic index {:g}; "
                  "log10 A must lie "
                  "in [-100, -5] and the others in [-20, 20]",
                  place, law.name, law.log10_amplitude, law.gamma, law.chromatic_index));
}

}  // namespace cwswarm
