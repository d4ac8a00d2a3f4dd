#pragma once

#include "io/noise/noise_assignment.hpp"
#include "noise/common_process.hpp"
#include "noise/noise_model.hpp"

namespace cwswarm::testing {

/// Rows in every band, of the backends and groups that the seeds name.
inline FoundPulsar fuzzed_pulsar() {
  PulsarData data{.name = "J1713+0747"};
  for (int epoch = 0; epoch < 3; ++epoch) {
    for (const double radio_mhz : {700, 1400, 3000}) {
      data.toas_s.push_back((54000 + 900 * epoch) * day_s);
      data.residuals_s.push_back(0);
      data.errors_s.push_back(1e-6);
      data.radio_mhz.push_back(radio_mhz);
      data.backends.emplace_back(epoch == 0 ? "L" : "UWL_sb");
    }
  }
  data.flags["group"] = data.backends;
  return pulsar_from_memory(data);
}

/// Goes on past keys that are not understood, so that the other keys still reach their terms.
inline void build_and_describe(TimingData& data) {
  for (TimedPulsar& pulsar : data.pulsars) {
    build_noise_model(pulsar, {.preset = "ppta-dr3", .ignore_unknown = true});
    noise_descriptions(pulsar);
  }
  stated_common_process(data.common_noise);
}

}  // namespace cwswarm::testing
