#include <gtest/gtest.h>

#include "likelihood/likelihood.hpp"
#include "support/correlated_array.hpp"

namespace cwswarm {
namespace {

TEST(NoiseCorrelation, UnderOtherNoiseGivesTheDenseCorrelatedLikelihood) {
  std::vector<TimedPulsar> timed = testing::correlated_pulsars();
  const auto data = testing::correlated_spectrum(timed);
  ReducedPulsars reduced;
  NoiseShapes shapes;
  for (TimedPulsar& pulsar : timed) {
    reduced.push_back(std::make_shared<ReducedPulsar>(data->free_noise(reduced.size())));
    pulsar.power_laws[1].log10_amplitude = -13.2 - static_cast<double>(shapes.size());
    pulsar.power_laws[2].log10_amplitude = -14.1;
    std::vector<PowerLawShape>& own = shapes.emplace_back();
    for (const PowerLaw& law : std::span(pulsar.power_laws).last(2))
      own.push_back({law.log10_amplitude, law.gamma});
  }
  const testing::DenseArray independent(timed, false);
  const testing::DenseArray correlated(timed, true);
  const auto gain_of = [&](const Eigen::VectorXd& residuals) {
    return correlated.log_likelihood(residuals) - independent.log_likelihood(residuals);
  };
  for (const double mass_msun : {0.0, 4e9}) {
    const TrialSource source = ModelSource({{1.3, 0.3}, 7.3e-9, 1e-13, 0.4, 0.7, 2.1, mass_msun});
    Likelihood likelihood(mass_msun > 0 ? evolving_model() : steady_model(), *data);
    likelihood.enter({6.5e-9, 8.5e-9});
    likelihood.set_noise(reduced, shapes);
    const double gain = likelihood.correlate(HellingsDowns(data->pulsars()));
    EXPECT_NEAR(gain, gain_of(independent.residuals), 0.03);

    const std::vector<TermChoice> choices(timed.size(), {0.3, 0.6});
    const std::vector<TermPair> terms = likelihood.choose_terms({&source, 1}, 500, choices);
    Eigen::VectorXd left = independent.residuals;
    for (Eigen::Index a = 0; a < left.size(); ++a) {
      const double time_s = independent.times_s[a] - testing::uneven_span_s / 2;
      const auto& [earth, pulsar] = terms[independent.owners[a]];
      left[a] -= (earth.from(time_s).amplitude_s + pulsar.from(time_s).amplitude_s).real();
    }
    double correction = 0;
    likelihood.correlation_terms(nullptr, {&source, 1}, 500, choices, {&correction, 1});
    EXPECT_GT(std::abs(correction), 0.3);
    EXPECT_NEAR(gain + correction, gain_of(left), 0.03) << mass_msun;
  }
}

}  // namespace
}  // namespace cwswarm
