#pragma once

#include <array>
#include <limits>

#include "core/constants.hpp"
#include "cwswarm/source.hpp"

namespace cwswarm {

/// A source with room for the parameters that only its model has.
struct ModelSource : Source {
  ModelSource(const Source& shared = {}) : Source(shared) {}

  std::array<double, 4> own{};
};

/// One number of a source.
struct Parameter {
  const char* name;  ///< in datasets, JSON and keywords
  const char* units;
  const char* label;  ///< of its summary, for people
  double& (*in)(ModelSource&);
  double least = std::numeric_limits<double>::lowest();
  double most = std::numeric_limits<double>::max();
  double period = 0;               ///< of an angle in a summary
  const char* log_name = nullptr;  ///< if it is summarised by its log10

  [[nodiscard]] double of(ModelSource source) const { return in(source); }
};

/// The parameters of a Source, which models share.
namespace parameter {

// clang-format off
inline constexpr Parameter
    ra{"ra_rad", "rad", "RA (rad)", [](ModelSource& s) -> double& { return s.position.ra_rad; },
       -two_pi, two_pi, two_pi},
    dec{"dec_rad", "rad", "Dec (rad)", [](ModelSource& s) -> double& { return s.position.dec_rad; },
        -pi / 2, pi / 2},
    frequency{"frequency_hz", "Hz", "frequency (Hz)",
              [](ModelSource& s) -> double& { return s.frequency_hz; }, 1e-12},
    h0{"h0", "1", "log10 h0", [](ModelSource& s) -> double& { return s.h0; },
       0, 1e-6, 0, "log10_h0"},
    chirp_mass{"chirp_mass_msun", "Msun", "log10 chirp mass",
               [](ModelSource& s) -> double& { return s.chirp_mass_msun; },
               0, 1e12, 0, "log10_chirp_mass"},
    cos_inclination{"cos_inclination", "1", "cos inclination",
                    [](ModelSource& s) -> double& { return s.cos_inclination; }, -1, 1},
    psi{.name = "psi_rad", .units = "rad", .label = "psi (rad)",
        .in = [](ModelSource& s) -> double& { return s.psi_rad; }, .period = pi / 2},
    phi0{.name = "phi0_rad", .units = "rad", .label = "phi0 (rad)",
         .in = [](ModelSource& s) -> double& { return s.phi0_rad; }, .period = two_pi};
// clang-format on

}  // namespace parameter
}  // namespace cwswarm
