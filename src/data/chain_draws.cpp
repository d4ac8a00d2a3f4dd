// From a chain of noise parameters to a noise model and draws around it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "core/digest.hpp"
#include "core/messages.hpp"
#include "data/chain_conventions.hpp"
#include "data/chain_models.hpp"
#include "noise/common_process.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t usual_chain_draws = 100;
constexpr std::size_t least_samples_of_rare_model = 20;

NoiseChain chain_of(const ModelSettings& settings) {
  if (settings.noise_samples.empty()) return read_noise_chain(settings.noise_chain);
  if (!settings.noise_chain.empty())
    throw InputError(
        "`noise-chain` names a file, and there are samples in memory too; give one"_msg);
  NoiseChain chain{.origin = "the chain in memory"};
  std::vector<std::vector<double>> columns;
  for (const auto& [name, values] : settings.noise_samples) {
    chain.names.push_back(name);
    columns.push_back(values);
  }
  chain.set_columns(columns);
  return chain;
}

/// The rows of one model, read against the data.
struct ChainReading {
  std::size_t samples = 0;
  ChainColumns columns;
  std::set<std::size_t> dropped;  ///< places among the columns
  ChainRemarks remarks;
  bool has_own_conventions = false;

  /// The keys of the columns that are dropped, or of those that are not.
  [[nodiscard]] Texts keys(bool is_dropped, bool (*chosen)(std::string_view) = nullptr) const {
    Texts keys;
    for (std::size_t c = 0; c < columns.size(); ++c) {
      const NoiseEntry& entry = columns[c].entry;
      if (dropped.contains(c) == is_dropped && (chosen == nullptr || chosen(entry.term)))
        keys.push_back(printable(entry.key));
    }
    return keys;
  }
};

ChainReading read_model(const NoiseChain& chain, const ModelRows& own, const ChainColumns& columns,
                        const ModelSettings& settings, const ArrayModel& model) {
  ChainReading reading{.samples = own.rows.size(), .columns = columns};
  take_samples(chain, own.rows, reading.columns);
  ChainLikelihood likelihood(reading.columns, settings, model);
  const auto settle_conventions = [&] {
    if (!model.observed()) return;
    ChainPoint medians = likelihood.point();
    for (const std::size_t c : reading.dropped) medians.values[c].reset();
    reading.remarks = {};
    reading.has_own_conventions =
        !settle_chain_conventions(reading.columns, medians, likelihood, model, reading.remarks);
  };
  settle_conventions();
  if (!own.nmodel) return reading;
  const std::string item =
      fmt::format("{}, in its samples with nmodel {}", chain.origin, *own.nmodel);
  reading.dropped = columns_of_other_models(reading.columns, likelihood, settings, model, item);
  if (reading.dropped.empty()) return reading;
  settle_conventions();
  reading.remarks.warnings.push_back(fmt::format(
      "{}: the data reject the draws of these columns, so they are taken for the priors of other "
      "models, and are dropped: {}",
      item, joined(reading.keys(true), ", ")));
  return reading;
}

/// The most visited model that has independent pulsars. Draws that were made under the correlation
/// already hold its gain in likelihood, by which `posterior` would weight them again.
ChainReading read_usable_model(const NoiseChain& chain, const std::vector<std::size_t>& rows,
                               const ModelSettings& settings, ArrayModel& model) {
  const ChainColumns columns = noise_columns(chain, settings, model);
  const std::vector<ModelRows> models = rows_by_model(chain, rows);
  Texts correlated;
  for (const ModelRows& own : models) {
    if (!correlated.empty() && own.rows.size() < least_samples_of_rare_model) break;
    ChainReading reading = read_model(chain, own, columns, settings, model);
    const Texts keys = reading.keys(false, is_correlated_process_key);
    if (!keys.empty() && !settings.common_amplitude) {
      if (correlated.empty()) correlated = keys;
      continue;
    }
    if (!keys.empty()) {
      reading.remarks.warnings.push_back(fmt::format(
          "{} was run with a correlated common process ({}), and the pulsars' own noise is taken "
          "from it as if they were independent",
          chain.origin, listed(keys)));
    }
    if (models.size() > 1) {
      reading.remarks.warnings.push_back(fmt::format(
          "{} moves between {} models, and only its {} samples with nmodel {} are used{}",
          chain.origin, models.size(), own.rows.size(), own.nmodel.value_or(0),
          correlated.empty() ? "" : ", since a more visited model has a correlated process"));
    }
    return reading;
  }
  throw InputError(fmt::format(
      "{} was run with a common process that is correlated between pulsars ({}){}. Its draws "
      "already hold the correlation's gain in likelihood, which would count twice; give a chain "
      "for independent pulsars, and `common-correlation hellings-downs` to add the correlation"_msg,
      chain.origin, listed(correlated),
      models.front().nmodel ? fmt::format(", in every model (nmodel) that has {} samples or more",
                                          least_samples_of_rare_model)
                            : ""));
}

