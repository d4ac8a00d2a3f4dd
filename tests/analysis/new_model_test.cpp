// A source model defined outside the library: an error of the clock that is one sinusoid.

#include <gtest/gtest.h>

#include "cwswarm/analysis.hpp"
#include "model/source_space.hpp"
#include "tasks/posterior/summary.hpp"

namespace cwswarm {
namespace {

constexpr double line_hz = 1.2e-8;
constexpr double line_prior_s = 5e-8;  ///< the standard deviation of each of its two parts

constexpr Parameter cosine_part{"cosine_s", "s", "cosine (s)",
                                [](ModelSource& s) -> double& { return s.own[0]; }};
constexpr Parameter sine_part{"sine_s", "s", "sine (s)",
                              [](ModelSource& s) -> double& { return s.own[1]; }};

std::unique_ptr<SourceSpace> line_prior(const BinaryPrior& /*prior*/, const SampledRegion& region) {
  return unit_cube_space(3, [band_hz = region.band_hz](std::span<const double> uniform) {
    ModelSource source = Source{.frequency_hz = band_hz.at(uniform[0])};
    const double size_s = line_prior_s * std::sqrt(-2 * std::log1p(-uniform[1]));
    source.own = {size_s * std::cos(two_pi * uniform[2]), size_s * std::sin(two_pi * uniform[2])};
    return source;
  });
}

TermPair line_terms(const ModelSource& source, Vector3 /*pulsar*/, double /*delay_s*/) {
  return {{{source.own[0], -source.own[1]}, {source.frequency_hz}}, {0, {source.frequency_hz}}};
}

TEST(NewModel, NeedsOnlyTheListAndSlowlyGetsItsAnalyticBayesFactor) {
  static const SignalModel clock_line{
      .name = "clock",
      .description = "a line in the clock",
      .parameters = {&parameter::frequency, &cosine_part, &sine_part},
      .prior = line_prior,
      .terms = line_terms};
  const auto place = static_cast<SourceModel>(offered_models().size());
  offered_models().push_back(&clock_line);

  // The data's products with the cosine and the sine, and those of the two with each other.
  double dc = 0;
  double ds = 0;
  double cc = 0;
  double cs = 0;
  double ss = 0;
  RandomStream random({.seed = 9}, Purpose::noise);
  std::vector<PulsarData> pulsars{{"A", 1, 0.5}, {"B", 3, -0.4}, {"C", 5, 0.1}, {"D", 2, -1.1}};
  for (PulsarData& pulsar : pulsars) {
    for (int epoch = 0; epoch < 40; ++epoch) {
      constexpr double error_s = 1e-7;
      const double time_s = (epoch == 0 ? 0 : epoch + random.uniform(-0.4, 0.4)) * 90 * day_s;
      const double cosine = std::cos(two_pi * line_hz * time_s) / error_s;
      const double sine = std::sin(two_pi * line_hz * time_s) / error_s;
      const double datum = 4e-8 * cosine - 3e-8 * sine + random.normal();
      pulsar.toas_s.push_back(53000 * day_s + time_s);
      pulsar.errors_s.push_back(error_s);
      pulsar.residuals_s.push_back(error_s * datum);
      dc += datum * cosine;
      ds += datum * sine;
      cc += cosine * cosine;
      cs += cosine * sine;
      ss += sine * sine;
    }
  }
  ModelSettings model{.timing_model = TimingModel::none, .target_frequency_hz = line_hz};
  model.noise_model = NoiseModel::stated;
  const Analysis analysis(make_data_set(pulsars), model);
  EXPECT_NEAR(analysis
                  .log_likelihood(
                      {{"frequency_hz", {line_hz}}, {"cosine_s", {4e-8}}, {"sine_s", {0}}}, {place})
                  .front(),
              4e-8 * dc - 16e-16 * cc / 2, 1e-4);

  const double variance = line_prior_s * line_prior_s;
  cc += 1 / variance;
  ss += 1 / variance;
  const double determinant = cc * ss - cs * cs;
  const double expected = (ss * dc * dc - 2 * cs * dc * ds + cc * ds * ds) / (2 * determinant) -
                          std::log(variance * std::sqrt(determinant));
  const Table table = analysis.posterior({.search = {.effort = 0.1, .prior = {.model = place}}});
  const PosteriorSummary posterior(table.records());
  EXPECT_GT(expected, 3);
  EXPECT_LT(posterior.whole.bayes.error, 0.06);
  EXPECT_NEAR(posterior.whole.bayes.log, expected, 4 * posterior.whole.bayes.error);
  const MarginalSummary cosines = summarise_marginal(table["samples/cosine_s"].numbers);
  EXPECT_NEAR(cosines.mean, (ss * dc - cs * ds) / determinant,
              4 * std::sqrt(ss / determinant / std::min(posterior.effective_samples, 1000.0)));
  EXPECT_NE(table.report().json.find("sine_s"), std::string::npos);
  offered_models().pop_back();
}

}  // namespace
}  // namespace cwswarm
