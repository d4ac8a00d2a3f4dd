#include "sampler/sampler.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "core/constants.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t dimensions = 20;
constexpr double half_side = 5;

struct Gaussian {
  double weight;
  double centre;  ///< on every axis
  double width;

  [[nodiscard]] double density(std::span<const double> point) const {
    double squares = 0;
    const double* const x = point.data();
    for (std::size_t k = 0; k < dimensions; ++k) squares += (x[k] - centre) * (x[k] - centre);
    return weight * std::exp(-squares / (2 * width * width)) /
           std::pow(std::sqrt(two_pi) * width, dimensions);
  }
};

struct MeanOfRuns {
  void add(double value) {
    ++count;
    sum += value;
    squares += value * value;
  }
  [[nodiscard]] double mean() const { return sum / count; }
  [[nodiscard]] double error() const {
    return std::sqrt((squares / count - mean() * mean()) / (count - 1));
  }

  double count = 0;
  double sum = 0;
  double squares = 0;
};

/// The modes lie 18 widths apart, and well inside the box. So the evidence is 1 / its volume.
TEST(Sampler, SlowlyGetsTheEvidenceAndTheWeightsOfTwoModesInTwentyDimensions) {
  const Gaussian lesser{0.3, -1, 0.45};
  const Gaussian greater{0.7, 1, 0.5};
  const auto flat = [](const Points&, std::span<double> values) { std::ranges::fill(values, 0); };
  const auto mixture = [&](const Points& points, std::span<double> values) {
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = std::log(lesser.density(points[i]) + greater.density(points[i]) + 1e-300);
  };
  MeanOfRuns evidence;
  MeanOfRuns in_lesser;
  for (std::uint64_t run = 0; run < 12; ++run) {
    constexpr std::size_t samples = 4000;
    RandomStream random({.realization = run}, Purpose::posterior);
    DifferentialMoves moves(std::vector(dimensions, Coordinate{-half_side, half_side}), random);
    Points start{dimensions, std::vector<double>(samples * dimensions)};
    for (double& value : start.values) value = random.uniform(-half_side, half_side);
    Sampler sampler(moves, start, flat, mixture);
    for (double exponent = 0; exponent < 1;) {
      const double increment = std::min(1 - exponent, 0.002 + 0.1 * exponent);
      sampler.raise_exponent(increment);
      sampler.mix(6, 60);
      exponent += increment;
    }
    const double ratio = std::exp(sampler.log_evidence()) * std::pow(2 * half_side, dimensions);
    double share = 0;
    for (std::size_t i = 0; i < samples; ++i)
      share += lesser.density(sampler.samples()[i]) > greater.density(sampler.samples()[i])
                   ? 1.0 / samples
                   : 0;
    evidence.add(ratio);
    in_lesser.add(ratio * share);
  }
  EXPECT_LT(evidence.error(), 0.06);
  EXPECT_NEAR(evidence.mean(), 1, 4 * evidence.error());
  EXPECT_LT(in_lesser.error(), 0.03);
  EXPECT_NEAR(in_lesser.mean(), lesser.weight, 4 * in_lesser.error());
}

/// The integral of exp(3 cos(2 pi x)) x 2u over the angle x and the latent number u is I0(3).
TEST(Sampler, WrapsAnglesAndAveragesOverLatentNumbers) {
  const auto flat = [](const Points&, std::span<double> values) { std::ranges::fill(values, 0); };
  const auto factor = [](const Points& points, std::span<double> values) {
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = 3 * std::cos(two_pi * points[i][0]) + std::log(2 * points[i][1]);
  };
  constexpr std::size_t samples = 400;
  MeanOfRuns evidence;
  MeanOfRuns latent;
  for (std::uint64_t run = 0; run < 30; ++run) {
    RandomStream random({.realization = run}, Purpose::posterior);
    DifferentialMoves moves({{.is_periodic = true}}, random);
    Points start{2, std::vector<double>(2 * samples)};
    for (double& value : start.values) value = random.uniform();
    Sampler sampler(moves, start, flat, factor);
    for (int step = 0; step < 4; ++step) {
      sampler.raise_exponent(0.25);
      sampler.redraw_latents(1, 1);
      sampler.mix(2, 20);
    }
    evidence.add(std::exp(sampler.log_evidence()));
    latent.add(sampler.samples()[0][1]);
  }
  EXPECT_NEAR(evidence.mean(), std::cyl_bessel_i(0, 3.0), 4 * evidence.error());
  EXPECT_NEAR(latent.mean(), 2.0 / 3, 4 * latent.error());
}

}  // namespace
}  // namespace cwswarm
