#include "statistics/searcher.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "cwswarm/errors.hpp"
#include "kernels/simd_target.hpp"
#include "likelihood/coherent.hpp"
#include "likelihood/pulsar_phase.hpp"
#include "search/swarm/full_search.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

using testing::ipta12;
using testing::paper_spectrum;

const std::array coherent_statistics{Statistic::full, Statistic::earth, Statistic::marginal};

void expect_reaches(double value, double maximum) {
  EXPECT_GE(value, maximum - std::min(0.5, 1e-3 * maximum));
}

TEST(Searcher, ReportsThePlainStatisticAtTheReportedParameters) {
  const auto spectrum = paper_spectrum(ipta12());
  for (const Optimizer optimizer : {Optimizer::swarm, Optimizer::pso}) {
    Searcher searcher(
        *spectrum, {.optimizer = optimizer, .iterations = optimizer == Optimizer::pso ? 50U : 0U});
    for (std::uint64_t realization = 0; realization < 6; ++realization) {
      spectrum->set_noise({.realization = realization});
      for (const Statistic statistic :
           {Statistic::full, Statistic::earth, Statistic::marginal, Statistic::fp}) {
        if (statistic == Statistic::marginal && optimizer == Optimizer::pso) continue;
        const Candidate found =
            searcher.maximise(statistic, *spectrum, {.realization = realization});
        EXPECT_NEAR(found.value,
                    value_at_truth(statistic, *spectrum, found.source, found.phases_rad), 1e-9);
        EXPECT_NEAR(found.value,
                    std::accumulate(found.pulsar_shares.begin(), found.pulsar_shares.end(), 0.0),
                    1e-9);
      }
    }
  }
}

TEST(Searcher, RecoversANoiseFreeSourceAnywhereAndAtAnyStrength) {
  const auto spectrum = paper_spectrum(ipta12());
  Searcher searcher(*spectrum, {.effort = 4});
  for (const SkyPosition position :
       {virgo_source().position, SkyPosition{0, -0.3}, {1, pi / 2 - 0.01}}) {
    for (const double h0 : {1e-22, 1e-14, 1e-9}) {
      Source source = testing::virgo_with(h0);
      source.position = position;
      source.frequency_hz = spectrum->grid().frequency_hz(128);  // five whole cycles do not leak
      spectrum->set_zero();
      const std::vector<double> phases_rad = testing::inject(*spectrum, source);
      const Candidate found = searcher.maximise(Statistic::full, *spectrum, {}, {128, 1});
      EXPECT_NEAR(found.value / spectrum->power()[128], 1, 1e-8);
      EXPECT_LT(separation_rad(found.source.position, position), 1e-3);
      EXPECT_TRUE(found.h0_is_constrained);
      EXPECT_NEAR(found.source.h0 / h0, 1, 0.01);
      EXPECT_NEAR(found.source.cos_inclination, source.cos_inclination, 0.02);
      EXPECT_NEAR(wrap_signed(found.phases_rad[0] - phases_rad[0]), 0, 0.01);
    }
  }
}

TEST(Searcher, FitWithAllPhasesNearZeroSaysNothingOfTheStrain) {
  const auto spectrum =
      make_dft_spectrum(ipta12(), {}, single_frequency_grid(5 / EvenSampling().span_s()));
  Source source = testing::virgo_with(1e-11);
  source.frequency_hz = spectrum->grid().frequency_hz(0);
  std::vector<PulsarSignal> signals;
  for (const Pulsar& pulsar : ipta12()) {
    signals.push_back(
        pulsar_signal(source, pulsar, 1e-3 * std::sin(1 + static_cast<double>(signals.size()))));
  }
  spectrum->add_signals(signals);
  EXPECT_FALSE(Searcher(*spectrum, {.effort = 4})
                   .maximise(Statistic::full, *spectrum, {})
                   .h0_is_constrained);
}

