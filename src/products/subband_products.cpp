#include "products/subband_products.hpp"

#include <algorithm>
#include <utility>

namespace cwswarm {

std::vector<LogRange> subbands_of(const BinaryPrior& prior) {
  constexpr double first_whole_cycles = 4;
  const auto steps_at = [&](double frequency_hz) {
    const double cycles = frequency_hz * prior.span_s;
    return cycles < first_whole_cycles ? 3 * std::log2(cycles / first_whole_cycles)
                                       : cycles - first_whole_cycles;
  };
  const LogRange band_hz = prior.kept_band_hz();
  constexpr double narrowest = 0.25;
  std::vector<LogRange> subbands{band_hz};
  for (auto step = static_cast<long>(std::ceil(steps_at(band_hz.low) + narrowest));
       static_cast<double>(step) < steps_at(band_hz.high) - narrowest; ++step) {
    const auto at = static_cast<double>(step);
    const double cycles =
        step < 0 ? first_whole_cycles * std::exp2(at / 3) : first_whole_cycles + at;
    subbands.back().high = cycles / prior.span_s;
    subbands.push_back({cycles / prior.span_s, band_hz.high});
  }
  return subbands;
}

SubbandProducts::SubbandProducts(const ArrayProducts& array, WaveFit& fit, LogRange band_hz)
    : band_hz_(band_hz),
      middle_hz_((band_hz.low + band_hz.high) / 2),
      per_half_width_s_(band_hz.high > band_hz.low ? 2 / (band_hz.high - band_hz.low) : 0) {
  using Series = std::array<std::array<double, subband_terms>, SubbandPulsar::parts>;
  std::vector<Series> series(array.pulsars().size());
  for (std::size_t point = 0; point < subband_terms; ++point) {
    const double angle_rad = pi * (static_cast<double>(point) + 0.5) / subband_terms;
    std::array<double, subband_terms> factors{1.0 / subband_terms};
    for (std::size_t n = 1; n < subband_terms; ++n)
      factors[n] = 2 * std::cos(static_cast<double>(n) * angle_rad) / subband_terms;
    const Chirp tone{middle_hz_ + std::cos(angle_rad) * (band_hz.high - band_hz.low) / 2};
    WaveColumns wave = fit.room_for(tone, tone);
    fit.append([&](double time_s) -> WaveSample { return {1, tone.phase_rad(time_s)}; }, wave);

    std::vector<std::array<double, 4>> metrics;
    for (const NoiseProducts& noise : array.noises()) {
      inner_products(wave, products_with_functions(noise.products, wave, wave.first, wave.length),
                     metrics.emplace_back());
      for (double& entry : metrics.back()) entry *= noise.scale;
    }
    for (std::size_t j = 0; j < series.size(); ++j) {
      const std::array<double, 4>& metric = metrics[array.pulsars()[j].noise];
      std::array<double, SubbandPulsar::parts> values{0, 0, (metric[0] + metric[3]) / 2,
                                                      (metric[0] - metric[3]) / 2, metric[1]};
      inner_products(wave, array.pulsars()[j].data, std::span(values).first(2));
      for (std::size_t part = 0; part < values.size(); ++part) {
        for (std::size_t n = 0; n < subband_terms; ++n)
          series[j][part][n] += factors[n] * values[part];
      }
    }
  }
  for (std::size_t j = 0; j < series.size(); ++j) {
    const ArrayPulsar& member = array.pulsars()[j];
    const std::complex<float> gain(member.gain * array.amplitude_unit_s());
    SubbandPulsar& pulsar =
        pulsars_.emplace_back(SubbandPulsar{.direction = {static_cast<float>(member.direction.x),
                                                          static_cast<float>(member.direction.y),
                                                          static_cast<float>(member.direction.z)},
                                            .gain = {gain.real(), gain.imag()}});
    for (std::size_t n = 0; n < subband_terms; ++n) {
      for (std::size_t part = 0; part < SubbandPulsar::parts; ++part)
        pulsar.products[part][n] = static_cast<float>(series[j][part][n]);
      sensitivity_[n] += std::norm(member.gain) * series[j][2][n];
    }
  }
}

double SubbandProducts::sensitivity(double frequency_hz) const {
  const double x = place(frequency_hz);
  double last = 0;
  double before = 0;
  for (std::size_t n = subband_terms - 1; n > 0; --n)
    before = std::exchange(last, sensitivity_[n] - before + 2 * x * last);
  return std::max(0.0, sensitivity_[0] - before + x * last);
}

}  // namespace cwswarm
