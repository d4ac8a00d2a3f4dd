#include "kernels/kernels.hpp"

#include <gtest/gtest.h>

#include "kernels/simd_target.hpp"
#include "likelihood/coherent.hpp"
#include "likelihood/pulsar_phase.hpp"
#include "search/fitter.hpp"
#include "search/particle_moves.hpp"
#include "search/sky/sky_cover.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

/// Runs each test on every instruction set that this CPU has.
class Kernels : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { use_simd_target(GetParam()); }
  void TearDown() override { use_simd_target(available_simd_targets().front()); }

  /// Noise, and a wave of about this S/N per pulsar.
  testing::GivenSpectrum make_data(double axis_ratio, double snr) {
    const auto patterns = antenna_patterns(pulsars_, virgo_source().position);
    const Amplitudes wave = amplitudes_of(testing::virgo_with(2e-15 * snr));
    slice_.clear();
    for (const AntennaPattern& pattern : patterns) {
      Projection projection = testing::random_projection(random_, axis_ratio);
      projection.whitened += projection.metric.whiten(
          earth_term(pattern, wave) * (1.0 - std::polar(1.0, random_.uniform(0, two_pi))));
      slice_.push_back(projection);
    }
    return {pulsars_, slice_, axis_ratio == 1};
  }

  /// Anywhere, next to pulsars too, with axes at any angle, and amplitudes from small to large.
  Swarm random_swarm(Fitter& fitter, double typical_t) {
    Swarm swarm;
    for (std::size_t i = 0; i < 2 * block_size; ++i) {
      Vector3 direction = unit_vector(random_.isotropic_position());
      if (i % 4 == 0)
        direction = normalised(0.02 * direction + unit_vector(pulsars_[i % 12].position));
      Particle particle = particle_at(
          {.direction = direction,
           .north = normalised(cross(direction, unit_vector(random_.isotropic_position())))});
      const std::complex<float> plus =
          std::polar(0.8F, static_cast<float>(random_.uniform(0, two_pi)));
      const std::complex<float> other =
          std::polar(0.6F, static_cast<float>(random_.uniform(0, two_pi)));
      particle.fields[Particle::plus_re] = plus.real();
      particle.fields[Particle::plus_im] = plus.imag();
      particle.fields[Particle::cross_re] = other.real();
      particle.fields[Particle::cross_im] = other.imag();
      particle.fields[Particle::inverse_amplitude] = static_cast<float>(
          (i % 2 == 0 ? 1 : -1) * typical_t * std::pow(10, random_.uniform(-1, 1)));
      particle.table_row = fitter.table().row_of(0);
      swarm.add(particle);
    }
    return swarm;
  }

  [[nodiscard]] double plain_value(PulsarTerms terms, const TrialWave& wave) const {
    const auto patterns = antenna_patterns(pulsars_, wave.position);
    double value = 0;
    for (std::size_t j = 0; j < slice_.size(); ++j) {
      const Projection& projection = slice_[j];
      const std::complex<double> earth = earth_term(patterns[j], wave.amplitudes);
      if (terms == PulsarTerms::averaged) {
        value += marginal_term(projection, earth);
      } else {
        value += std::norm(projection.whitened) -
                 (terms == PulsarTerms::maximised
                      ? best_phase(projection, earth).chi_square
                      : std::norm(projection.whitened - projection.metric.whiten(earth)));
      }
    }
    return value;
  }

  /// The steepest rise of the plain statistic along any one amplitude or sky coordinate.
  [[nodiscard]] double plain_gain_nearby(PulsarTerms terms, const TrialWave& wave) const {
    const double size = std::hypot(std::abs(wave.amplitudes.plus), std::abs(wave.amplitudes.cross));
    double best = -1e300;
    // A fraction of the width of a maximum, so that no step reaches the next one.
    const double width = 1 / std::sqrt(incoherent_power(slice_));
    for (const double step : {0.1 * width, -0.1 * width, 0.01 * width, -0.01 * width}) {
      std::vector<TrialWave> near(6, wave);
      near[0].position.ra_rad += step;
      near[1].position.dec_rad += step;
      near[2].amplitudes.plus += step * size;
      near[3].amplitudes.plus += std::complex(0.0, step * size);
      near[4].amplitudes.cross += step * size;
      near[5].amplitudes.cross += std::complex(0.0, step * size);
      for (const TrialWave& other : near) best = std::max(best, plain_value(terms, other));
    }
    return best - plain_value(terms, wave);
  }

  /// A descent may end arcseconds from a pulsar, or at thousands of times the data's amplitude.
  /// There only the isotropic form of `full` keeps its digits; elsewhere results rest on the
  /// recheck.
  static bool within_single_precision(const Fitter& fitter, const Particle& particle,
                                      double power) {
    const Vector3 direction = direction_of(particle);
    if (length(fitter.nearest_pulsar(direction) - direction) < 3e-4) return false;
    if (fitter.terms() == PulsarTerms::maximised && fitter.isotropic()) return true;
    const double data_size = fitter.terms() == PulsarTerms::averaged ? std::sqrt(power) : 1;
    return std::abs(particle.fields[Particle::inverse_amplitude]) * data_size > 3e-4;
  }

  RandomStream random_{{.seed = 1}, Purpose::search};
  std::vector<Pulsar> pulsars_ = testing::ipta12();
  std::vector<Projection> slice_;
};