// The strong pulsars need an amplitude that is practically infinite, and the weak ones a finite
// one.
TEST(Searcher, FitsExactlyWhenSensitivitiesSpanFourDecades) {
  RandomStream random({.seed = 7}, Purpose::noise);
  const auto patterns = antenna_patterns(ipta12(), virgo_source().position);
  const Amplitudes wave = amplitudes_of(testing::virgo_with(1e-10));
  std::vector<Projection> slice;
  for (const AntennaPattern& pattern : patterns) {
    const double weakness = slice.size() < 4 ? 1 : 1e-4;
    const Metric metric{.axis = std::polar(1.0, random.uniform(0, two_pi)),
                        .major = 1e8 * weakness,
                        .minor = 0.7e8 * weakness};
    const double phase_rad = random.uniform(1, 2) * 1e-4 / weakness;
    slice.push_back(
        {metric.whiten(earth_term(pattern, wave) * (1.0 - std::polar(1.0, -phase_rad))), metric});
  }
  testing::GivenSpectrum spectrum(ipta12(), slice, false);
  expect_reaches(Searcher(spectrum, {.effort = 4}).maximise(Statistic::full, spectrum, {}).value,
                 spectrum.power()[0]);
}

// In a small array nothing but the bound rules out a peak.
TEST(Searcher, EveryBinWithABoundAboveTheResultIsWithinReachOfASearchedOne) {
  const auto spectrum = paper_spectrum(ipta12());
  Fitter fitter(spectrum->pulsars(), {});
  PeakSwarm swarm(*spectrum, {});
  std::size_t open_bins = 0;
  for (std::uint64_t realization = 0; realization < 20; ++realization) {
    spectrum->set_noise({.realization = realization});
    BinBounds bounds;
    bounds.set_to_power(*spectrum, spectrum->grid().all());
    fitter.start(PulsarTerms::maximised, *spectrum, bounds[bounds.highest_bin()]);
    RandomStream random({}, Purpose::search);
    const double value = FullSearch({}, swarm).run(fitter, *spectrum, bounds, random).value;
    for (std::size_t bin = 0; bin < spectrum->grid().count; ++bin) {
      if (spectrum->power()[bin] <= value) continue;
      ++open_bins;
      EXPECT_TRUE(std::ranges::any_of(swarm.explored_peaks(), [&](const ExploredPeak& explored) {
        return explored.starts > 0 && explored.peak.bins.first <= bin &&
               bin < explored.peak.bins.end();
      })) << bin;
    }
  }
  EXPECT_GT(open_bins, 20U);
}

TEST(Searcher, TheBoundOfTheMarginalLiesJustAboveThePlainOne) {
  for (const float amplitude : {0.0F, 0.3F, 1.7F, 7.9F, 8.1F, 40.0F}) {
    const std::array<PulsarDatum, 2> data{{{.whitened_re = amplitude}, {.whitened_im = 2}}};
    const double plain = isotropic_marginal_bound(data[0].power()) + isotropic_marginal_bound(4);
    EXPECT_GE(marginal_bound(data), plain - 1e-12);
    EXPECT_LT(marginal_bound(data), plain + 0.01);
  }
}

/// More pulsars than ipta30, so that most peaks of the bound are given up unseen.
std::vector<Pulsar> large_array() {
  RandomStream random({.seed = 11}, Purpose::sky_scramble);
  std::vector<Pulsar> pulsars(64, ipta12().front());
  for (Pulsar& pulsar : pulsars) {
    pulsar.position = random.isotropic_position();
    pulsar.rms_s = random.uniform(100e-9, 800e-9);
  }
  return pulsars;
}

TEST(Searcher, PrunedSearchOfALargeArrayIsAsGoodAsSearchingEveryBin) {
  const auto spectrum = paper_spectrum(large_array(), 2e-8, 3e-8);
  Searcher pruned(*spectrum, {});
  Searcher each(*spectrum, {.iterations = 1});
  for (std::uint64_t realization = 0; realization < 2; ++realization) {
    spectrum->set_noise({.seed = 12, .realization = realization});
    for (const Statistic statistic : {Statistic::full, Statistic::marginal}) {
      double highest = 0;
      for (std::size_t bin = 0; bin < spectrum->grid().count; ++bin)
        highest = std::max(highest, each.maximise(statistic, *spectrum, {}, {bin, 1}).value);
      expect_reaches(pruned.maximise(statistic, *spectrum, {}).value, highest);
    }
  }
}

