#include "campaign/injection.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "core/messages.hpp"
#include "model/chirp.hpp"
#include "model/distance_prior.hpp"

namespace cwswarm {
namespace {

/// With h0 = 1.
Source draw_unit_source(const Injection& injection, const FrequencyGrid& grid,
                        RandomStream& random) {
  const SkyPosition position = random.isotropic_position();
  const double frequency_hz =
      random.uniform(grid.frequency_hz(0), grid.frequency_hz(grid.count - 1));
  const double cos_inclination = random.uniform(-1, 1);
  const double psi_rad = random.uniform(0, pi);
  const double phi0_rad = random.uniform(0, two_pi);
  return {.position = {injection.ra_rad.value_or(position.ra_rad),
                       injection.dec_rad.value_or(position.dec_rad)},
          .frequency_hz = injection.frequency_hz.value_or(frequency_hz),
          .h0 = 1,
          .cos_inclination = injection.cos_inclination.value_or(cos_inclination),
          .psi_rad = injection.psi_rad.value_or(psi_rad),
          .phi0_rad = injection.phi0_rad.value_or(phi0_rad),
          .chirp_mass_msun = injection.waveform ? injection.chirp_mass_msun : 0};
}

PulsarSignal draw_pulsar_signal(const Injection& injection, const Source& source,
                                const Pulsar& pulsar, RandomStream& random) {
  const double phase_rad = random.uniform(0, two_pi);
  if (pulsar.distance_kpc) {
    return injection.random_phases ? pulsar_signal(source, pulsar, phase_rad)
                                   : pulsar_signal(source, pulsar);
  }
  Pulsar placed = pulsar;
  placed.distance_kpc = injection.assumed_distance_kpc;
  return pulsar_signal(source, placed, phase_rad);
}

/// Also sets the source's phi0 to the phase that the orbit gives its second harmonic.
EccentricOrbit draw_orbit(const Injection& injection, Source& source, RandomStream& random) {
  const double drawn_periastron_rad = random.uniform(0, two_pi);
  const double drawn_anomaly_rad = random.uniform(0, two_pi);
  const double periastron_rad =
      injection.periastron_rad.value_or(injection.phi0_rad ? 0 : drawn_periastron_rad);
  const double anomaly_rad = injection.mean_anomaly_rad.value_or(
      injection.phi0_rad ? source.phi0_rad / 2 - periastron_rad : drawn_anomaly_rad);
  source.phi0_rad = wrap_positive(2 * (periastron_rad + anomaly_rad));
  return {injection.eccentricity.value_or(0), injection.mass_ratio, periastron_rad, anomaly_rad};
}

PulsarSignal draw_eccentric_signal(const Injection& injection, const EccentricBinary& binary,
                                   const Source& source, const Pulsar& pulsar,
                                   RandomStream& random) {
  const EccentricOrbit drawn{.periastron_rad = random.uniform(0, two_pi),
                             .mean_anomaly_rad = random.uniform(0, two_pi)};
  const double delay_s =
      pulsar.distance_kpc.value_or(injection.assumed_distance_kpc.value_or(0)) *
      delay_s_per_kpc(unit_vector(source.position), unit_vector(pulsar.position));
  const bool has_own_phase = pulsar.distance_kpc && !injection.random_phases;
  return binary.signal(pulsar, delay_s, has_own_phase ? std::nullopt : std::optional(drawn));
}

double strain_for(const Injection& injection, const InjectedSignal& unit, double drawn_h0) {
  const Strength& strength = injection.strength;
  switch (strength.kind) {
    case Strength::Kind::h0:
      return strength.value;
    case Strength::Kind::distance_mpc:
      return strain(injection.chirp_mass_msun, strength.value, unit.source.frequency_hz);
    case Strength::Kind::prior:
      return drawn_h0;
    case Strength::Kind::snr:
      break;
  }
  if (!(unit.snr > 0)) {
    throw InputError(fmt::format(
        "the array cannot see a source at RA {:g} rad, Dec {:g} rad and {:g} Hz, so no strain "
        "gives it an S/N of {:g}",
        unit.source.position.ra_rad, unit.source.position.dec_rad, unit.source.frequency_hz,
        strength.value));
  }
  return strength.value / unit.snr;
}

void check_orbit_lasts(const Source& source, double span_s) {
  if (chirp_of(source).orbits_until(span_s)) return;
  throw InputError(
      fmt::format("a binary of `chirp-mass {:g}` at {:g} nHz passes its last stable orbit within "
                  "the {:.3g} yr of the data; lower the mass or the frequency"_msg,
                  source.chirp_mass_msun, source.frequency_hz * 1e9, span_s / year_s));
}

}  // namespace

InjectedSignal InjectedSignal::scaled(double factor) const {
  InjectedSignal copy = *this;
  copy.source.h0 *= factor;
  copy.snr *= factor;
  for (double& part : copy.pulsar_snr) part *= factor;
  for (PulsarSignal& signal : copy.signals) {
    signal.earth_term.amplitude_s *= factor;
    signal.pulsar_term.amplitude_s *= factor;
    signal.series_scale *= factor;
  }
  return copy;
}

double followed_up_to_hz(const Injection& injection, double frequency_hz, double span_s) {
  if (injection.draws_chirp_mass()) {
    const BinaryPrior& prior = injection.prior.value();
    const double top_hz = prior.kept_band_hz().high;
    const Source fastest{.frequency_hz = top_hz, .chirp_mass_msun = prior.chirp_mass_msun.high};
    return prior.keeps(top_hz, fastest.chirp_mass_msun) ? frequency_at(fastest, prior.span_s)
                                                        : prior.highest_hz;
  }
  const Source source{.frequency_hz = frequency_hz,
                      .chirp_mass_msun = injection.waveform ? injection.chirp_mass_msun : 0};
  if (injection.eccentricity) {
    return EccentricBinary(source, {*injection.eccentricity, injection.mass_ratio}, span_s)
        .highest_hz();
  }
  if (injection.waveform != Waveform::chirp) return 0;
  check_orbit_lasts(source, span_s);
  return frequency_at(source, span_s);
}

InjectedSignal draw_signal(const Injection& injection, const ArraySpectrum& array, RandomKey key) {
  RandomStream random(key, Purpose::source);
  InjectedSignal unit{.source = draw_unit_source(injection, array.grid(), random)};
  random.bits();  // every release skips one number here, so a job has the same phases in all
  if (injection.prior) {
    RandomStream own(key, Purpose::prior);
    injection.prior->draw_into(unit.source, own);
    if (!injection.waveform) unit.source.chirp_mass_msun = 0;
  }
  const double drawn_h0 = std::exchange(unit.source.h0, 1);
  double snr_squared = 0;
  std::optional<EccentricBinary> binary;
  if (injection.eccentricity) {
    unit.orbit = draw_orbit(injection, unit.source, random);
    binary.emplace(unit.source, unit.orbit, 2 * array.reference_time_s());
  }
  const bool chirps = injection.waveform == Waveform::chirp && !binary;
  if (chirps) check_orbit_lasts(unit.source, 2 * array.reference_time_s());
  for (std::size_t j = 0; j < array.pulsars().size(); ++j) {
    Pulsar pulsar = array.pulsars()[j];
    if (injection.random_distances) {
      RandomStream own(key, Purpose::source, 1 + j);
      const std::optional<double> assumed_kpc = injection.assumed_distance_kpc;
      const bool is_assumed = assumed_kpc && !pulsar.distance_kpc;
      unit.distances_kpc.push_back(is_assumed ? *assumed_kpc : DistancePrior(pulsar).draw_kpc(own));
      if (!is_assumed) pulsar.distance_kpc = unit.distances_kpc.back();
    }
    PulsarSignal& signal = unit.signals.emplace_back(
        binary ? draw_eccentric_signal(injection, *binary, unit.source, pulsar, random)
               : draw_pulsar_signal(injection, unit.source, pulsar, random));
    if (chirps) signal = chirping(signal, unit.source);
    unit.phases_rad.push_back(signal.phase_rad);
    const double snr = unit.pulsar_snr.emplace_back(array.snr(j, signal));
    snr_squared += snr * snr;
  }
  unit.snr = std::sqrt(snr_squared);
  InjectedSignal injected = unit.scaled(strain_for(injection, unit, drawn_h0));
  // Users select rows by the S/N they asked for, so it must not be off by a rounding.
  if (injection.strength.kind == Strength::Kind::snr) injected.snr = injection.strength.value;
  return injected;
}

}  // namespace cwswarm
