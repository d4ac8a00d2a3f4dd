#pragma once

#include "data/array_model.hpp"

// What the settings of the noise are where they are not given. A default that cannot apply to the
// data, or beside another setting, gives way.
namespace cwswarm {

/// Sets the model's noise model. Under stated noise, the common process that `simulate` recorded
/// fills the settings. Throws InputError for a bad value in that record.
void choose_noise_model(ModelSettings& settings, ArrayModel& model);

/// Under inferred noise, asks for each fit that no setting and no chain stands in the way of.
void fit_by_default(ModelSettings& settings, const ArrayModel& model, bool has_chain);

}  // namespace cwswarm