// No wave fits the highest peak, so its chi-square says nothing about that of the source.
TEST(Searcher, ASourceIsFoundBelowAPeakThatNoWaveFits) {
  const auto spectrum = paper_spectrum(large_array(), 1e-8, 6e-8);
  spectrum->set_noise({.seed = 13});
  Source source = testing::virgo_with(1e-14);
  source.frequency_hz = spectrum->grid().frequency_hz(30);
  const std::vector<double> phases_rad = testing::inject(*spectrum, source);
  const double source_power = spectrum->power()[30];

  const std::size_t other_bin = spectrum->grid().count - 30;
  RandomStream random({.seed = 13}, Purpose::source);
  std::vector<PulsarSignal> signals(spectrum->pulsars().size());
  for (std::size_t j = 0; j < signals.size(); ++j) {
    signals[j].earth_term = {.frequency_hz = spectrum->grid().frequency_hz(other_bin),
                             .amplitude_s = std::polar(1.0, random.uniform(0, two_pi))};
    signals[j].earth_term.amplitude_s *=
        std::sqrt(1.1 * source_power / static_cast<double>(signals.size())) /
        spectrum->snr(j, signals[j]);
  }
  spectrum->add_signals(signals);
  ASSERT_GT(spectrum->power()[other_bin], spectrum->power()[30]);
  for (const Statistic statistic : {Statistic::full, Statistic::marginal}) {
    const Candidate found = Searcher(*spectrum, {}).maximise(statistic, *spectrum, {});
    EXPECT_NEAR(static_cast<double>(found.bin), 30, 4);
    expect_reaches(found.value, value_at_truth(statistic, *spectrum, source, phases_rad));
  }
}

// Which pulsars are weak must follow the data, or here all of them would be left out.
TEST(Searcher, ALargeArrayFitsAFaintNoiseFreeSource) {
  const auto spectrum =
      make_dft_spectrum(large_array(), {}, single_frequency_grid(5 / EvenSampling().span_s()));
  Source source = testing::virgo_with(1e-20);
  source.frequency_hz = spectrum->grid().frequency_hz(0);
  testing::inject(*spectrum, source);
  const Candidate found = Searcher(*spectrum, {}).maximise(Statistic::full, *spectrum, {});
  EXPECT_NEAR(found.value / spectrum->power()[0], 1, 1e-4);
}

TEST(Searcher, AGridThatIsUsedOnceFindsTheSameMaxima) {
  const auto spectrum = paper_spectrum(built_in_array("ipta30").value(), 2e-8, 6e-8);
  Searcher thorough(*spectrum, {});
  Searcher quick(*spectrum, {.array_used_once = true});
  for (std::uint64_t realization = 0; realization < 10; ++realization) {
    spectrum->set_noise({.seed = 14, .realization = realization});
    for (const Statistic statistic : {Statistic::earth, Statistic::marginal}) {
      expect_reaches(quick.maximise(statistic, *spectrum, {}).value,
                     thorough.maximise(statistic, *spectrum, {}).value);
    }
  }
}

TEST(Searcher, PrunedSearchIsAsGoodAsSearchingEveryBin) {
  const auto spectrum = paper_spectrum(ipta12(), 2e-8, 2.8e-8);
  Searcher pruned(*spectrum, {.effort = 3});
  Searcher each(*spectrum, {.effort = 0.5});
  for (std::uint64_t realization = 0; realization < 3; ++realization) {
    spectrum->set_noise({.seed = 2, .realization = realization});
    for (const Statistic statistic : coherent_statistics) {
      double highest = 0;
      for (std::size_t bin = 0; bin < spectrum->grid().count; ++bin) {
        highest = std::max(highest, each.maximise(statistic, *spectrum, {}, {bin, 1}).value);
      }
      expect_reaches(pruned.maximise(statistic, *spectrum, {}).value, highest);
    }
  }
}

TEST(Searcher, EarthTermIsAtLeastTheBestOfADenseSkyUnderAnyMetric) {
  RandomStream random({.seed = 3}, Purpose::noise);
  for (const double axis_ratio : {1.0, 0.5, 0.05, 0.0}) {
    std::vector<Projection> slice(12);
    for (Projection& projection : slice)
      projection = testing::random_projection(random, axis_ratio);
    testing::GivenSpectrum spectrum(ipta12(), slice, axis_ratio == 1);
    double highest = 0;
    for (unsigned long i = 0; i < 3000; ++i) {
      highest = std::max(highest,
                         earth_fit(slice, antenna_patterns(ipta12(), spiral_point(i, 3000))).value);
    }
    expect_reaches(Searcher(spectrum, {}).maximise(Statistic::earth, spectrum, {}).value, highest);
  }
}

/// ipta12 with one pulsar far more precise than the others, of which two are three degrees apart.
std::vector<Pulsar> lopsided_array() {
  std::vector<Pulsar> pulsars = ipta12();
  for (Pulsar& pulsar : pulsars) pulsar.rms_s = 500e-9;
  pulsars[0].rms_s = 10e-9;
  pulsars[2].position = {pulsars[1].position.ra_rad + 0.05, pulsars[1].position.dec_rad};
  return pulsars;
}

