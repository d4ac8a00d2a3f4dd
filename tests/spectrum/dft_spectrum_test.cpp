#include "spectrum/dft_spectrum.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "cwswarm/errors.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

/// The definition, term by term.
std::complex<double> plain_dft(const std::vector<double>& series_s, double rms_s, double cadence_s,
                               double frequency_hz, double reference_time_s) {
  std::complex<double> sum;
  for (std::size_t n = 0; n < series_s.size(); ++n) {
    const double time_s = static_cast<double>(n) * cadence_s - reference_time_s;
    sum += series_s[n] * std::polar(1.0, -two_pi * frequency_hz * time_s);
  }
  return sum / (rms_s * std::sqrt(static_cast<double>(series_s.size()) / 2));
}

void expect_plain_dft(const EvenSampling& sampling, const FrequencyGrid& grid) {
  std::vector<Pulsar> pulsars = testing::ipta12();
  pulsars.resize(3);
  const RandomKey key{.seed = 5};
  const auto spectrum = make_dft_spectrum(pulsars, sampling, grid);
  spectrum->set_noise(key);
  std::vector<Projection> swept(pulsars.size());
  for (std::size_t bin = 0; bin < grid.count; bin += 1 + bin / 8) {
    const std::vector<Projection> direct = slice_at(*spectrum, bin);
    double power = 0;
    for (std::size_t j = 0; j < pulsars.size(); ++j) {
      const double rms_s = pulsars[j].rms_s.value();
      const std::complex<double> plain =
          plain_dft(white_noise_s(key, j, rms_s, sampling.epochs), rms_s, sampling.cadence_s,
                    grid.frequency_hz(bin), spectrum->reference_time_s());
      power += std::norm(plain);
      EXPECT_LT(std::abs(direct[j].whitened - plain), 1e-10);
      for (const std::size_t stride : {std::size_t{1}, grid.coarse_stride()}) {
        if ((grid.first_multiple + bin) % stride != 0) continue;
        spectrum->swept_slice(bin, stride, swept);
        EXPECT_LT(std::abs(swept[j].whitened - plain), 1e-10);
      }
    }
    EXPECT_NEAR(spectrum->power()[bin], power, 1e-9);
  }
}

TEST(DftSpectrum, EveryFastPathEqualsTheDefinition) {
  for (const std::size_t epochs : {392U, 101U, 6U}) {
    const EvenSampling sampling{.epochs = epochs};
    for (const std::size_t oversample : {32U, 15U, 1U}) {
      expect_plain_dft(sampling, band_grid(sampling.span_s(), oversample, default_fmin_hz(sampling),
                                           default_fmax_hz(sampling)));
    }
    expect_plain_dft(sampling, single_frequency_grid(1.234e-8));
  }
}

TEST(DftSpectrum, DefaultBandHasBothItsEnds) {
  const FrequencyGrid grid = testing::paper_spectrum(testing::ipta12())->grid();
  EXPECT_EQ(grid.first_multiple, 32);
  EXPECT_EQ(grid.first_multiple + grid.count - 1, 6240);
}

TEST(DftSpectrum, EmptyBandAndBandBeyondNyquistAreRefused) {
  EXPECT_THROW(testing::paper_spectrum(testing::ipta12(), 2e-8, 1e-8), InputError);
  EXPECT_THROW(testing::paper_spectrum(testing::ipta12(), 1e-8, 5e-7), InputError);
}

TEST(DftSpectrum, QuickCheckIsRightOnBothSidesOfTheHighestPower) {
  const auto spectrum = testing::paper_spectrum(testing::ipta12());
  for (std::uint64_t realization = 0; realization < 300; ++realization) {
    spectrum->set_noise({.realization = realization});
    // A strong tone makes the narrowest possible peak.
    Source source = testing::virgo_with(realization % 2 == 0 ? 0 : 1e-13);
    source.frequency_hz *= 1 + static_cast<double>(realization) / 7;
    if (source.frequency_hz < 4e-7) testing::inject(*spectrum, source);
    const std::span<const double> power = spectrum->power();
    const double highest = *std::max_element(power.begin(), power.end());
    EXPECT_TRUE(spectrum->may_exceed(highest * (1 - 1e-12)));
    EXPECT_FALSE(spectrum->may_exceed(highest * (1 + 1e-6)));
  }
}

TEST(DftSpectrum, InjectedSignalEqualsItsResidualsReadAsData) {
  const std::vector<Pulsar> pulsars = testing::ipta12();
  const Source source = testing::virgo_with(1e-14, 3e9);
  const EvenSampling sampling;
  std::vector<std::vector<double>> residuals_s(pulsars.size());
  double snr_squared = 0;
  const auto injected = testing::paper_spectrum(pulsars);
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    const PulsarSignal signal = pulsar_signal(source, pulsars[j]);
    snr_squared += std::pow(injected->snr(j, signal), 2);
    for (std::size_t n = 0; n < sampling.epochs; ++n) {
      residuals_s[j].push_back(signal.residual_s(static_cast<double>(n) * sampling.cadence_s));
    }
  }
  EXPECT_NEAR(std::sqrt(snr_squared), 62.8845, 0.5e-4);  // from an independent implementation
  testing::inject(*injected, source);
  const auto read = make_dft_spectrum(pulsars, sampling, injected->grid(), residuals_s);
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    EXPECT_LT(std::abs(slice_at(*read, 110)[j].whitened - slice_at(*injected, 110)[j].whitened),
              1e-10);
  }
}

}  // namespace
}  // namespace cwswarm
