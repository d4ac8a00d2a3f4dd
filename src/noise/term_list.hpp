#pragma once

#include "noise/noise_term.hpp"

// Only append. The order fixes that of the likelihood's columns and of the digest, and a key
// belongs to the last term that understands it. Each line names a function in terms/.
#define CWSWARM_NOISE_TERMS(TERM) \
  TERM(efac_equad_term)           \
  TERM(ecorr_term)                \
  TERM(chromatic_noise_term)      \
  TERM(dm_noise_term)             \
  TERM(red_noise_term)            \
  TERM(dip_term)                  \
  TERM(group_ecorr_term)          \
  TERM(band_ecorr_term)           \
  TERM(high_frequency_noise_term) \
  TERM(band_noise_term)           \
  TERM(group_noise_term)          \
  TERM(solar_wind_term)           \
  TERM(yearly_term)               \
  TERM(bump_term)

#define CWSWARM_DECLARE_TERM(name) NoiseTerm name();
#define CWSWARM_MAKE_TERM(name) name(),

namespace cwswarm {

CWSWARM_NOISE_TERMS(CWSWARM_DECLARE_TERM)

}  // namespace cwswarm
