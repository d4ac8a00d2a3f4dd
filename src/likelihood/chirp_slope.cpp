#include "likelihood/chirp_slope.hpp"

#include <algorithm>
#include <limits>

namespace cwswarm {
namespace {

using Phasor = std::complex<double>;
using EarthVector = ChirpTerms::EarthVector;
using GramMap = ChirpTerms::GramMap;

constexpr double kiloparsec_s = kiloparsec_m / light_speed_m_s;

double real_product(Phasor a, Phasor b) { return a.real() * b.real() + a.imag() * b.imag(); }

}  // namespace

/// The Earth term's wave relative to the expansion's, with derivatives along two of the axes.
struct ChirpSlope::EarthWave {
  std::array<Phasor, EarthExpansion::times> values;
  std::array<Phasor, EarthExpansion::times> by_frequency;
  std::array<Phasor, EarthExpansion::times> by_rate;

  // At the middle of the span.
  double cycles;
  double cycles_by_frequency;
  double cycles_by_rate;
  double rate_hz;
  double rate_by_rate;

  EarthWave(const Chirp& chirp, const ChirpTerms& terms, double span_s, double rate_unit_hz)
      : values(terms.wave), cycles(terms.cycles), rate_hz(terms.middle.rate_hz) {
    const Chirp& middle = terms.middle;
    const double left = 1 - chirp.rate_hz * span_s / 2;
    cycles_by_frequency = middle.frequency_hz / chirp.frequency_hz;
    cycles_by_rate = 3.0 / 16 * cycles * span_s / left * rate_unit_hz;
    rate_by_rate = rate_unit_hz / (left * left);
    for (std::size_t m = 0; m < EarthExpansion::times; ++m) {
      const double time_s = EarthExpansion::time_nodes[m] * span_s;
      const double growth = middle.growth(time_s);
      const double phase_rad = middle.phase_rad(time_s);
      const double steady_rad = two_pi * middle.frequency_hz * time_s;
      const double phase_by_rate_s =
          std::abs(rate_hz * time_s) < 1e-6
              ? 3.0 / 16 * steady_rad * time_s
              : (steady_rad / (growth * growth * growth) - phase_rad) / rate_hz;
      by_frequency[m] = values[m] * Phasor(0, phase_rad / cycles * cycles_by_frequency);
      by_rate[m] =
          values[m] * Phasor(-time_s / (8 - 8 * rate_hz * time_s) * rate_by_rate,
                             phase_rad / cycles * cycles_by_rate + phase_by_rate_s * rate_by_rate);
    }
  }
};

/// One pulsar's Earth term in the kernels' units, and 1 - cos(angle from the source).
struct ChirpSlope::Response {
  Phasor term;
  std::array<Phasor, axis::count> term_by{};
  double lag = 0;
  std::array<double, 2> lag_by{};