TEST_P(Kernels, EveryChiSquareEqualsThePlainOneBeforeAndAfterDescentWhichEndsAtAMaximum) {
  for (const PulsarTerms terms :
       {PulsarTerms::maximised, PulsarTerms::left_out, PulsarTerms::averaged}) {
    for (const double axis_ratio : {1.0, 0.9, 0.3, 0.01, 0.0}) {
      for (const double snr : {0.0, 3.0, 30.0}) {
        SCOPED_TRACE(::testing::Message()
                     << static_cast<int>(terms) << ' ' << axis_ratio << ' ' << snr);
        testing::GivenSpectrum spectrum = make_data(axis_ratio, snr);
        const double power = spectrum.power()[0];
        Fitter fitter(pulsars_, {});
        fitter.start(terms, spectrum, power);
        Swarm swarm =
            random_swarm(fitter, terms == PulsarTerms::averaged ? 1 / std::sqrt(power) : 1);
        for (const int steps : {0, 240}) {  // as many as the final polish may take
          fitter.descend(swarm, steps);
          std::size_t compared = 0;
          for (std::size_t i = 0; i < swarm.size(); ++i) {
            if (!within_single_precision(fitter, swarm[i], power)) continue;
            ++compared;
            const double plain = plain_value(terms, fitter.trial_wave(swarm[i]));
            // Far inside what a search must reach: 0.1% of the value, and 0.5.
            EXPECT_NEAR(fitter.value(swarm, i), plain, 0.01 + 1e-3 * (power - plain));
          }
          EXPECT_GE(compared, swarm.size() / 4);
        }
        fitter.keep_best(swarm, 1);
        EXPECT_LT(plain_gain_nearby(terms, fitter.trial_wave(swarm[0])), 0.01);
      }
    }
  }
}

