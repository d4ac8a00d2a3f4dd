#pragma once

#include <string>
#include <vector>

#include "io/noise/noise_terms.hpp"

namespace cwswarm {

/// Where one pulsar's noise model may come from, besides the files of --noise.
struct OwnNoise {
  NoiseEntries entries;                   ///< the dictionary inside its file
  std::vector<std::string> unknown_keys;  ///< of its par file, whose power laws it already has
  bool white_included = false;            ///< its uncertainties already hold the white-noise terms
  bool expected = false;                  ///< its format has raw uncertainties, which need a model
};

/// Gives each pulsar of `data` its noise model: from the files of --noise if they mention it, and
/// else from `own`. `everyone` includes the pulsars that were left out. Throws InputError.
void assign_noise(TimingData& data, const std::vector<OwnNoise>& own,
                  const std::vector<Pulsar>& everyone, const FileSettings& settings);

}  // namespace cwswarm
