#pragma once

// The constants of the descent. They were chosen together with those of search/tuning.hpp.
namespace cwswarm::tuning::descent {

// Levenberg-Marquardt damping: at a fresh start, from a fit in a nearby bin, and from a grid point.
inline constexpr float starting_damping = 0.08F;
inline constexpr float warm_damping = 3e-3F;
inline constexpr float near_maximum_damping = 1e-3F;

// Factors on the damping after a step that gained and after one that did not, and its limits.
inline constexpr float damping_after_gain = 0.14F;
inline constexpr float damping_after_loss = 10;
inline constexpr float least_damping = 1e-6F;
inline constexpr float least_damping_after_loss = 8e-4F;
inline constexpr float most_damping = 1e3F;

// Weights of the damping of the position and of the polarisation.
inline constexpr float sky_damping = 1.9F;
inline constexpr float polarisation_damping = 0.25F;

/// A bin's metrics are nearly isotropic if taking them so changes chi-squares by less than this
/// share.
inline constexpr double tolerable_anisotropy = 0.25;

/// A fit is a good start in another bin while the log sensitivities scatter by less than this.
inline constexpr double bridgeable_metric_change = 0.2;

}  // namespace cwswarm::tuning::descent
