#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "kernels/particles.hpp"
#include "model/pulsar_terms.hpp"

// The single-precision SIMD kernels, chosen at run time for the CPU. Their plain references are
// in the likelihood module.
namespace cwswarm {

/// One pulsar's Projection in the kernels' units.
struct PulsarDatum {
  float whitened_re;
  float whitened_im;
  float weight;      ///< the metric's major axis, relative to the array's
  float axis_ratio;  ///< minor over major
  float axis_re;
  float axis_im;

  [[nodiscard]] float power() const {
    return whitened_re * whitened_re + whitened_im * whitened_im;
  }
};

/// What the kernels fit particles to.
struct Problem {
  PulsarTerms terms = PulsarTerms::maximised;
  bool isotropic = true;   ///< every axis_ratio and every axis is 1
  bool fixed_sky = false;  ///< particles keep their directions
  int threads = 1;
  std::span<const std::array<float, 3>> pulsars;  ///< directions
  std::span<const PulsarDatum> data;              ///< [row][pulsar]

  /// For the maximum over the phases, where no pulsar's chi-square exceeds its power. A pulsar with
  /// less power than this, in all the lanes at hand, is not fitted but counts half its power as
  /// chi-square.
  float least_power = 0;
};

/// Moves each particle by up to `steps` Levenberg-Marquardt steps, and sets its chi-square.
void descend(const Problem& problem, std::span<ParticleBlock> blocks, int steps);

/// Gives each particle the amplitudes and chi-square of the Earth-term fit at its position.
void fit_earth_term(const Problem& problem, std::span<ParticleBlock> blocks);

/// Turns each particle's random amplitudes into a first guess for a fit with pulsar terms.
void guess_amplitudes(const Problem& problem, std::span<ParticleBlock> blocks);

/// Sets each particle's chi-square to that of P at its position and the given pulsar phases, which
/// are in turns, and ordered [block][pulsar][lane].
void fit_given_phases(const Problem& problem, std::span<ParticleBlock> blocks,
                      std::span<const float> phases_turns);

/// One pulsar's row of an orthonormal basis of the Earth-term response, at a block of positions.
struct alignas(64) BasisBlock {
  std::array<float, block_size> first;
  std::array<float, block_size> second;
};

/// P_et for isotropic metrics at many positions, from bases ordered [block][pulsar]. Returns the
/// largest.
float project_on_bases(std::span<const BasisBlock> bases, std::span<const PulsarDatum> data,
                       std::span<float> values);

/// A pulsar's chi-square with an Earth term z is z . metric z - 2 pull . z, and a constant.
struct EarthTermForm {
  float re_re;
  float re_im;
  float im_im;
  float pull_re;
  float pull_im;
};

/// The form in z, for a datum whose Earth term is `weight` times z.
EarthTermForm earth_term_form(const PulsarDatum& datum, float weight);

/// P_et for any metrics at many positions, from bases ordered [block][pulsar]. Returns the largest.
float fit_on_bases(std::span<const BasisBlock> bases, std::span<const EarthTermForm> forms,
                   std::span<float> values);

}  // namespace cwswarm
