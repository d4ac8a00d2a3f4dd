#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "data/chain_columns.hpp"
#include "data/noise_reading.hpp"
#include "noise/noise_settings.hpp"
#include "spectrum/noise_likelihood.hpp"

namespace cwswarm {

/// A noise model that a chain's columns can state.
struct ChainPoint {
  /// By column, in enterprise's conventions. Where there is none, the files' term stands.
  std::vector<std::optional<double>> values;

  /// Without a common process among the values, take that of the options or the files.
  bool has_stated_common_process = false;

  /// How the files' own terms are read; by default as suits each pulsar best.
  std::optional<NoiseReading> files;
};

/// The data's likelihood under such models, for independent pulsars. Every rank computes it alike,
/// since what follows from it is part of a campaign's identity.
class ChainLikelihood {
 public:
  /// All three must outlive this. The columns may change their signs and shifts.
  ChainLikelihood(const ChainColumns& columns, const ModelSettings& settings,
                  const ArrayModel& model);

  /// One row of the samples, or their medians.
  [[nodiscard]] ChainPoint point(std::optional<std::size_t> row = {}) const;

  /// Throws InputError if the values make no model.
  [[nodiscard]] TimedPulsar pulsar_at(std::size_t j, const ChainPoint& point) const;

  /// ln L, summed over these pulsars.
  double operator()(std::span<const std::size_t> pulsars, const ChainPoint& point);

 private:
  [[nodiscard]] std::vector<PowerLaw> common_processes(const ChainPoint& point) const;
  const ArrayModel& timed();
  double of_pulsar(std::size_t j, const ChainPoint& point);
  double of_model(std::size_t j, const TimedPulsar& pulsar);

  const ChainColumns& columns_;
  const ModelSettings& settings_;
  const ArrayModel& model_;
  std::optional<ArrayModel> timed_;  ///< with its timing models, once they are needed
  NoiseSettings noise_settings_;
  std::vector<std::vector<std::size_t>> own_columns_;  ///< by pulsar
  std::vector<std::size_t> common_columns_;
  std::vector<std::vector<NoiseLikelihood>> recent_;  ///< by pulsar, the latest last
  std::map<std::uint64_t, double> known_;             ///< by the digest of a pulsar's values
};

}  // namespace cwswarm
