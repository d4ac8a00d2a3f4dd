#include "spectrum/noise_likelihood.hpp"

#include <gtest/gtest.h>

#include "support/uneven_array.hpp"

namespace cwswarm::testing {
namespace {

/// With a timing model of one offset: -(r^T W r + ln det C + ln 1^T C^-1 1) / 2.
double dense_log_likelihood(const TimedPulsar& pulsar) {
  const DenseLikelihood::Column ones(pulsar.size(), 1);
  const DenseLikelihood plain(pulsar, {});
  const auto squared = [](const DenseLikelihood::Column& x) { return DenseLikelihood::dot(x, x); };
  long double sum = std::log(squared(plain.whitened(ones))) +
                    squared(DenseLikelihood(pulsar, {ones})
                                .whitened({pulsar.residuals_s.begin(), pulsar.residuals_s.end()}));
  for (std::size_t row = 0; row < pulsar.size(); ++row) {
    std::vector<double> unit(pulsar.size());
    unit[row] = 1;
    sum += 2 * std::log(plain.coloured(unit)[row]);
  }
  return static_cast<double>(-sum / 2);
}

TEST(NoiseLikelihood, DiffersBetweenModelsAsDenseAlgebraDoes) {
  TimedPulsar first = uneven_pulsars().front();
  // The second column only repeats the first.
  first.design = {.columns = 2, .load = [&] { return std::vector<double>(2 * first.size(), 1); }};
  const NoiseLikelihood likelihood(first, TimingModel::design);
  const double offset = likelihood.log_likelihood(first) - dense_log_likelihood(first);

  std::vector<TimedPulsar> models(5, first);
  models[0].power_laws.clear();
  models[1].power_laws = {{"red", -12, 6, 6}};
  models[2].power_laws.push_back({"common", -13.5, 1, 6});
  models[3].power_laws.push_back({"common", -13.5, 1, 9});
  models[4].backends = {{"only", 1.7, 1e-7, 2e-7}};
  for (std::size_t k = 0; k < models.size(); ++k) {
    const TimedPulsar& model = models[k];
    ASSERT_EQ(likelihood.serves(model), k < 3);
    const double found = k < 3 ? likelihood.log_likelihood(model)
                               : NoiseLikelihood(model, TimingModel::design).log_likelihood(model);
    EXPECT_NEAR(found - offset, dense_log_likelihood(model), 1e-3) << k;
  }
}

}  // namespace
}  // namespace cwswarm::testing
