#pragma once

#include <set>

#include "data/chain_likelihood.hpp"

// A HyperModel chain has columns for the terms of all its models, and does not say which model owns
// which. In the rows of one model, the other models' columns are draws from their priors.
namespace cwswarm {

struct ModelRows {
  std::optional<double> nmodel;  ///< none if the chain has no such column
  std::vector<std::size_t> rows;
};

/// The most visited model comes first.
std::vector<ModelRows> rows_by_model(const NoiseChain& chain, const std::vector<std::size_t>& rows);

/// The places of the columns whose draws the data's likelihood rejects. Throws InputError, which
/// starts with `item`, where the data need such a term, or the likelihood cannot tell.
std::set<std::size_t> columns_of_other_models(const ChainColumns& columns,
                                              ChainLikelihood& likelihood,
                                              const ModelSettings& settings,
                                              const ArrayModel& model, const std::string& item);

}  // namespace cwswarm
