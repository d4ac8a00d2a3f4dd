#include "data/chain_likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "core/digest.hpp"
#include "cwswarm/errors.hpp"
#include "noise/common_process.hpp"
#include "noise/noise_model.hpp"
#include "spectrum/pulsar_fit.hpp"

namespace cwswarm {
namespace {

/// False if the reading changes nothing that it is meant to change.
bool read_files_terms(NoiseReading reading, TimedPulsar& pulsar) {
  bool scaled = false;
  for (PowerLaw& law : pulsar.power_laws) {
    if (!is_dm_noise_of_files(law)) continue;
    law.log10_amplitude += std::log10(reading.dm_scale);
    scaled = true;
  }
  const bool flipped = reading.flipped && !flip_doubtful_slopes(pulsar).empty();
  return (reading.dm_scale == 1 || scaled) && reading.flipped == flipped;
}

}  // namespace

ChainLikelihood::ChainLikelihood(const ChainColumns& columns, const ModelSettings& settings,
                                 const ArrayModel& model)
    : columns_(columns),
      settings_(settings),
      model_(model),
      noise_settings_(noise_settings(model.timing(), model.data.content().origin.read)),
      own_columns_(model.timing().pulsars.size()),
      recent_(own_columns_.size()) {
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (columns[c].is_common()) common_columns_.push_back(c);
    for (const std::size_t j : columns[c].pulsars) own_columns_[j].push_back(c);
  }
}

ChainPoint ChainLikelihood::point(std::optional<std::size_t> row) const {
  ChainPoint point;
  for (const ChainColumn& column : columns_) point.values.push_back(column.value(row));
  return point;
}

std::vector<PowerLaw> ChainLikelihood::common_processes(const ChainPoint& point) const {
  std::map<std::string, std::map<std::string, double>> processes;
  for (const std::size_t c : common_columns_) {
    const std::string& term = columns_[c].entry.term;
    if (const std::optional<double> value = point.values[c])
      processes[common_process_in(term)][common_parameter_in(term).value_or("")] = *value;
  }
  std::erase_if(processes, [](const auto& one) { return !one.second.contains("log10_a"); });
  if (processes.empty() && point.has_stated_common_process) {
    const double amplitude = settings_.common_amplitude
                                 ? *settings_.common_amplitude
                                 : stated_common_process(model_.timing().common_noise)
                                       .value_or(StatedCommonProcess{})
                                       .amplitude;
    if (amplitude > 0) processes[""]["log10_a"] = std::log10(amplitude);
  }
  std::vector<PowerLaw> laws;
  for (auto& [name, given] : processes) {
    given.emplace("gamma", settings_.common_gamma.value_or(13.0 / 3));
    given.emplace("components", usual_common_components(settings_, model_));
    laws.push_back({.name = "common",
                    .log10_amplitude = given["log10_a"],
                    .gamma = given["gamma"],
                    .components = static_cast<std::size_t>(
                        std::clamp<double>(given["components"], 1, most_noise_components)),
                    .span_s = model_.timing().last_time_s() - model_.timing().first_time_s(),
                    .may_rise = true});
  }
  return laws;
}

TimedPulsar ChainLikelihood::pulsar_at(std::size_t j, const ChainPoint& point) const {
  TimedPulsar pulsar = model_.timing().pulsars[j];
  remove_noise_model(pulsar);
  NoiseEntries entries;
  for (const std::size_t c : own_columns_[j]) {
    if (point.values[c]) entries.emplace_back(columns_[c].entry).value = point.values[c];
  }
  if (!entries.empty()) pulsar.stated_noise.dictionaries.push_back(std::move(entries));
  build_noise_model(pulsar, noise_settings_);
  std::ranges::move(common_processes(point), std::back_inserter(pulsar.power_laws));
  return pulsar;
}

const ArrayModel& ChainLikelihood::timed() {
  if (!timed_) {
    choose_timing_models(
        settings_.timing_model ? settings_.timing_model : model_.timing().timing_model,
        timed_.emplace(model_));
  }
  return timed_.value();
}

double ChainLikelihood::of_model(std::size_t j, const TimedPulsar& pulsar) {
  std::vector<NoiseLikelihood>& recent = recent_[j];
  for (const NoiseLikelihood& likelihood : recent) {
    if (likelihood.serves(pulsar)) return likelihood.log_likelihood(pulsar);
  }
  const TimingModel timing_model = timed().timing_models[j];
  auto columns = static_cast<double>(timing_columns(pulsar, timing_model));
  for (const PowerLaw& law : pulsar.power_laws) columns += 2 * static_cast<double>(law.components);
  require_memory(8 * columns * (2 * static_cast<double>(pulsar.size()) + 4 * columns),
                 model_.memory_bytes, "checking `noise-chain` against the data"_msg,
                 "lower `noise-components`"_msg);
  if (recent.size() == 2) recent.erase(recent.begin());
  return recent.emplace_back(pulsar, timing_model).log_likelihood(pulsar);
}

double ChainLikelihood::of_pulsar(std::size_t j, const ChainPoint& point) {
  TimedPulsar stated;
  try {
    stated = pulsar_at(j, point);
  } catch (const InputError&) {
    // A prior may reach beyond what a key allows, and a term may not do without a parameter.
    return NoiseLikelihood::impossible;
  }
  stated.added_columns = timed().added_columns[j];
  double best = NoiseLikelihood::impossible;
  for (const NoiseReading reading : noise_readings) {
    TimedPulsar pulsar = stated;
    if (read_files_terms(point.files.value_or(reading), pulsar) || point.files)
      best = std::max(best, of_model(j, pulsar));
    if (point.files) break;
  }
  return best;
}

double ChainLikelihood::operator()(std::span<const std::size_t> pulsars, const ChainPoint& point) {
  double sum = 0;
  for (const std::size_t j : pulsars) {
    Digest digest;
    digest.add_word(4 * j + (point.has_stated_common_process ? 2 : 0) + (point.files ? 1 : 0));
    if (point.files) digest.add(point.files->dm_scale * (point.files->flipped ? -1 : 1));
    for (const std::vector<std::size_t>* columns : {&own_columns_[j], &common_columns_}) {
      for (const std::size_t c : *columns)
        digest.add(point.values[c].value_or(NoiseLikelihood::impossible));
    }
    if (!known_.contains(digest.value())) known_.emplace(digest.value(), of_pulsar(j, point));
    sum += known_.at(digest.value());
  }
  return sum;
}

}  // namespace cwswarm
