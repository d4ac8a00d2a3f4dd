#pragma once

#include <optional>
#include <string>
#include <vector>

#include "data/array_model.hpp"
#include "io/chain/noise_chain.hpp"

// The columns of a chain that are noise parameters of a data set. Everything here throws
// InputError.
namespace cwswarm {

struct ChainColumn {
  NoiseEntry entry;                  ///< with the median as the chain has it
  std::vector<std::size_t> pulsars;  ///< those that it acts on; none for the common process
  std::vector<double> samples;       ///< as the chain has them; none for a constant

  // What turns the chain's values into enterprise's conventions.
  double sign = 1;
  double shift = 0;

  [[nodiscard]] bool is_common() const { return pulsars.empty(); }
  [[nodiscard]] bool varies() const { return !samples.empty(); }

  /// Whether an option gives this part of the common process.
  [[nodiscard]] bool is_overruled(const ModelSettings& settings) const;

  /// In enterprise's conventions, and the median without a row. Nothing for a null.
  [[nodiscard]] std::optional<double> value(std::optional<std::size_t> row = {}) const;
};

using ChainColumns = std::vector<ChainColumn>;

/// What is said of one reading of a chain.
struct ChainRemarks {
  Texts notes;
  Texts warnings;
};

/// Only the constants have values yet. Names the other columns in the model's notes and warnings,
/// and refuses those that look like noise.
ChainColumns noise_columns(const NoiseChain& chain, const ModelSettings& settings,
                           ArrayModel& model);

void take_samples(const NoiseChain& chain, const std::vector<std::size_t>& rows,
                  ChainColumns& columns);

/// The place of the column `nmodel`, which enterprise_extensions' HyperModel adds.
std::optional<std::size_t> model_index_column(const NoiseChain& chain);

}  // namespace cwswarm
