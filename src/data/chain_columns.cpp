#include "data/chain_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "cwswarm/errors.hpp"
#include "io/noise/noise_assignment.hpp"
#include "io/pulsar_names.hpp"
#include "noise/common_process.hpp"
#include "noise/noise_model.hpp"

namespace cwswarm {
namespace {

bool has_word_of(const std::string& term, std::string_view words) {
  return std::ranges::any_of(split(term, '_'),
                             [&](const std::string& word) { return is_one_of(word, words); });
}

bool is_bookkeeping(const std::string& term) {
  return is_index_name(term) || (is_sampler_key(term) && !term.starts_with("cw_")) ||
         is_one_of(term,
                   "accept accepted pt diverging divergent energy potential_energy lp num_steps "
                   "n_steps step_size tree_depth accept_prob mean_accept_prob acceptance_rate");
}

/// A source is no noise, and wideband DM measurements are not used.
bool looks_like_noise(const std::string& term) {
  return has_word_of(term, "log10 gamma efac equad t2equad tnequad ecorr amp sigma rho") &&
         !has_word_of(term, "cw cgw dmefac dmequad dmjump");
}

NoiseEntries entries_of(const NoiseChain& chain) {
  NoiseEntries entries;
  std::set<std::string> names;
  for (const std::string& name : chain.names) {
    if (!names.insert(name).second && !is_index_name(lower_case(name)))
      throw InputError(fmt::format("{} has two columns named {}", chain.origin, in_quotes(name)));
    // A key without a value would count as null.
    entries.push_back({.key = name, .origin = chain.origin, .value = 0});
  }
  std::ranges::copy_if(chain.constants, std::back_inserter(entries),
                       [&](const NoiseEntry& one) { return !names.contains(one.key); });
  for (NoiseEntry& entry : entries) {
    entry.term = lower_case(entry.key);
    entry.from_chain = true;
  }
  return entries;
}

/// The pulsar outside the data set that a key is for. One whose name is not a catalogue's, such as
/// sim02, shows by having a term that one of ours has too.
std::optional<std::string> stranger_in(const NoiseEntry& entry, const ChainColumns& columns,
                                       const std::vector<Pulsar>& pulsars) {
  const std::string start = entry.key.substr(0, entry.key.find('_'));
  const auto is_meant = [&](const Pulsar& pulsar) {
    return is_called(pulsar, start) || entry.term.starts_with(lower_case(pulsar.name) + "_");
  };
  if (std::ranges::any_of(pulsars, is_meant)) return std::nullopt;
  if (catalogue_name_in(start)) return start;
  for (const ChainColumn& column : columns) {
    const std::string ending = "_" + column.entry.term;
    if (!column.is_common() && !is_one_of(ending, "_log10_a _gamma") &&
        entry.term.ends_with(ending)) {
      return entry.key.substr(0, entry.key.size() - ending.size());
    }
  }
  return std::nullopt;
}

void name_unused_keys(const NoiseChain& chain, const NoiseEntries& unused,
                      const ChainColumns& columns, const std::vector<Pulsar>& pulsars,
                      const ModelSettings& settings, ArrayModel& model) {
  Texts not_noise;
  Texts unknown;
  Texts unknown_noise;
  std::set<std::string> strangers;
  for (const NoiseEntry& entry : unused) {
    const std::string key = entry.key.empty() ? "one without a name" : printable(entry.key);
    const bool is_overruled =
        settings.common_amplitude && is_one_of(split(entry.term, '_').front(), "gw gwb crn curn");
    if (is_one_of(entry.term, "weight weights log_weight log_weights logwt")) {
      throw InputError(fmt::format(
          "{} has the column {}, so its rows do not count alike; resample them to equal weights, "
          "and leave that column out",
          chain.origin, key));
    }
    if (const std::optional<std::string> name = stranger_in(entry, columns, pulsars)) {
      strangers.insert(printable(*name));
    } else if (is_bookkeeping(entry.term)) {
      not_noise.push_back(key);
    } else {
      (looks_like_noise(entry.term) && !is_overruled ? unknown_noise : unknown).push_back(key);
    }
  }
  refuse_noise_keys(
      unknown_noise, chain.origin,
      model_index_column(chain) ? "are not understood, and may belong to the model of nmodel"
                                : "are not understood",
      {.ignore_unknown = *model.data.content().origin.read.unknown_noise == UnknownNoise::warn},
      model.warnings);
  if (!not_noise.empty()) {
    model.notes.push_back("these columns of `noise-chain` are not noise, and are not used: "_msg +
                          joined(not_noise, ", "));
  }
  if (!strangers.empty()) {
    model.notes.push_back(
        "the columns of `noise-chain` for these pulsars are not used, since the data lack "
        "them: "_msg +
        joined({strangers.begin(), strangers.end()}, ", "));
  }
  if (!unknown.empty()) {
    model.warnings.push_back(
        "these columns of `noise-chain` are not understood, and are not used. If they hold noise "
        "or a source, the chain is of another model, and the results are wrong: "_msg +
        joined(unknown, ", "));
  }
}

void take_column(const NoiseChain& chain, std::size_t place, const std::vector<std::size_t>& rows,
                 ChainColumn& column) {
  // Wider than any prior; the median is checked as any noise key is.
  constexpr double farthest_logarithm = 30;
  const std::string key = in_quotes(column.entry.key);
  for (const std::size_t row : rows) {
    if (std::isfinite(column.samples.emplace_back(chain.at(row, place)))) continue;
    throw InputError(
        fmt::format("{}: {} is not a finite number in sample {}", chain.origin, key, row + 1));
  }
  std::vector<double> sorted = column.samples;
  std::ranges::sort(sorted);
  column.entry.value = sorted[sorted.size() / 2];
  if (sorted.front() == sorted.back()) column.samples.clear();
  if (split_key(column.entry.term, "log10_a gamma") &&
      sorted.back() - sorted.front() > farthest_logarithm) {
    throw InputError(fmt::format("{}: {} runs from {:g} to {:g}; it may span at most {:g}",
                                 chain.origin, key, sorted.front(), sorted.back(),
                                 farthest_logarithm));
  }
}

}  // namespace

bool ChainColumn::is_overruled(const ModelSettings& settings) const {
  return is_common() && (settings.common_amplitude ||
                         (settings.common_gamma && common_parameter_in(entry.term) == "gamma"));
}

std::optional<double> ChainColumn::value(std::optional<std::size_t> row) const {
  if (!entry.value) return std::nullopt;
  return sign * (row && varies() ? samples[*row] : *entry.value) + shift;
}

ChainColumns noise_columns(const NoiseChain& chain, const ModelSettings& settings,
                           ArrayModel& model) {
  NoiseEntries entries = entries_of(chain);
  std::vector<Pulsar> pulsars;
  for (const TimedPulsar& timed : model.timing().pulsars) pulsars.push_back(timed.pulsar);
  ChainColumns columns;
  std::vector<std::size_t> everyone;
  std::vector<std::size_t> described;
  Texts without;
  for (TimedPulsar timed : model.timing().pulsars) {
    const std::size_t j = everyone.emplace_back(everyone.size());
    const std::size_t before = columns.size();
    for (NoiseEntry& entry : entries_for(timed.pulsar, entries, pulsars, false)) {
      if (is_understood(entry, timed)) columns.push_back({std::move(entry), {j}});
    }
    if (columns.size() > before) {
      described.push_back(j);
    } else {
      without.push_back(printable(timed.pulsar.name));
    }
  }
  if (!without.empty()) {
    model.notes.push_back(
        "`noise-chain` has nothing for these pulsars, which keep their own noise: "_msg +
        joined(without, ", "));
  }
  for (const NoiseEntry& entry : entries) {
    if (is_common_process_key(entry.term)) columns.push_back({entry});
    if (entry.term.empty() ||
        std::ranges::count(noise_terms(), entry.term, &NoiseTerm::shared_key) == 0) {
      continue;
    }
    std::vector<std::size_t> sharing = described.empty() ? everyone : described;
    for (const ChainColumn& own : columns) {
      if (own.entry.term.starts_with(entry.term)) std::erase(sharing, own.pulsars.front());
    }
    if (!sharing.empty()) columns.push_back({entry, sharing});
  }
  std::set<std::string> used;
  for (const ChainColumn& column : columns) used.insert(column.entry.key);
  std::erase_if(entries, [&](const NoiseEntry& entry) { return used.contains(entry.key); });
  name_unused_keys(chain, entries, columns, pulsars, settings, model);
  return columns;
}

void take_samples(const NoiseChain& chain, const std::vector<std::size_t>& rows,
                  ChainColumns& columns) {
  for (ChainColumn& column : columns) {
    const auto name = std::ranges::find(chain.names, column.entry.key);
    if (name != chain.names.end()) take_column(chain, name - chain.names.begin(), rows, column);
  }
}

std::optional<std::size_t> model_index_column(const NoiseChain& chain) {
  for (std::size_t k = 0; k < chain.names.size(); ++k) {
    if (lower_case(chain.names[k]) == "nmodel") return k;
  }
  return std::nullopt;
}

}  // namespace cwswarm