TEST_P(Kernels, AStepOnALargeArrayCountsEveryPulsarInEitherOrder) {
  // More than one batch of the descent on every instruction set, and the last one part full.
  while (pulsars_.size() < 203) {
    pulsars_.push_back(pulsars_.front());
    pulsars_.back().position = random_.isotropic_position();
  }
  for (const PulsarTerms terms :
       {PulsarTerms::maximised, PulsarTerms::left_out, PulsarTerms::averaged}) {
    for (const double axis_ratio : {1.0, 0.3}) {
      SCOPED_TRACE(::testing::Message() << static_cast<int>(terms) << ' ' << axis_ratio);
      const double power = make_data(axis_ratio, 3).power()[0];
      slice_[20].whitened = slice_[20].metric.major = slice_[20].metric.minor = 0;  // a blind one
      const RandomStream same_starts = random_;
      std::vector<double> values[2];
      for (std::vector<double>& after_step : values) {
        std::reverse(pulsars_.begin() + 12, pulsars_.end());
        std::reverse(slice_.begin() + 12, slice_.end());
        testing::GivenSpectrum spectrum(pulsars_, slice_, axis_ratio == 1);
        Fitter fitter(pulsars_, {});
        fitter.start(terms, spectrum, power);
        random_ = same_starts;
        Swarm swarm =
            random_swarm(fitter, terms == PulsarTerms::averaged ? 1 / std::sqrt(power) : 1);
        fitter.descend(swarm, 1);
        for (std::size_t i = 0; i < swarm.size(); ++i) {
          const double plain = plain_value(terms, fitter.trial_wave(swarm[i]));
          EXPECT_NEAR(fitter.value(swarm, i), plain, 1e-3 * (power - plain));
          after_step.push_back(plain);
        }
      }
      for (std::size_t i = 0; i < values[0].size(); ++i)
        EXPECT_NEAR(values[0][i], values[1][i], 1e-3 * (power - values[0][i]));
    }
  }
}

// A squared distance under the metric lies between axis_ratio^2 and 1 times that under its major
// axis alone, and the isotropic stand-in takes the geometric mean.
TEST_P(Kernels, RoughChiSquaresAreWithinTheRoundnessOfThePlainOnesAndFlatMetricsStayExact) {
  for (const double axis_ratio : {0.98, 0.85, 0.3}) {
    testing::GivenSpectrum spectrum = make_data(axis_ratio, 3);
    const double power = spectrum.power()[0];
    Fitter fitter(pulsars_, {});
    fitter.start(PulsarTerms::maximised, spectrum, power);
    Swarm swarm = random_swarm(fitter, 1);
    const bool made_isotropic = fitter.table().nearly_isotropic(swarm.table_row(0));
    EXPECT_EQ(made_isotropic, axis_ratio > 0.5);
    fitter.descend_roughly(swarm, 2);
    for (std::size_t i = 0; i < swarm.size(); ++i) {
      const double plain = power - plain_value(PulsarTerms::maximised, fitter.trial_wave(swarm[i]));
      EXPECT_NEAR(std::log((power - fitter.value(swarm, i)) / plain), 0,
                  1e-3 + (made_isotropic ? -std::log(axis_ratio) : 0));
    }
  }
}

TEST_P(Kernels, RoughAveragesOfWeakSignalsAreCloseToThePlainOnes) {
  constexpr double axis_ratio = 0.85;
  testing::GivenSpectrum spectrum = make_data(axis_ratio, 0);
  Fitter fitter(pulsars_, {});
  fitter.start(PulsarTerms::averaged, spectrum, 1);
  Swarm swarm = random_swarm(fitter, 10);
  ASSERT_TRUE(fitter.table().nearly_isotropic(swarm.table_row(0)));
  fitter.descend_roughly(swarm, 0);
  for (std::size_t i = 0; i < swarm.size(); ++i) {
    // The part that is linear in the signal is exact, and 1 / t^2 bounds the Earth terms' power.
    const double t = swarm[i].fields[Particle::inverse_amplitude];
    EXPECT_NEAR(fitter.value(swarm, i),
                plain_value(PulsarTerms::averaged, fitter.trial_wave(swarm[i])),
                5e-3 + 2 * (1 - axis_ratio) / (t * t));
  }
}