// The precise pulsar is silent, so the weak ones decide. Without noise the maximum is the power.
TEST(Searcher, EarthTermIsFoundBesideWeakPulsars) {
  const std::vector<Pulsar> pulsars = lopsided_array();
  const auto spectrum =
      make_dft_spectrum(pulsars, {}, single_frequency_grid(5 / EvenSampling().span_s()));
  Searcher searcher(*spectrum, {});
  RandomStream random({.seed = 9}, Purpose::source);
  constexpr int sources = 400;
  int missed = 0;
  for (int i = 0; i < sources; ++i) {
    const auto patterns =
        antenna_patterns(pulsars, sky_position(unit_vector(pulsars[1].position) +
                                               0.05 * unit_vector(random.isotropic_position())));
    const Amplitudes wave{1e-6 * patterns[0].cross, -1e-6 * patterns[0].plus};
    std::vector<PulsarSignal> signals(pulsars.size());
    for (std::size_t j = 0; j < pulsars.size(); ++j) {
      signals[j].earth_term = {.frequency_hz = spectrum->grid().frequency_hz(0),
                               .amplitude_s = earth_term(patterns[j], wave)};
    }
    spectrum->set_zero();
    spectrum->add_signals(signals);
    if (searcher.maximise(Statistic::earth, *spectrum, {}).value < 0.999 * spectrum->power()[0])
      ++missed;
  }
  EXPECT_LE(missed, 4 + 3 * 2);  // 1% of the sources, and three standard deviations of that
}

TEST(Searcher, MarginalIsAtLeastItsValueAtTheEarthTermsMaximum) {
  const auto spectrum = paper_spectrum(lopsided_array(), 2e-8, 6e-8);
  Searcher searcher(*spectrum, {});
  for (std::uint64_t realization = 0; realization < 30; ++realization) {
    spectrum->set_noise({.seed = 10, .realization = realization});
    const Source source = searcher.maximise(Statistic::earth, *spectrum, {}).source;
    expect_reaches(searcher.maximise(Statistic::marginal, *spectrum, {}).value,
                   value_at_truth(Statistic::marginal, *spectrum, source, {}));
  }
}

TEST(Searcher, BitsDependOnNeitherThreadsNorEarlierSearches) {
  const auto spectrum = paper_spectrum(ipta12());
  for (const Optimizer optimizer : {Optimizer::swarm, Optimizer::pso}) {
    // Enough particles for the threads to be used.
    const SearcherSettings settings{.optimizer = optimizer,
                                    .particles = optimizer == Optimizer::pso ? 8000U : 1000U,
                                    .iterations = 2};
    SearcherSettings threaded = settings;
    threaded.threads = 3;
    Searcher used(*spectrum, threaded);
    for (std::uint64_t realization = 0; realization < 3; ++realization) {
      spectrum->set_noise({.realization = realization});
      for (const Statistic statistic : coherent_statistics) {
        if (statistic == Statistic::marginal && optimizer == Optimizer::pso) continue;
        Searcher fresh(*spectrum, settings);
        const Candidate expected = fresh.maximise(statistic, *spectrum, {.seed = realization});
        const Candidate found = used.maximise(statistic, *spectrum, {.seed = realization});
        EXPECT_EQ(found.value, expected.value);
        EXPECT_EQ(found.source.position.ra_rad, expected.source.position.ra_rad);
        EXPECT_EQ(found.phases_rad, expected.phases_rad);
      }
    }
  }
}

TEST(Searcher, EveryInstructionSetFindsTheSameMaximum) {
  const auto spectrum = paper_spectrum(ipta12());
  spectrum->set_noise({.seed = 4});
  testing::inject(*spectrum, testing::virgo_with(4e-15));
  for (const Statistic statistic : coherent_statistics) {
    std::vector<double> values;
    for (const std::string& target : available_simd_targets()) {
      use_simd_target(target);
      EXPECT_EQ(current_simd_target(), target);
      values.push_back(Searcher(*spectrum, {}).maximise(statistic, *spectrum, {}).value);
      EXPECT_NEAR(values.back(), values.front(), 0.01) << target;
    }
  }
  use_simd_target(available_simd_targets().front());
  EXPECT_THROW(use_simd_target("abacus"), InputError);
}

