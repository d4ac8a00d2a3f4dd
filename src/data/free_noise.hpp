#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cwswarm/settings.hpp"
#include "spectrum/noise_variation.hpp"

// The common process, and the noise that is fitted, drawn or correlated. Everything here throws
// InputError.
namespace cwswarm {

struct ArrayModel;

/// The power laws that are free: their true coefficients need not be independent and of the
/// variance that the statistics assume.
struct FreeNoiseModel {
  bool is_correlated = false;
  bool fits_common = false;
  bool fits_common_gamma = false;  ///< from 0 to 7, and only with `fits_common`
  bool fits_red_noise = false;
  bool fits_white_noise = false;  ///< each pulsar's scale; no power law is free for it
  std::size_t draws = 0;

  std::vector<std::vector<std::size_t>> laws;  ///< by pulsar: places in ArrayModel::modelled
  std::vector<NoiseShapes> chain_offsets;      ///< by draw: from the modelled shapes

  [[nodiscard]] bool fits() const { return fits_common || fits_red_noise; }

  /// Whether each data set that is searched gets a fit of its own. A chain's noise gets none.
  [[nodiscard]] bool is_refitted() const {
    return fits() || (fits_white_noise && chain_offsets.empty());
  }

  [[nodiscard]] bool is_used() const { return is_correlated || is_refitted() || draws > 0; }
};

/// The rows that are taken from a chain.
struct ChainDraws {
  std::string origin;
  std::string fingerprint;
  std::size_t count = 0;

  /// From its median, in each draw, for each column that varies and is understood.
  std::map<std::string, std::vector<double>> offsets;

  // The columns of the common process, unless options overrule them.
  std::string common_amplitude_key;
  std::string common_gamma_key;

  [[nodiscard]] double offset(const std::string& key, std::size_t draw) const {
    const auto column = offsets.find(key);
    return column == offsets.end() ? 0 : column->second[draw];
  }
};

// chain_draws.cpp

/// Also gives the model's data the chain's medians and constants. Nothing without a chain.
std::optional<ChainDraws> take_noise_chain(const ModelSettings& settings, ArrayModel& model);

// free_noise.cpp

/// The count where no dictionary states one: the option's, the preset's or the default.
Count usual_common_components(const ModelSettings& settings, const ArrayModel& model);

/// A negligible one where it has none, for the fit to replace.
void give_every_pulsar_red_noise(ArrayModel& model);

/// Sets the model's common process and free noise, with their identity.
void model_free_noise(const ModelSettings& settings, const std::optional<ChainDraws>& chain,
                      ArrayModel& model);

}  // namespace cwswarm