TEST_P(Kernels, PulsarsThatAreLeftOutCountHalfTheirPower) {
  constexpr double least_power = 1.5;
  for (const double axis_ratio : {1.0, 0.3}) {
    testing::GivenSpectrum spectrum = make_data(axis_ratio, 0);
    const auto weak = [&](const Projection& p) { return std::norm(p.whitened) < least_power; };
    ASSERT_TRUE(std::ranges::any_of(slice_, weak) && !std::ranges::all_of(slice_, weak));
    Fitter fitter(pulsars_, {});
    fitter.start(PulsarTerms::maximised, spectrum, spectrum.power()[0]);
    Swarm swarm = random_swarm(fitter, 1);
    fitter.descend_roughly(swarm, 2, least_power);
    for (std::size_t i = 0; i < swarm.size(); ++i) {
      const TrialWave wave = fitter.trial_wave(swarm[i]);
      const auto patterns = antenna_patterns(pulsars_, wave.position);
      double chi_square = 0;
      for (std::size_t j = 0; j < slice_.size(); ++j) {
        chi_square +=
            weak(slice_[j])
                ? std::norm(slice_[j].whitened) / 2
                : best_phase(slice_[j], earth_term(patterns[j], wave.amplitudes)).chi_square;
      }
      EXPECT_NEAR(fitter.value(swarm, i), spectrum.power()[0] - chi_square, 0.01);
    }
  }
}

// The rule on the whole circle adds points as the amplitude grows, and then gives way to another.
TEST_P(Kernels, TheAverageOverAnEllipseEqualsThePlainOneAtEveryAmplitude) {
  for (const double axis_ratio : {0.95, 0.5, 0.0}) {
    testing::GivenSpectrum spectrum = make_data(axis_ratio, 1);
    Fitter fitter(pulsars_, {});
    fitter.start(PulsarTerms::averaged, spectrum, 1);
    for (int step = 0; step < 24; ++step) {
      Swarm swarm = random_swarm(fitter, 1);
      for (ParticleBlock& block : swarm.blocks())
        block.fields[Particle::inverse_amplitude].fill(
            static_cast<float>(10 * std::pow(0.73, step)));
      fitter.descend(swarm, 0);
      for (std::size_t i = 0; i < swarm.size(); ++i) {
        const double plain = plain_value(PulsarTerms::averaged, fitter.trial_wave(swarm[i]));
        EXPECT_NEAR(fitter.value(swarm, i), plain, 0.01 + 1e-4 * std::abs(plain))
            << axis_ratio << ' ' << step;
      }
    }
  }
}

TEST_P(Kernels, ParticlesAtSeveralFrequenciesEachSeeTheirOwnData) {
  const auto spectrum = testing::paper_spectrum(pulsars_);
  spectrum->set_noise({.seed = 8});
  Fitter fitter(pulsars_, {});
  fitter.start(PulsarTerms::maximised, *spectrum, 24);
  const Swarm waves = random_swarm(fitter, 1);
  Swarm swarm;
  for (std::size_t i = 0; i < waves.size(); ++i) {
    const std::size_t bin = i < block_size ? 500 + 40 * (i % 5) : 900;
    swarm.add(in_row(waves[i], fitter.table().row_of(bin)));
  }
  fitter.descend(swarm, 0);
  std::vector<double> values;
  for (std::size_t i = 0; i < swarm.size(); ++i) {
    const TrialWave wave = fitter.trial_wave(swarm[i]);
    slice_ = slice_at(*spectrum, wave.bin);
    values.push_back(fitter.value(swarm, i));
    EXPECT_NEAR(values.back(), plain_value(PulsarTerms::maximised, wave), 0.01);
  }

  std::vector<double> ranked = values;
  std::sort(ranked.rbegin(), ranked.rend());
  std::erase_if(values, [&](double value) { return value < ranked[18]; });
  fitter.keep_best(swarm, 19);
  fitter.descend(swarm, 0);
  ASSERT_EQ(swarm.size(), values.size());
  for (std::size_t i = 0; i < values.size(); ++i) EXPECT_EQ(fitter.value(swarm, i), values[i]);
}