TEST(Searcher, FixedPositionStaysAndBeatsTheTruthEvenOnAPulsar) {
  const auto spectrum = paper_spectrum(ipta12());
  const SkyPosition pulsar = ipta12()[3].position;
  for (const SkyPosition position :
       {virgo_source().position, pulsar, {pulsar.ra_rad + 1e-7, pulsar.dec_rad}}) {
    Source source = testing::virgo_with(4e-15);
    source.position = position;
    spectrum->set_noise({.seed = 5});
    const std::vector<double> phases_rad = testing::inject(*spectrum, source);
    Searcher searcher(*spectrum, {.fixed_position = position});
    for (const Statistic statistic : coherent_statistics) {
      const Candidate found = searcher.maximise(statistic, *spectrum, {});
      EXPECT_EQ(found.source.position.ra_rad, position.ra_rad);
      EXPECT_EQ(found.source.position.dec_rad, position.dec_rad);
      EXPECT_GE(found.value, value_at_truth(statistic, *spectrum, source, phases_rad) - 1e-6);
      EXPECT_NEAR(sky_profile(statistic, *spectrum, found.bin, {&position, 1})[0], found.value,
                  0.01);
    }
  }
}

TEST(Searcher, ZeroDataAndDegenerateArraysGiveFiniteResults) {
  std::vector<Pulsar> stacked = ipta12();
  stacked.resize(3);
  for (Pulsar& pulsar : stacked) pulsar.position = {1, 0.5};
  for (const std::vector<Pulsar>& pulsars : {ipta12(), stacked}) {
    const auto spectrum = paper_spectrum(pulsars, 1e-8, 2e-8);
    Searcher searcher(*spectrum, {});
    for (const bool noisy : {false, true}) {
      if (noisy) spectrum->set_noise({});
      for (const Statistic statistic : coherent_statistics) {
        const Candidate found = searcher.maximise(statistic, *spectrum, {});
        EXPECT_GE(found.value, noisy ? 1 : -1e-3);
        EXPECT_LE(found.value, spectrum->power()[found.bin] + 1e-9);
        EXPECT_TRUE(std::isfinite(found.source.position.dec_rad + found.source.h0));
      }
    }
  }
}

TEST(Searcher, PapersOptimiserReachesTheMaximumOfAStrongSignal) {
  const auto spectrum = paper_spectrum(ipta12());
  spectrum->set_noise({.seed = 6});
  testing::inject(*spectrum, testing::virgo_with(1.3339e-14));
  for (const Statistic statistic : {Statistic::full, Statistic::earth}) {
    const double maximum = Searcher(*spectrum, {}).maximise(statistic, *spectrum, {}).value;
    const Candidate found = Searcher(*spectrum, {.optimizer = Optimizer::pso, .runs = 3})
                                .maximise(statistic, *spectrum, {});
    EXPECT_NEAR(found.value, maximum, 1e-3 * maximum);  // the paper's own criterion
  }
}

// A short flight seldom converges, so the runs differ. Run n is the same however many follow it.
TEST(Searcher, SeveralRunsReportTheirBestAndTheirWorst) {
  const auto spectrum = paper_spectrum(ipta12());
  spectrum->set_noise({.seed = 6});
  const auto with_runs = [&](std::size_t runs) {
    return Searcher(*spectrum, {.optimizer = Optimizer::pso, .iterations = 5, .runs = runs})
        .maximise(Statistic::full, *spectrum, {});
  };
  const Candidate one = with_runs(1);
  const Candidate two = with_runs(2);
  const Candidate many = with_runs(8);
  EXPECT_EQ(one.worst_run_value, one.value);
  EXPECT_LT(two.worst_run_value, two.value);
  EXPECT_TRUE(one.value == two.value || one.value == two.worst_run_value);
  EXPECT_GT(many.worst_run_value, 0);
  EXPECT_LE(many.worst_run_value, two.worst_run_value);
  EXPECT_GE(many.value, two.value);
}

TEST(Searcher, RefusesWhatItCannotSearch) {
  EXPECT_THROW(check_searchable(Statistic::full, {}, 2), InputError);
  EXPECT_NO_THROW(check_searchable(Statistic::fp, {}, 1));
  EXPECT_THROW(check_searchable(Statistic::marginal, {.optimizer = Optimizer::pso}, 12),
               InputError);
}

}  // namespace
}  // namespace cwswarm