  Response(const Binary& binary, const Vector3& pulsar, Phasor gain, double amplitude_unit_s) {
    const Vector3 offset = pulsar - binary.sky.direction;
    lag = dot(offset, offset) / 2;
    constexpr double on_the_pulsar = 1e-20;
    if (lag < on_the_pulsar) return;
    const double east = dot(offset, binary.sky.east);
    const double north = dot(offset, binary.sky.north);
    lag_by = {-east, -north};
    // antenna_pattern, as plus + i cross.
    const double per_lag = 1 / lag;
    const Phasor root(north, -east);
    const Phasor pattern = root * root * (per_lag / 2);
    const Phasor plus = gain * binary.amplitudes.plus;
    const Phasor cross = gain * binary.amplitudes.cross;
    const auto seen = [&](Phasor by) { return by.real() * plus + by.imag() * cross; };
    const Phasor unit = gain * amplitude_unit_s;
    const Phasor turned_unit(-unit.imag(), unit.real());
    term = seen(pattern);
    term_by = {seen((Phasor(east, north) * (1 - lag) + pattern * east) * per_lag),
               seen((pattern * north - root * (1 - lag)) * per_lag),
               0,
               0,
               pattern.real() * unit,
               pattern.real() * turned_unit,
               pattern.imag() * unit,
               pattern.imag() * turned_unit};
  }
};

/// Fisher's matrix as if the two terms did not overlap.
void ChirpSlope::add_curvature(std::size_t pulsar, const EarthExpansion& expansion,
                               const EarthWave& wave, const Response& response,
                               Curvature& curvature) const {
  const ArrayPulsar& member = array_.pulsars()[pulsar];
  Eigen::Matrix<double, earth_parts, axis::count> earth_by;
  for (std::size_t m = 0; m < EarthExpansion::times; ++m) {
    for (Eigen::Index k = 0; k < axis::count; ++k) {
      const Phasor change = k == axis::frequency ? response.term * wave.by_frequency[m]
                            : k == axis::rate    ? response.term * wave.by_rate[m]
                                                 : response.term_by[k] * wave.values[m];
      earth_by.col(k).segment<2>(2 * static_cast<Eigen::Index>(m)) << change.real(), change.imag();
    }
  }
  const Eigen::Matrix<double, earth_parts, axis::count> weighted =
      GramMap(expansion.gram(member.noise).data()).lazyProduct(earth_by);
  curvature += earth_by.transpose().lazyProduct(weighted);

  const double delay_per_lag_s = member.prior.centre_kpc * kiloparsec_s;
  const double age = wave.rate_hz * response.lag * delay_per_lag_s;
  const double growth = Chirp{0, 1}.growth(-age);
  const double slowing = 1 / (growth * growth * growth);
  const double cycles = wave.cycles * slowing;
  const double metric =
      growth * growth *
      array_.noises()[member.noise].metric[static_cast<std::size_t>(2 * cycles) + 1];
  const double squared_size = std::norm(response.term) + 1e-12;
  Step size_by;
  for (Eigen::Index k = 0; k < axis::count; ++k)
    size_by[k] = real_product(response.term, response.term_by[k]);
  curvature += (metric / squared_size * size_by).lazyProduct(size_by.transpose());

  const double by_age = -3.0 / 8 * cycles / (1 + age);
  const double spread = by_age * age * member.prior.width;
  Step cycles_by = Step::Zero();
  cycles_by.head<4>() << by_age * wave.rate_hz * delay_per_lag_s * response.lag_by[0],
      by_age * wave.rate_hz * delay_per_lag_s * response.lag_by[1],
      slowing * wave.cycles_by_frequency,
      slowing * wave.cycles_by_rate + by_age * wave.rate_by_rate * response.lag * delay_per_lag_s;
  const double measured = cycles_curvature * metric * squared_size;
  curvature +=
      (measured / (1 + measured * spread * spread) * cycles_by).lazyProduct(cycles_by.transpose());
}

Slope ChirpSlope::at(const Binary& binary, EarthExpansion& expansion, const Tempering& tempering,
                     double rate_unit_hz, Curvature* curvature) {
  ChirpTerms terms(binary.chirp, array_.span_s(), expansion, spacing_, tempering);
  const EarthWave wave(binary.chirp, terms, array_.span_s(), rate_unit_hz);
  if (curvature != nullptr) curvature->setZero();
  Slope slope;
  for (std::size_t j = 0; j < array_.pulsars().size(); ++j) {
    const ArrayPulsar& pulsar = array_.pulsars()[j];
    const Response response(binary, pulsar.direction, terms.data_scale * pulsar.gain,
                            array_.amplitude_unit_s());
    const EarthVector earth = terms.earth_term(response.term);
    const EarthVector weighted = GramMap(expansion.gram(pulsar.noise).data()).lazyProduct(earth);
    const EarthVector data = terms.data_scale * EarthVector::Map(expansion.data(j).data());
    const double earth_power = earth.dot(weighted);
    if (!terms.admits(earth_power)) return {.value = -std::numeric_limits<double>::infinity()};
    const PulsarTermMean mean = mean_of_pulsar_term(
        terms.problem(j, response.term, earth, wave.rate_hz * response.lag * kiloparsec_s),
        scratch_);
    slope.value += earth.dot(data) - earth_power / 2 + mean.value;

    using EarthFloats = Eigen::Matrix<float, earth_parts, 1>;
    const EarthVector by_earth =
        data - weighted + EarthFloats::Map(mean.by_earth.data()).cast<double>();
    Phasor by_term = mean.by_log_size / (std::norm(response.term) + 1e-12) * response.term;
    for (std::size_t m = 0; m < EarthExpansion::times; ++m) {
      const Phasor by_part(by_earth.data()[2 * m], by_earth.data()[2 * m + 1]);
      by_term += std::conj(wave.values[m]) * by_part;
      const Phasor by_value = std::conj(response.term) * by_part;
      slope.gradient[axis::frequency] += real_product(by_value, wave.by_frequency[m]);
      slope.gradient[axis::rate] += real_product(by_value, wave.by_rate[m]);
    }
    for (Eigen::Index k = 0; k < axis::count; ++k)
      slope.gradient[k] += real_product(by_term, response.term_by[k]);
    const double by_rate_and_lag = mean.by_rate * kiloparsec_s;
    slope.gradient[axis::east] += by_rate_and_lag * wave.rate_hz * response.lag_by[0];
    slope.gradient[axis::north] += by_rate_and_lag * wave.rate_hz * response.lag_by[1];
    slope.gradient[axis::frequency] += mean.by_cycles * wave.cycles_by_frequency;
    slope.gradient[axis::rate] +=
        mean.by_cycles * wave.cycles_by_rate + by_rate_and_lag * response.lag * wave.rate_by_rate;
    if (curvature != nullptr) add_curvature(j, expansion, wave, response, *curvature);
  }
  if (curvature != nullptr) *curvature *= 2;
  if (!std::isfinite(slope.value + slope.gradient.sum()))
    return {.value = -std::numeric_limits<double>::infinity()};
  return {2 * slope.value, 2 * slope.gradient};
}

}  // namespace cwswarm
