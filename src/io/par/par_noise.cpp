#include "io/par/par_noise.hpp"

#include <algorithm>
#include <cmath>

#include "io/par/par_lines.hpp"

namespace cwswarm {
namespace {

NoiseEntry par_entry(const ParLine& line, std::string term, std::optional<double> value = {}) {
  return {.key = line.key,
          .origin = line.place,
          .value = value,
          .term = std::move(term),
          .from_par_file = true};
}

/// No dictionary key has a space, so no term will understand this one.
NoiseEntry unknown_par_entry(const ParLine& line) { return par_entry(line, " "); }

/// Both of a pair of keys, or neither.
bool has_both(const ParLine* amplitude, const ParLine* slope) {
  if ((amplitude == nullptr) == (slope == nullptr)) return amplitude != nullptr;
  throw InputError(fmt::format("{} is half a power law, which needs an amplitude and an index",
                               (amplitude != nullptr ? amplitude : slope)->item()));
}

void add_if_there(const ParLine* line, const std::string& term, NoiseEntries& entries) {
  if (line != nullptr) entries.push_back(par_entry(*line, term, line->number()));
}

/// The lines PREFIXAmp, PREFIXGam, PREFIXC and PREFIXIdx, if there are such.
bool add_temponest_law(const ParLines& lines, const std::string& prefix, const std::string& law,
                       NoiseEntries& entries) {
  if (!has_both(lines.find(prefix + "amp"), lines.find(prefix + "gam"))) return false;
  for (const auto& [ending, parameter] :
       {std::pair{"amp", "_log10_a"}, {"gam", "_gamma"}, {"c", "_components"}, {"idx", "_idx"}}) {
    add_if_there(lines.find(prefix + ending), law + parameter, entries);
  }
  return true;
}

void add_tempo_red_law(const ParLines& lines, NoiseEntries& entries) {
  const ParLine* amplitude = lines.find("rnamp");
  const ParLine* index = lines.find("rnidx");
  if (!has_both(amplitude, index) || amplitude->number() == 0) return;
  if (amplitude->number() < 0)
    throw InputError(
        fmt::format("{} is {}; it must not be negative", amplitude->item(), amplitude->number()));
  // RNAMP^2 is the power of the residuals at 1/yr, in us^2 yr.
  const double strain = amplitude->number() * 1e-6 / year_s * two_pi * std::sqrt(3.0);
  entries.push_back(par_entry(*amplitude, "red_noise_log10_a", std::log10(strain)));
  entries.push_back(par_entry(*index, "red_noise_gamma", -index->number()));
  add_if_there(lines.find("tnredc"), "red_noise_components", entries);
}

/// "TNBandNoise LOW HIGH log10_A gamma C", or "TNGroupNoise -FLAG VALUE log10_A gamma C".
void add_law_on_rows(const ParLine& line, bool is_band, NoiseEntries& entries) {
  if (line.values.size() != 5) {
    entries.push_back(unknown_par_entry(line));
    return;
  }
  const std::string law = is_band ? fmt::format("band_noise_{}_{}", line.text(0), line.text(1))
                                  : "system_noise_" + line.values[1];
  std::size_t place = 2;
  for (const char* parameter : {"_log10_a", "_gamma", "_components"}) {
    NoiseEntry& entry = entries.emplace_back(
        par_entry(line, lower_case(law) + parameter, parse_number(line.text(place))));
    entry.key += fmt::format(" {} {}", line.values[0], line.values[1]);
    entry.text = line.text(place++);
  }
}

/// "KEY -FLAG BACKEND VALUE" or "KEY VALUE". Amplitudes in microseconds become logarithms.
void add_white_line(const ParLine& line, const std::string& parameter, bool in_microseconds,
                    NoiseEntries& entries) {
  const bool flagged =
      line.values.size() >= 3 && line.values[0].starts_with('-') && !parse_number(line.text());
  const std::string text = line.text(flagged ? 2 : 0);
  std::optional<double> value = parse_number(text);
  if (!flagged && !value) {
    entries.push_back(unknown_par_entry(line));  // a choice by date, radio frequency or telescope
    return;
  }
  if (in_microseconds && value == 0.0) return;
  if (in_microseconds)
    value = value > 0.0 ? std::optional(std::log10(value.value_or(1) * 1e-6)) : std::nullopt;
  std::string subject = flagged ? lower_case(line.values[1]) + "_" : "";
  // The converter's mark for an ECORR whose epochs span backends, or which adds to another.
  if (flagged && line.values[0] == "-in_group") subject.insert(0, "basis_ecorr_group_");
  NoiseEntry& entry = entries.emplace_back(par_entry(line, subject + parameter, value));
  entry.text = text;
  if (flagged) entry.key += fmt::format(" {} {}", line.values[0], line.values[1]);
}

/// Of two lines on the same rows, EFACs multiply and the logarithms of EQUADs add in quadrature.
double both_applied(std::string_view term, double first, double second) {
  return term.ends_with("efac") ? first * second
                                : std::log10(std::hypot(std::pow(10, first), std::pow(10, second)));
}

NoiseEntries one_for_each_term(const NoiseEntries& white) {
  NoiseEntries stacked;
  for (const NoiseEntry& entry : white) {
    const auto earlier = std::ranges::find(stacked, entry.term, &NoiseEntry::term);
    const std::optional<double> before = earlier == stacked.end() ? std::nullopt : earlier->value;
    if (before && entry.value) {
      earlier->value = both_applied(entry.term, *before, *entry.value);
    } else {
      stacked.push_back(entry);
    }
  }
  return stacked;
}

/// In a par file a line for all rows acts on top of a backend's own; in a dictionary it gives way.
void combine_with_global_lines(ParFile& par) {
  for (const std::string parameter : {"efac", "log10_t2equad", "log10_tnequad"}) {
    const auto global = std::ranges::find(par.white, parameter, &NoiseEntry::term);
    if (global == par.white.end()) continue;
    const std::optional<double> of_all = global->value;
    for (NoiseEntry& own : par.white) {
      if (!own.term.ends_with("_" + parameter) || !own.value || !of_all) continue;
      own.value = both_applied(parameter, *own.value, *of_all);
    }
  }
  // Two ECORRs on the same rows have no dictionary key here, so that one is refused by its name.
  const auto global = std::ranges::find(par.ecorr, "log10_ecorr", &NoiseEntry::term);
  const auto is_of_a_backend = [](const NoiseEntry& entry) { return entry.term != "log10_ecorr"; };
  if (global != par.ecorr.end() && std::ranges::any_of(par.ecorr, is_of_a_backend))
    global->term = " ";
}

bool is_unknown_noise_key(const std::string& key) {
  constexpr std::string_view known =
      "tnredamp tnredgam tnredc tndmamp tndmgam tndmc tnchromamp tnchromgam tnchromc tnchromidx "
      "tnswamp tnswgam tnswc rnamp rnidx";
  return (key.starts_with("tn") || key.starts_with("rn") || key.starts_with("tdsw") ||
          is_one_of(key, "secorr escorr addtnglobaleq swflog swflog_factor")) &&
         !key.starts_with("tnsubtract") && !is_one_of(key, known);
}

}  // namespace

void read_par_noise(const ParLines& lines, ParFile& par) {
  // Where a file has both forms of a process, they state the same.
  if (!add_temponest_law(lines, "tnred", "red_noise", par.noise))
    add_tempo_red_law(lines, par.noise);
  add_temponest_law(lines, "tndm", "dm_gp", par.noise);
  add_temponest_law(lines, "tnchrom", "chrom_gp", par.noise);
  if (!add_temponest_law(lines, "tnsw", "gp_sw", par.noise))
    add_temponest_law(lines, "sw", "gp_sw", par.noise);
  for (const auto& [key, line] : lines.all()) {
    if (is_one_of(key, "efac t2efac tnef tnglobalef")) {
      add_white_line(line, "efac", false, par.white);
    } else if (is_one_of(key, "equad t2equad")) {
      add_white_line(line, "log10_t2equad", true, par.white);
    } else if (is_one_of(key, "tneq tnglobaleq")) {
      add_white_line(line, "log10_tnequad", false, par.white);
    } else if (is_one_of(key, "ecorr tnecorr")) {
      add_white_line(line, "log10_ecorr", true, par.ecorr);
    } else if (is_one_of(key, "tnbandnoise tngroupnoise")) {
      add_law_on_rows(line, key == "tnbandnoise", par.noise);
    } else if (is_one_of(key, "dmefac dmequad")) {
      par.noise.push_back(par_entry(line, key));
    } else if (is_unknown_noise_key(key)) {
      par.noise.push_back(unknown_par_entry(line));
    }
  }
  combine_with_global_lines(par);
}

NoiseEntries with_par_lines_translated(NoiseEntries entries, const std::string& pulsar_name) {
  const auto is_line = [](const NoiseEntry& entry) {
    return entry.key.starts_with("par ") && entry.key.find(": ") != std::string::npos;
  };
  Text text;
  for (const NoiseEntry& entry : entries) {
    if (!is_line(entry)) continue;
    text.origin = entry.origin;
    text.lines.push_back(entry.key.substr(entry.key.find(": ") + 2));
  }
  std::erase_if(entries, is_line);

  ParFile par;
  read_par_noise(ParLines(text), par);
  for (NoiseEntries part : {one_for_each_term(par.white), par.ecorr, par.noise}) {
    for (NoiseEntry& entry : part) {
      entry.key = pulsar_name + "_" + (entry.term == " " ? "par_" + entry.key : entry.term);
      entry.origin = text.origin;
      entries.push_back(std::move(entry));
    }
  }
  return entries;
}

}  // namespace cwswarm
