#include "products/subband_products.hpp"

#include <algorithm>
#include <utility>

namespace cwswarm {
namespace {

/// A fitted position and proper motion leave a third of a wave's S/N half a cycle from 1 / yr, and
/// a thirtieth at 0.15 cycles.
void cut_around_year(LogRange band_hz, double span_s, std::vector<double>& edges_hz) {
  const auto offset_of = [&](double hz) { return std::abs(hz - 1 / year_s) * span_s; };
  constexpr double narrowest = 0.05;
  std::erase_if(edges_hz, [&](double hz) { return offset_of(hz) < 0.5 + narrowest; });
  const LogRange inner{band_hz.low + narrowest / span_s, band_hz.high - narrowest / span_s};
  for (const double cycles : {-0.5, -0.15, 0.15, 0.5}) {
    if (const double hz = 1 / year_s + cycles / span_s; inner.holds(hz)) edges_hz.push_back(hz);
  }
  std::ranges::sort(edges_hz);
}

}  // namespace

std::vector<LogRange> subbands_of(const BinaryPrior& prior) {
  constexpr double first_whole_cycles = 4;
  const auto steps_at = [&](double frequency_hz) {
    const double cycles = frequency_hz * prior.span_s;
    return cycles < first_whole_cycles ? 3 * std::log2(cycles / first_whole_cycles)
                                       : cycles - first_whole_cycles;
  };
  const LogRange band_hz = prior.kept_band_hz();
  constexpr double narrowest = 0.25;
  std::vector<double> edges_hz;
  for (auto step = static_cast<long>(std::ceil(steps_at(band_hz.low) + narrowest));
       static_cast<double>(step) < steps_at(band_hz.high) - narrowest; ++step) {
    const auto at = static_cast<double>(step);
    const double cycles =
        step < 0 ? first_whole_cycles * std::exp2(at / 3) : first_whole_cycles + at;
    edges_hz.push_back(cycles / prior.span_s);
  }
  if (prior.resolves_blind_year) cut_around_year(band_hz, prior.span_s, edges_hz);
  std::vector<LogRange> subbands{band_hz};
  for (const double edge_hz : edges_hz) {
    subbands.back().high = edge_hz;
    subbands.push_back({edge_hz, band_hz.high});
  }
  return subbands;
}

SubbandProducts::SubbandProducts(const ArrayProducts& array, WaveFit& fit, LogRange band_hz)
    : band_hz_(band_hz),
      middle_hz_((band_hz.low + band_hz.high) / 2),
      per_half_width_s_(band_hz.high > band_hz.low ? 2 / (band_hz.high - band_hz.low) : 0),
      pulsars_(array.pulsars().size()),
      sensitivities_(pulsars_.size()) {
  for (std::size_t point = 0; point < subband_terms; ++point) {
    const double angle_rad = pi * (static_cast<double>(point) + 0.5) / subband_terms;
    factors_[point][0] = 1.0 / subband_terms;
    for (std::size_t n = 1; n < subband_terms; ++n)
      factors_[point][n] = 2 * std::cos(static_cast<double>(n) * angle_rad) / subband_terms;
    tones_[point] =
        fit.columns_of({middle_hz_ + std::cos(angle_rad) * (band_hz.high - band_hz.low) / 2});
  }
  const WaveColumns lowest = fit.room_for({band_hz.low}, {band_hz.low});
  const WaveColumns highest = fit.room_for({band_hz.high}, {band_hz.high});
  // A frequency at an end of the band may be rounded just past it.
  const std::size_t first = lowest.first - std::min<std::size_t>(lowest.first, 2);
  const std::size_t end =
      std::min(highest.first + highest.length + 2, array.wideband().basis.functions());
  functions_ = {first, end - first};
  Metrics metrics{};
  for (std::size_t j = 0; j < pulsars_.size(); ++j) {
    const std::size_t noise = array.pulsars()[j].noise;
    if (j == 0 || noise != array.pulsars()[j - 1].noise)
      metrics = metrics_of(array.noises()[noise]);
    set_pulsar(array, j, metrics);
  }
  sum_sensitivities();
}

void SubbandProducts::update(const ArrayProducts& array, std::size_t pulsar) {
  set_pulsar(array, pulsar, metrics_of(array.noises()[array.pulsars()[pulsar].noise]));
  sum_sensitivities();
}

std::pair<std::size_t, std::size_t> SubbandProducts::functions() const { return functions_; }

SubbandProducts::Metrics SubbandProducts::metrics_of(const NoiseProducts& noise) const {
  Metrics metrics{};
  for (std::size_t point = 0; point < subband_terms; ++point) {
    const WaveColumns& tone = tones_[point];
    inner_products(tone, products_with_functions(noise.products, tone, tone.first, tone.length),
                   metrics[point]);
    for (double& entry : metrics[point]) entry *= noise.scale;
  }
  return metrics;
}

void SubbandProducts::set_pulsar(const ArrayProducts& array, std::size_t j,
                                 const Metrics& metrics) {
  const ArrayPulsar& member = array.pulsars()[j];
  std::array<Series, SubbandPulsar::parts> series{};
  for (std::size_t point = 0; point < subband_terms; ++point) {
    const std::array<double, 4>& metric = metrics[point];
    std::array<double, SubbandPulsar::parts> values{0, 0, (metric[0] + metric[3]) / 2,
                                                    (metric[0] - metric[3]) / 2, metric[1]};
    inner_products(tones_[point], member.data, std::span(values).first(2));
    for (std::size_t part = 0; part < values.size(); ++part) {
      for (std::size_t n = 0; n < subband_terms; ++n)
        series[part][n] += factors_[point][n] * values[part];
    }
  }
  const auto [x, y, z] = member.direction;
  const std::complex<float> gain(member.gain * array.amplitude_unit_s());
  pulsars_[j] = {.direction = {static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)},
                 .gain = {gain.real(), gain.imag()}};
  for (std::size_t n = 0; n < subband_terms; ++n) {
    for (std::size_t part = 0; part < SubbandPulsar::parts; ++part)
      pulsars_[j].products[part][n] = static_cast<float>(series[part][n]);
    sensitivities_[j][n] = std::norm(member.gain) * series[2][n];
  }
}

void SubbandProducts::sum_sensitivities() {
  sensitivity_ = {};
  for (const Series& own : sensitivities_)
    std::ranges::transform(sensitivity_, own, sensitivity_.begin(), std::plus());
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
