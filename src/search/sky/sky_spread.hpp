#pragma once

#include <array>
#include <vector>

#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// The frame at any vector but zero, without the trigonometry of sky_frame.
SkyFrame frame_towards(Vector3 direction);

/// Point `index` of a sequence that fills the unit cube evenly, from whichever index it is read.
std::array<double, 3> even_sequence(std::size_t index);

/// Each pulsar's typical Metric::major over some bins, in any one unit.
std::vector<double> typical_sensitivities(Spectrum& spectrum, BinRange bins);

/// An endless list of positions, spread as the array's response varies. Close to a pulsar its
/// pattern turns fast, and close to its antipode it fades fast; both make narrow maxima.
class SkySpread {
 public:
  /// The rest of the positions lie evenly over the sky.
  struct Shares {
    double near_pulsars;
    double near_antipodes;
  };

  SkySpread(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
            Shares shares);

  /// Any run of consecutive positions is spread evenly.
  [[nodiscard]] SkyFrame position(std::size_t index) const;

  [[nodiscard]] const std::vector<Vector3>& pulsars() const { return pulsars_; }

 private:
  struct Cap {
    SkyFrame centre;
    double closest_rad;
    double radius_rad;
    double summed_share;  ///< of this cap and those before it
  };

  std::vector<Vector3> pulsars_;
  std::vector<Cap> caps_;

  /// For each step in the summed share, the first cap that reaches beyond it.
  static constexpr std::size_t share_steps = 1024;
  std::array<std::size_t, share_steps> first_caps_{};
};

}  // namespace cwswarm
