#include "campaign/spectrum_view.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "campaign/arrays.hpp"

namespace cwswarm::testing {
namespace {

std::unique_ptr<ArraySpectrum> noisy_virgo(double snr) {
  auto data = spectrum_of(narrow_ipta12());
  data->set_noise({.seed = 4});
  data->add_signals(draw_signal(virgo_injection({Strength::Kind::snr, snr}), *data, {}).signals);
  return data;
}

double maximum_of(Statistic statistic, Spectrum& data) {
  return Searcher(data, {}).maximise(statistic, data, {}).value;
}

TEST(SpectrumView, WithoutAPulsarEqualsTheArrayThatNeverHadIt) {
  SearchedArray array = narrow_ipta12();
  std::vector<std::vector<double>> residuals_s;
  for (std::size_t j = 0; j < array.pulsars.size(); ++j) {
    residuals_s.push_back(
        white_noise_s({}, j, array.pulsars[j].rms_s.value(), paper_sampling.epochs));
  }
  const auto whole = make_dft_spectrum(array.pulsars, paper_sampling, array.grid, residuals_s);
  array.pulsars.erase(array.pulsars.begin() + 3);
  residuals_s.erase(residuals_s.begin() + 3);
  const auto smaller = make_dft_spectrum(array.pulsars, paper_sampling, array.grid, residuals_s);
  SpectrumView view = SpectrumView::without_pulsar(*whole, 3);
  for (std::size_t bin = 0; bin < array.grid.count; bin += 37) {
    EXPECT_NEAR(view.power()[bin], smaller->power()[bin], 1e-8);
  }
  EXPECT_NEAR(maximum_of(Statistic::earth, view), maximum_of(Statistic::earth, *smaller), 1e-3);
}

TEST(SpectrumView, ScramblesKeepThePowerAndBreakTheCoherence) {
  const auto data = noisy_virgo(100);
  const double power = maximum_of(Statistic::fp, *data);
  const double coherent = maximum_of(Statistic::full, *data);
  for (const auto make : {SpectrumView::sky_scrambled, SpectrumView::phase_shifted}) {
    std::vector<double> values;
    for (std::uint64_t i = 0; i < 5; ++i) {
      SpectrumView view = make(*data, {1, 0, i});
      EXPECT_NEAR(maximum_of(Statistic::fp, view), power, 1e-9 * power);
      values.push_back(maximum_of(Statistic::full, view));
    }
    EXPECT_LT(*std::max_element(values.begin(), values.end()), coherent - 1);
    EXPECT_NE(values[0], values[1]);
  }
}

}  // namespace
}  // namespace cwswarm::testing
