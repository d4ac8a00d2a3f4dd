#include "spectrum/likelihood_spectrum.hpp"

#include <algorithm>

#include "spectrum/dense_likelihood.hpp"
#include "spectrum/pulsar_fit.hpp"
#include "support/refusal.hpp"

namespace cwswarm {
namespace {

using testing::DenseLikelihood;
using DenseColumn = DenseLikelihood::Column;

constexpr double array_start_s = 53000 * day_s;
constexpr double array_span_s = 16 * year_s;

/// Irregular epochs with a gap, two backends, groups of one to three, and every kind of noise.
TimedPulsar irregular_pulsar(std::uint64_t seed, double years) {
  RandomStream random({.seed = seed}, Purpose::source);
  TimedPulsar pulsar{.pulsar = {.name = "P" + std::to_string(seed)},
                     .backends = {{"a", 1.2, 2e-7, 0, 5e-7}, {"b", 0.9, 0, 3e-7, 1e-7}},
                     .power_laws = {{"red", -13.3, 4.3, 8},
                                    {"dm", -13.5, 2, 5, 2},
                                    {"common", -14.5, 4.3, 4, 0, array_span_s}}};
  constexpr int epochs = 50;
  for (int epoch = 0; epoch < epochs; ++epoch) {
    if (epoch > 20 && epoch < 28) continue;
    const double time_s =
        array_start_s + array_span_s - years * year_s * (1 - (epoch + random.uniform()) / epochs);
    for (int row = 0; row <= epoch % 4; ++row) {
      pulsar.times_s.push_back(time_s + 0.4 * row);  // the fourth starts a group of its own
      pulsar.uncertainties_s.push_back(random.uniform(1e-7, 1e-6));
      pulsar.residuals_s.push_back(1e-6 * random.normal());
      pulsar.radio_mhz.push_back(random.uniform(700, 2000));
      pulsar.backend_of.push_back(epoch % 3 == 0 ? 1 : 0);
    }
  }
  return pulsar;
}

DenseColumn tone_at_rows(const TimedPulsar& pulsar, double frequency_hz,
                         std::complex<double> amplitude, double origin_s) {
  DenseColumn column;
  for (const double time_s : pulsar.times_s) {
    const long double phase =
        2 * std::numbers::pi_v<long double> * frequency_hz * (time_s - origin_s);
    column.push_back(amplitude.real() * std::cos(phase) - amplitude.imag() * std::sin(phase));
  }
  return column;
}

std::vector<DenseColumn> astrometric_design(const TimedPulsar& pulsar) {
  std::vector<DenseColumn> design(3);
  for (const double time_s : pulsar.times_s) {
    for (int power = 0; power < 3; ++power)
      design[power].push_back(std::pow((time_s - pulsar.times_s[0]) / year_s, power));
  }
  for (const double per_year : {1.0, 2.0}) {
    design.push_back(tone_at_rows(pulsar, per_year / year_s, 1, array_start_s));
    design.push_back(tone_at_rows(pulsar, per_year / year_s, {0, 1}, array_start_s));
  }
  return design;
}

/// Has 1 / yr, where the pulsars are blind, on the grid.
FrequencyGrid test_grid(std::size_t oversample = 4) {
  return band_grid(array_span_s, oversample, 1 / array_span_s, 50e-9);
}

std::unique_ptr<ArraySpectrum> likelihood_of(const std::vector<TimedPulsar>& timed,
                                             const FrequencyGrid& grid = test_grid(),
                                             TimingModel model = TimingModel::astrometric) {
  const NodeLattice lattice = node_lattice(grid, array_start_s, array_start_s + array_span_s);
  std::vector<Pulsar> pulsars;
  std::vector<CompressedPulsar> compressed;
  for (const TimedPulsar& pulsar : timed) {
    pulsars.push_back(pulsar.pulsar);
    compressed.push_back(
        CompressedPulsar::unpacked(PulsarFit(pulsar, model, lattice).compressed().packed()));
  }
  return make_likelihood_spectrum(pulsars, lattice, compressed);
}

double dot_of(std::complex<double> a, std::complex<double> b) {
  return a.real() * b.real() + a.imag() * b.imag();
}

/// b and M in every bin, through three tones that fix them both.
void expect_dense_projections(const TimedPulsar& pulsar, const DenseLikelihood& dense,
                              ArraySpectrum& spectrum) {
  const DenseColumn data = dense.whitened({pulsar.residuals_s.begin(), pulsar.residuals_s.end()});
  for (std::size_t bin = 0; bin < spectrum.grid().count; ++bin) {
    const Projection projection = slice_at(spectrum, bin)[0];
    for (const std::complex<double> s : {std::complex(1e-6, 0.0), {0, 1e-6}, {1e-6, 1e-6}}) {
      const DenseColumn tone =
          dense.whitened(tone_at_rows(pulsar, spectrum.grid().frequency_hz(bin), s,
                                      array_start_s + spectrum.reference_time_s()));
      const std::complex<double> model = projection.metric.whiten(s);
      // A tone of this size has a squared S/N of about 200 where nothing absorbs it.
      const auto squared_snr = static_cast<double>(DenseLikelihood::dot(tone, tone));
      ASSERT_NEAR(std::norm(model), squared_snr, 1e-9 + 1e-9 * squared_snr) << bin;
      const bool dropped = projection.metric.minor == 0;
      ASSERT_NEAR(dot_of(model, projection.whitened), DenseLikelihood::dot(tone, data),
                  dropped ? 1e-4 : 1e-8)
          << bin;
    }
  }
}

TEST(NodeLattice, ReproducesEveryToneOfTheBand) {
  const NodeLattice lattice =
      node_lattice(test_grid(), array_start_s, array_start_s + array_span_s);
  for (const double time_s : irregular_pulsar(1, 16).times_s) {
    for (const double frequency_hz : {0.0, 0.4 * lattice.highest_hz(), lattice.highest_hz()}) {
      std::complex<double> sum;
      for (std::int64_t k = 0, node = lattice.first_node(time_s); k < 15; ++k, ++node) {
        const double lag_s =
            static_cast<double>(node) * lattice.spacing_s() - (time_s - lattice.reference_s);
        sum += std::polar(lattice.kernel(time_s, node), two_pi * frequency_hz * lag_s);
      }
      ASSERT_LT(std::abs(sum / lattice.gain(frequency_hz) - 1.0), 1e-12);
    }
  }
}

TEST(LikelihoodSpectrum, EqualsDenseLinearAlgebraOnEveryGrid) {
  for (const double years : {16.0, 3.0}) {
    const TimedPulsar pulsar = irregular_pulsar(2, years);
    const DenseLikelihood dense(pulsar, astrometric_design(pulsar));
    for (const FrequencyGrid& grid : {test_grid(), test_grid(1), single_frequency_grid(7.7e-9)}) {
      expect_dense_projections(pulsar, dense, *likelihood_of({pulsar}, grid));
    }
    const DenseColumn data = dense.whitened({pulsar.residuals_s.begin(), pulsar.residuals_s.end()});
    const PulsarFit fit(pulsar, TimingModel::astrometric,
                        node_lattice(test_grid(), array_start_s, array_start_s + array_span_s));
    EXPECT_NEAR(fit.compressed().chi_square / DenseLikelihood::dot(data, data), 1, 1e-10);
  }
}

TEST(LikelihoodSpectrum, WhiteNoiseAloneNeedsNoModelColumns) {
  TimedPulsar pulsar = irregular_pulsar(14, 16);
  pulsar.power_laws.clear();
  expect_dense_projections(pulsar, DenseLikelihood(pulsar, {}),
                           *likelihood_of({pulsar}, test_grid(), TimingModel::none));
}

TEST(LikelihoodSpectrum, KeepsItsDigitsUnderRedNoiseFarAboveTheWhite) {
  TimedPulsar pulsar = irregular_pulsar(3, 16);
  pulsar.power_laws = {{"red", -12.5, 6.5, 12}};  // milliseconds at 1 / span
  const DenseLikelihood dense(pulsar, {});
  RandomStream({}, Purpose::noise).fill_normal(pulsar.residuals_s);
  pulsar.residuals_s = dense.coloured(pulsar.residuals_s);
  expect_dense_projections(pulsar, dense, *likelihood_of({pulsar}, test_grid(), TimingModel::none));
}

TEST(LikelihoodSpectrum, DesignColumnsMayBeUnscaledRepeatedOrZero) {
  TimedPulsar pulsar = irregular_pulsar(4, 12);
  const std::vector<DenseColumn> design = astrometric_design(pulsar);
  std::vector<double> matrix(pulsar.size());
  for (std::size_t k = 0; k <= design.size(); ++k) {
    for (const long double value : design[k % design.size()]) {
      matrix.push_back(static_cast<double>(value) * std::pow(1e7, static_cast<double>(k) - 4));
    }
  }
  pulsar.design = {.columns = design.size() + 2, .load = [&matrix] { return matrix; }};
  expect_dense_projections(pulsar, DenseLikelihood(pulsar, design),
                           *likelihood_of({pulsar}, test_grid(), TimingModel::design));
}

TEST(LikelihoodSpectrum, AKnownDelayIsTakenOutOfTheResiduals) {
  TimedPulsar pulsar = irregular_pulsar(5, 16);
  const double before = likelihood_of({pulsar})->power()[9];
  KnownDelay& delay = pulsar.delays.emplace_back();
  for (std::size_t i = 0; i < pulsar.size(); ++i) {
    delay.delays_s.push_back(1e-2 / pulsar.radio_mhz[i]);
    pulsar.residuals_s[i] += delay.delays_s.back();
  }
  EXPECT_NEAR(likelihood_of({pulsar})->power()[9], before, 1e-7);
}

TEST(LikelihoodSpectrum, TransformAgreesWithDirectSums) {
  for (const FrequencyGrid& grid : {test_grid(), test_grid(1), single_frequency_grid(2e-8)}) {
    const auto spectrum = likelihood_of({irregular_pulsar(6, 16), irregular_pulsar(7, 3)}, grid);
    spectrum->set_noise({.seed = 1});
    std::vector<Projection> swept(2);
    for (std::size_t bin = 0; bin < grid.count; ++bin) {
      const std::vector<Projection> direct = slice_at(*spectrum, bin);
      spectrum->swept_slice(bin, 1, swept);
      for (std::size_t j = 0; j < 2; ++j)
        ASSERT_LT(std::abs(direct[j].whitened - swept[j].whitened), 1e-8);
      ASSERT_NEAR(spectrum->power()[bin],
                  std::norm(direct[0].whitened) + std::norm(direct[1].whitened), 1e-8);
    }
  }
}

TEST(LikelihoodSpectrum, InjectionEqualsTheSignalAddedInTime) {
  TimedPulsar pulsar = irregular_pulsar(8, 11);
  const PulsarSignal signal{.earth_term = {17.3e-9, {3e-7, -4e-7}},
                            .pulsar_term = {0.9e-9, {2e-6, 1e-6}}};
  const auto injected = likelihood_of({pulsar});
  injected->add_signals({&signal, 1});
  DenseColumn wave;
  for (std::size_t i = 0; i < pulsar.size(); ++i) {
    wave.push_back(signal.residual_s(pulsar.times_s[i] - array_start_s));
    pulsar.residuals_s[i] += static_cast<double>(wave.back());
  }
  const DenseLikelihood dense(pulsar, astrometric_design(pulsar));
  expect_dense_projections(pulsar, dense, *injected);
  wave = dense.whitened(wave);
  EXPECT_NEAR(injected->snr(0, signal), std::sqrt(DenseLikelihood::dot(wave, wave)), 1e-8);

  const PulsarSignal too_high{.earth_term = {1e-6, 1}, .pulsar_term = {1e-6, 0}};
  EXPECT_TRUE(testing::refuses_with([&] { injected->add_signals({&too_high, 1}); }, {"--fmax"}));
}

TEST(LikelihoodSpectrum, NoiseIsChiSquareInEveryBinHoweverBlind) {
  const auto spectrum =
      likelihood_of({irregular_pulsar(9, 16), irregular_pulsar(10, 9), irregular_pulsar(11, 2.5)});
  constexpr std::uint64_t draws = 3000;
  std::vector<double> mean(spectrum->grid().count);
  for (std::uint64_t draw = 0; draw < draws; ++draw) {
    spectrum->set_noise({.seed = 2, .realization = draw});
    const std::span<const double> power = spectrum->power();
    for (std::size_t bin = 0; bin < mean.size(); ++bin) mean[bin] += power[bin] / draws;
  }
  std::size_t complete_bins = 0;
  for (std::size_t bin = 0; bin < mean.size(); ++bin) {
    double freedom = 0;
    for (const Projection& p : slice_at(*spectrum, bin))
      freedom += (p.metric.major > 0 ? 1 : 0) + (p.metric.minor > 0 ? 1 : 0);
    complete_bins += freedom == 6 ? 1 : 0;
    EXPECT_NEAR(mean[bin], freedom, 4.5 * std::sqrt(2 * freedom / draws)) << bin;
  }
  EXPECT_EQ(mean[spectrum->grid().nearest_bin(1 / year_s)], 0);
  EXPECT_GT(complete_bins, mean.size() * 9 / 10);
}

/// The largest gap between two empirical distributions.
double kolmogorov_distance(std::vector<double> a, std::vector<double> b) {
  std::sort(a.begin(), a.end());
  std::sort(b.begin(), b.end());
  double distance = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const auto below = static_cast<double>(std::upper_bound(b.begin(), b.end(), a[i]) - b.begin());
    distance =
        std::max(distance, std::abs(below / static_cast<double>(b.size()) -
                                    static_cast<double>(i + 1) / static_cast<double>(a.size())));
  }
  return distance;
}

// The maximum over the band depends on how the bins are correlated, as a threshold does.
TEST(LikelihoodSpectrum, CompressedDrawsAreDistributedAsDrawsInTime) {
  TimedPulsar pulsar = irregular_pulsar(12, 13);
  const DenseLikelihood dense(pulsar, {});
  const auto spectrum = likelihood_of({pulsar});
  const auto peak = [](ArraySpectrum& one) {
    return *std::max_element(one.power().begin(), one.power().end());
  };
  constexpr std::uint64_t draws = 600;
  std::vector<double> compressed;
  std::vector<double> in_time;
  for (std::uint64_t draw = 0; draw < draws; ++draw) {
    spectrum->set_noise({.seed = 3, .realization = draw});
    compressed.push_back(peak(*spectrum));
    RandomStream({.seed = 4, .realization = draw}, Purpose::noise).fill_normal(pulsar.residuals_s);
    pulsar.residuals_s = dense.coloured(pulsar.residuals_s);
    in_time.push_back(peak(*likelihood_of({pulsar})));
  }
  EXPECT_LT(kolmogorov_distance(compressed, in_time), 1.95 * std::sqrt(2.0 / draws));  // p = 0.001
}

TEST(LikelihoodSpectrum, BitsDoNotDependOnEarlierCalls) {
  const std::vector<TimedPulsar> pulsars{irregular_pulsar(13, 10)};
  const PulsarSignal signal{.earth_term = {1e-8, 1e-6}, .pulsar_term = {8e-9, -1e-6}};
  const PulsarSignal other{.earth_term = {2e-8, 1e-6}, .pulsar_term = {2e-8, -1e-7}};
  const auto fresh = likelihood_of(pulsars);
  const auto used = likelihood_of(pulsars);
  used->add_signals({&other, 1});
  slice_at(*used, 3);
  for (ArraySpectrum* spectrum : {fresh.get(), used.get()}) {
    spectrum->set_noise({.seed = 5});
    spectrum->add_signals({&signal, 1});
  }
  used->power();
  EXPECT_EQ(slice_at(*fresh, 20)[0].whitened, slice_at(*used, 20)[0].whitened);
}

}  // namespace
}  // namespace cwswarm
