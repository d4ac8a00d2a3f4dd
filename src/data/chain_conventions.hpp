#pragma once

#include "data/chain_likelihood.hpp"

namespace cwswarm {

/// Judges the unit of a chain's DM amplitudes and the sign of its negative slopes, apart from those
/// of the files, and sets the columns' shifts and signs. `medians` lacks the columns that are not
/// used. Returns false if one choice for chain and files together would have been another; result
/// files of format 2 rest on that one.
bool settle_chain_conventions(ChainColumns& columns, const ChainPoint& medians,
                              ChainLikelihood& likelihood, const ArrayModel& model,
                              ChainRemarks& remarks);

}  // namespace cwswarm