/// Result files hold this. It covers all that the noise depends on, and stays the same for a chain
/// that the release of format 2 read in the same way.
std::string fingerprint_of(const ChainReading& reading, const ChainDraws& draws,
                           const ModelSettings& settings) {
  std::map<std::string, double> values;
  for (std::size_t c = 0; c < reading.columns.size(); ++c) {
    const NoiseEntry& entry = reading.columns[c].entry;
    const bool is_overruled = reading.columns[c].is_overruled(settings);
    if (is_overruled ? was_known_in_1_1(entry.term) : !reading.dropped.contains(c)) {
      values[entry.key] = entry.value.value_or(0);
    }
  }
  Digest digest;
  for (const auto& [key, value] : values) {
    digest.add(key);
    digest.add(value);
  }
  for (const auto& [key, offsets] : draws.offsets) digest.add(offsets);
  return fmt::format("{} parameters{}, digest {:016x}", values.size(),
                     reading.has_own_conventions ? " in their own conventions" : "",
                     digest.value());
}

/// An option overrules a column, and the model then says that the column is not used.
void settle_common_columns(const ModelSettings& settings, const NoiseEntries& common,
                           ChainDraws& draws, Texts& notes) {
  for (const NoiseEntry& entry : common) {
    const bool is_slope = common_parameter_in(entry.term) == "gamma";
    if (settings.common_amplitude || (is_slope && settings.common_gamma)) {
      draws.offsets.erase(entry.key);
      if (!settings.common_amplitude)
        notes.push_back("not used, since `common-gamma` is given: "_msg + printable(entry.key));
    } else if (is_slope) {
      draws.common_gamma_key = entry.key;
    } else if (common_parameter_in(entry.term) == "log10_a") {
      draws.common_amplitude_key = entry.key;
    }
  }
}

}  // namespace

std::optional<ChainDraws> take_noise_chain(const ModelSettings& settings, ArrayModel& model) {
  if (settings.noise_chain.empty() && settings.noise_samples.empty()) {
    if (settings.noise_burn_in)
      throw InputError("`noise-burn-in` does nothing without `noise-chain`"_msg);
    return std::nullopt;
  }
  if (settings.fit_common_amplitude || settings.red_noise == RedNoise::fit) {
    throw InputError(
        fmt::format("`{} fit` and `noise-chain` contradict each other: the noise is either fitted "
                    "here or taken from a chain"_msg,
                    settings.fit_common_amplitude ? "common-amplitude" : "red-noise"));
  }
  const NoiseChain chain = chain_of(settings);
  const auto dropped = static_cast<std::size_t>(std::round(
      settings.noise_burn_in.value_or(chain.burn_in) * static_cast<double>(chain.rows())));
  std::vector<std::size_t> rows(chain.rows() - dropped);
  std::iota(rows.begin(), rows.end(), dropped);
  const auto require_samples = [&](std::size_t samples) {
    const std::size_t count =
        settings.noise_draws.value_or(std::clamp<std::size_t>(samples, 2, usual_chain_draws));
    if (count <= samples) return count;
    throw InputError(fmt::format(
        "`noise-draws` is {}, and {} has only {} samples after its burn-in{}"_msg, count,
        chain.origin, samples, samples < rows.size() ? " in the model (nmodel) that is used" : ""));
  };
  require_samples(rows.size());
  model.notes.insert(model.notes.end(), chain.notes.begin(), chain.notes.end());
  model.warnings.insert(model.warnings.end(), chain.warnings.begin(), chain.warnings.end());
  const ChainReading reading = read_usable_model(chain, rows, settings, model);
  ChainDraws draws{.origin = chain.origin, .count = require_samples(reading.samples)};
  model.notes.push_back(fmt::format(
      "{}: {} samples, of which the first {} are dropped (`noise-burn-in`). The noise model has "
      "the medians of the rest, and {} draws are spread evenly over them"_msg,
      chain.origin, chain.rows(), dropped, draws.count));
  std::ranges::copy(reading.remarks.notes, std::back_inserter(model.notes));
  std::ranges::copy(reading.remarks.warnings, std::back_inserter(model.warnings));

  std::vector<NoiseEntries> by_pulsar(model.timing().pulsars.size());
  NoiseEntries common;
  for (std::size_t c = 0; c < reading.columns.size(); ++c) {
    if (reading.dropped.contains(c)) continue;
    const ChainColumn& column = reading.columns[c];
    NoiseEntry entry = column.entry;
    entry.value = column.value();
    if (column.is_common()) common.push_back(entry);
    for (const std::size_t j : column.pulsars) by_pulsar[j].push_back(entry);
    for (std::size_t draw = 0; draw < draws.count && column.varies(); ++draw) {
      const double sample = column.samples[(2 * draw + 1) * reading.samples / (2 * draws.count)];
      draws.offsets[entry.key].push_back(column.sign * (sample - column.entry.value.value()));
    }
  }
  settle_common_columns(settings, common, draws, model.notes);
  if (draws.offsets.empty() && !reading.dropped.empty()) {
    throw InputError(fmt::format(
        "{} has the column nmodel, and the data reject the draws of {} as another model's prior, "
        "so nothing is left to average over",
        chain.origin, listed(reading.keys(true))));
  }
  model.data = with_noise_entries(model.data, by_pulsar, common);
  draws.fingerprint = fingerprint_of(reading, draws, settings);
  return draws;
}

}  // namespace cwswarm
