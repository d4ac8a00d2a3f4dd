#pragma once

#include <cmath>
#include <string>

#include "core/constants.hpp"
#include "core/random.hpp"
#include "cwswarm/data_set.hpp"

namespace cwswarm::testing {

/// Eight years of epochs of four rows each, from two backends, with white noise.
inline PulsarData given_pulsar(const std::string& name, std::uint64_t seed) {
  RandomStream random({.seed = seed}, Purpose::source);
  PulsarData data{.name = name, .ra_rad = random.uniform(0, 6), .dec_rad = random.uniform(-1, 1)};
  for (int epoch = 0; epoch < 30; ++epoch) {
    const double time_s = (53000 + 100 * (epoch + random.uniform())) * day_s;
    for (const double radio_mhz : {700.0, 800.0, 1300.0, 1500.0}) {
      data.toas_s.push_back(time_s + radio_mhz * 1e-5);
      data.residuals_s.push_back(3e-7 * random.normal());
      data.errors_s.push_back(3e-7);
      data.radio_mhz.push_back(radio_mhz);
      data.backends.emplace_back(epoch % 2 == 0 ? "a" : "b");
      data.design.insert(data.design.end(), {1, 1.0 * epoch, 1.0 * epoch * epoch});
    }
  }
  return data;
}

}  // namespace cwswarm::testing
