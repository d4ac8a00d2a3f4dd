#pragma once

#include <functional>
#include <vector>

#include "model/binary_prior.hpp"

namespace cwswarm {

/// One of the numbers that a posterior is summarised in.
struct PosteriorParameter {
  const char* name;   ///< in JSON
  const char* label;  ///< for people
  std::function<double(const ModelSource&)> of;
  double period = 0;  ///< of an angle
};

/// Those that the prior leaves free. The angles are those of with_folded_angles.
std::vector<PosteriorParameter> free_parameters(const BinaryPrior& prior);

/// Those that a sample holds: the model's, and the chirp mass at a known host.
std::vector<const Parameter*> sampled_parameters(const BinaryPrior& prior);

/// The columns of a run's draws: all parameters of a Source, and then the model's own.
std::vector<const Parameter*> stored_parameters(const SignalModel& model);

/// The same wave, with psi below pi / 2 if the model has twin angles.
ModelSource with_folded_angles(const SignalModel& model, ModelSource source);

}  // namespace cwswarm
