// From the options for reading files to a data set and its identity.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/digest.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "data_content.hpp"
#include "io/data_set_files.hpp"

namespace cwswarm {
namespace {

ReadSettings read_settings_from(const Options& options) {
  ReadSettings settings{
      .noise_files = {options.texts("noise").begin(), options.texts("noise").end()},
      .choice = {.only = options.texts("pulsars"), .excluded = options.texts("exclude")},
      .equad =
          options.text("equad") == "tempo2" ? EquadConvention::tempo2 : EquadConvention::temponest,
      .columns = options.texts("columns"),
      .ignore_unknown_noise = options.text("unknown-noise") == "warn"};
  if (options.given("residual-unit"))
    settings.residual_unit_s = unit_factor(options.text("residual-unit"), Quantity::duration);
  return settings;
}

void keep_noise_terms(TimedPulsar& pulsar, const std::vector<std::string>& terms) {
  const auto dropped = [&terms](std::string_view term) {
    return std::find(terms.begin(), terms.end(), term) == terms.end();
  };
  for (Backend& backend : pulsar.backends) {
    if (dropped("white")) backend = {.name = backend.name, .ecorr_s = backend.ecorr_s};
    if (dropped("ecorr")) backend.ecorr_s = 0;
  }
  std::erase_if(pulsar.power_laws, [&](const PowerLaw& law) { return dropped(law.name); });
  if (dropped("dip")) pulsar.dips.clear();
}

void settle_negative_gammas(TimedPulsar& pulsar, bool flip) {
  for (PowerLaw& law : pulsar.power_laws) {
    if (law.gamma >= 0) continue;
    if (flip) {
      law.gamma = -law.gamma;
      pulsar.notes.push_back(
          fmt::format("the negative gamma of the {} noise is flipped", law.name));
    } else {
      pulsar.warnings.push_back(
          fmt::format("the {} noise has a negative gamma, probably RNIDX's sign carried over; it "
                      "is used as it stands, "
                      "unless you give --negative-gamma flip",
                      law.name));
    }
  }
}

void require_radio_frequencies(const TimedPulsar& pulsar) {
  const auto is_chromatic = [](const auto& term) { return term.chromatic_index != 0; };
  if (std::none_of(pulsar.power_laws.begin(), pulsar.power_laws.end(), is_chromatic) &&
      std::none_of(pulsar.dips.begin(), pulsar.dips.end(), is_chromatic)) {
    return;
  }
  if (pulsar.radio_mhz.empty()) {
    throw InputError(fmt::format(
        "{}: the chromatic noise of {} needs a column of radio frequencies, such as frequency_mhz",
        pulsar.origin, pulsar.pulsar.name));
  }
  for (std::size_t row = 0; row < pulsar.size(); ++row) {
    if (pulsar.radio_mhz[row] >= 1) continue;
    throw InputError(
        fmt::format("{}: the radio frequency at MJD {:.5f} is {:g} MHz, and chromatic noise needs "
                    "one of at least 1 MHz",
                    pulsar.origin, pulsar.times_s[row] / day_s, pulsar.radio_mhz[row]));
  }
}

void add_to_digest(Digest& digest, const Pulsar& pulsar) {
  digest.add(pulsar.name);
  for (const double value : {pulsar.position.ra_rad, pulsar.position.dec_rad,
                             pulsar.distance_kpc.value_or(0), pulsar.rms_s.value_or(0)}) {
    digest.add(value);
  }
}

void add_noise_to_digest(Digest& digest, const TimedPulsar& pulsar) {
  for (const std::uint32_t index : pulsar.backend_of) {
    const Backend& backend = pulsar.backends[index];
    digest.add_word(index);
    for (const double value : {backend.efac, backend.t2equad_s, backend.tnequad_s, backend.ecorr_s})
      digest.add(value);
  }
  for (const PowerLaw& law : pulsar.power_laws) {
    digest.add(law.name);
    digest.add_word(law.components);
    for (const double value : {law.log10_amplitude, law.gamma, law.chromatic_index})
      digest.add(value);
  }
  for (const ExponentialDip& dip : pulsar.dips) {
    for (const double value : {dip.amplitude_s, dip.start_s, dip.decay_s, dip.chromatic_index})
      digest.add(value);
  }
  digest.add(pulsar.pulsar.name);
}

}  // namespace

TimingData read_data(const Options& options, const std::vector<std::filesystem::path>& paths) {
  TimingData data = read_timing_data(paths, read_settings_from(options));
  for (TimedPulsar& pulsar : data.pulsars) {
    keep_noise_terms(pulsar, options.texts("noise-terms"));
    settle_negative_gammas(pulsar, options.text("negative-gamma") == "flip");
    require_radio_frequencies(pulsar);
  }
  if (options.given("noise-terms")) {
    data.notes.push_back("only these noise terms are used: " +
                         options.setting("noise-terms").value);
  }
  return data;
}

std::vector<Setting> data_identity(const Options& options, const TimingData& data) {
  Digest measurements;
  Digest noise;
  std::size_t points = 0;
  for (const TimedPulsar& pulsar : data.pulsars) {
    points += pulsar.size();
    add_to_digest(measurements, pulsar.pulsar);
    for (const auto* column :
         {&pulsar.times_s, &pulsar.residuals_s, &pulsar.uncertainties_s, &pulsar.radio_mhz}) {
      measurements.add(*column);
    }
    measurements.add_word(pulsar.design.digest);
    add_noise_to_digest(noise, pulsar);
  }
  // The switches come before the digest that they change, so that a mismatch names the switch.
  return {{"data", fmt::format("{} pulsars, {} arrival times, digest {:016x}", data.pulsars.size(),
                               points, measurements.value())},
          options.setting("noise-terms"),
          options.setting("equad"),
          options.setting("dm-unit"),
          options.setting("negative-gamma"),
          {"noise", fmt::format("digest {:016x}", noise.value())}};
}

std::string pulsars_fingerprint(const std::vector<Pulsar>& pulsars) {
  Digest digest;
  for (const Pulsar& pulsar : pulsars) add_to_digest(digest, pulsar);
  return fmt::format("{} pulsars, digest {:016x}", pulsars.size(), digest.value());
}

}  // namespace cwswarm
