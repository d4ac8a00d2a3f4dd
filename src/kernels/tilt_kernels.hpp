#pragma once

#include <array>
#include <complex>
#include <span>

#include "kernels/kernels.hpp"

// The single-precision SIMD kernels of importance sampling, with a direction in each lane. They sum
// the density of one frequency's noise over a long list of waves that may have been added to it.
// The distributions are those of inference/tail, and tests/inference/tilts_test.cpp has their plain
// densities.
namespace cwswarm {

/// One source from each direction of a block.
struct alignas(64) ListedSources {
  enum Field : std::size_t {
    first,  ///< the unit amplitudes of the direction's two orthonormal waves; the second is complex
    second_re,
    second_im,
    power,  ///< of the Earth term
    field_count
  };

  std::array<std::array<float, block_size>, field_count> fields;
};

/// A wave is left out where it is this much weaker than both of its direction together.
inline constexpr double faintest_wave = 1e-3;

struct TiltProblem {
  std::span<const BasisBlock> patterns;  ///< plus and cross, [block][pulsar]
  std::span<const std::complex<float>> gains;
  std::span<const std::complex<float>> mixing;  ///< by columns; empty for independent pulsars
  std::span<const std::complex<float>> deviates;
};

// Each gives the log of the mixture's density over that of noise.

/// For Earth terms whose amplitudes raise the variance along them to one of `variances`.
double log_ratio_of_earth_terms(const TiltProblem& problem, std::span<const float> variances);

/// For an Earth term of any phase, with Gaussian pulsar terms. `sources` is [block][source].
double log_ratio_of_sources(const TiltProblem& problem, std::span<const ListedSources> sources);

}  // namespace cwswarm