TEST_P(Kernels, LinearFitsEqualTheSvd) {
  for (const double axis_ratio : {1.0, 0.3, 0.0}) {
    testing::GivenSpectrum spectrum = make_data(axis_ratio, 2);
    const double power = spectrum.power()[0];
    Fitter fitter(pulsars_, {});
    fitter.start(PulsarTerms::maximised, spectrum, power);
    Swarm earth = random_swarm(fitter, 1);
    Swarm full = earth;
    std::vector<float> turns(full.size() * pulsars_.size());
    for (float& turn : turns) turn = static_cast<float>(random_.uniform());
    fit_earth_term(fitter.problem(), earth.blocks());
    fit_given_phases(fitter.problem(), full.blocks(), turns);
    for (std::size_t i = 0; i < full.size(); ++i) {
      const TrialWave wave = fitter.trial_wave(earth[i]);
      const auto patterns = antenna_patterns(pulsars_, wave.position);
      std::vector<double> phases_rad;
      for (std::size_t j = 0; j < pulsars_.size(); ++j) {
        phases_rad.push_back(
            two_pi * turns[(i / block_size * pulsars_.size() + j) * block_size + i % block_size]);
      }
      EXPECT_NEAR(fitter.value(full, i), full_fit(slice_, patterns, phases_rad).value,
                  1e-4 * power);
      EXPECT_NEAR(fitter.value(earth, i), earth_fit(slice_, patterns).value, 1e-4 * power);
      EXPECT_NEAR(fitter.value(earth, i), plain_value(PulsarTerms::left_out, wave), 1e-4 * power);
    }
  }
}

TEST_P(Kernels, ProjectionOnTheSkyCoverEqualsTheSvd) {
  testing::GivenSpectrum spectrum = make_data(1, 2);
  std::vector<double> sensitivities;
  for (const Projection& projection : slice_) sensitivities.push_back(projection.metric.major);
  const SkyCover cover = cover_sky(pulsars_, sensitivities, 0.3);
  Fitter fitter(pulsars_, {});
  fitter.start(PulsarTerms::left_out, spectrum, 1);
  const std::int32_t table_row = fitter.table().row_of(0);
  std::vector<float> values(cover.particles.size());
  const float largest = project_on_bases(cover.bases, fitter.table().data(table_row), values);
  EXPECT_EQ(largest, *std::max_element(values.begin(), values.end()));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto patterns =
        antenna_patterns(pulsars_, fitter.trial_wave(cover.particles[i]).position);
    EXPECT_NEAR(values[i], earth_fit(slice_, patterns).value, 1e-4 * spectrum.power()[0]);
  }
}

TEST_P(Kernels, FitOnTheSkyCoverEqualsTheSvdUnderOtherMetricsThanItWasMadeFor) {
  const SkyCover cover = cover_sky(pulsars_, std::vector<double>(pulsars_.size(), 1), 0.3);
  for (const double axis_ratio : {0.9, 0.3, 0.0}) {
    testing::GivenSpectrum spectrum = make_data(axis_ratio, 2);
    Fitter fitter(pulsars_, {});
    fitter.start(PulsarTerms::left_out, spectrum, 1);
    std::vector<EarthTermForm> forms;
    for (const PulsarDatum& datum : fitter.table().data(fitter.table().row_of(0)))
      forms.push_back(earth_term_form(datum, datum.weight));
    std::vector<float> values(cover.particles.size());
    const float largest = fit_on_bases(cover.bases, forms, values);
    EXPECT_EQ(largest, *std::max_element(values.begin(), values.end()));
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto patterns =
          antenna_patterns(pulsars_, fitter.trial_wave(cover.particles[i]).position);
      EXPECT_NEAR(values[i], earth_fit(slice_, patterns).value, 1e-4 * spectrum.power()[0]);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(EveryTarget, Kernels, ::testing::ValuesIn(available_simd_targets()),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace cwswarm
