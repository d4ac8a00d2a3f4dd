#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/digest.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "data/data_content.hpp"
#include "io/data_set_files.hpp"
#include "io/pulsar_files.hpp"

namespace cwswarm {
namespace {

FileSettings file_settings(const ReadSettings& read) {
  constexpr std::array<const char*, 4> unit_names{"s", "ms", "us", "ns"};
  FileSettings settings{.choice = read.choice,
                        .equad = *read.equad,
                        .columns = read.columns,
                        .ignore_unknown_noise = *read.unknown_noise == UnknownNoise::warn};
  if (!read.noise.empty()) settings.noise_files = {read.noise};
  if (read.residual_unit) {
    settings.residual_unit_s = unit_factor(
        unit_names.at(static_cast<std::size_t>(*read.residual_unit)), Quantity::duration);
  }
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

std::vector<Setting> data_identity(const OptionGroups& options, const TimingData& data) {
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
  std::vector<Setting> identity =
      settings_named(options, {"noise-terms", "equad", "dm-unit", "negative-gamma"});
  identity.insert(identity.begin(),
                  {"data", fmt::format("{} pulsars, {} arrival times, digest {:016x}",
                                       data.pulsars.size(), points, measurements.value())});
  identity.push_back({"noise", fmt::format("digest {:016x}", noise.value())});
  return identity;
}

std::vector<std::string> reading_warnings(const TimingData& data) {
  std::vector<std::pair<std::string, std::string>> remarks;
  for (const TimedPulsar& pulsar : data.pulsars) {
    for (const std::string& warning : pulsar.warnings)
      remarks.emplace_back(pulsar.pulsar.name, warning);
  }
  std::vector<std::string> warnings = remarks_by_text(remarks, data.pulsars.size());
  warnings.insert(warnings.end(), data.warnings.begin(), data.warnings.end());
  return warnings;
}

}  // namespace

DataSet observed_data_set(TimingData timing, InputSettings origin) {
  const ReadSettings& read = origin.read;
  const OptionGroups options{reading_options(origin.read)};
  validate(options);
  for (TimedPulsar& pulsar : timing.pulsars) {
    keep_noise_terms(pulsar, *read.noise_terms);
    settle_negative_gammas(pulsar, *read.negative_gamma == NegativeGamma::flip);
    require_radio_frequencies(pulsar);
  }
  if (read.noise_terms.given()) {
    timing.notes.push_back("only these noise terms are used: " + joined(*read.noise_terms, ","));
  }
  DataSet::Content content{.observed = true,
                           .sampling = even_sampling_of(timing),
                           .origin = origin,
                           .identity = data_identity(options, timing),
                           .warnings = reading_warnings(timing)};
  content.timing = std::move(timing);
  return DataSet(std::make_shared<const DataSet::Content>(std::move(content)));
}

DataSet read_data_set(const std::vector<std::filesystem::path>& paths,
                      const ReadSettings& settings) {
  if (paths.empty()) throw InputError("search needs a data set: name its folder or its files");
  return observed_data_set(read_timing_data(paths, file_settings(settings)),
                           {.data = paths, .read = settings});
}

DataSet make_data_set(std::vector<PulsarData> pulsars, const ReadSettings& settings) {
  TimingData timing;
  for (PulsarData& given : pulsars) {
    check_arrival_times(timing.pulsars.emplace_back(
        TimedPulsar{.pulsar = {.name = given.name,
                               .position = {given.ra_rad, given.dec_rad},
                               .distance_kpc = given.distance_kpc},
                    .times_s = std::move(given.toas_s),
                    .residuals_s = std::move(given.residuals_s),
                    .uncertainties_s = std::move(given.errors_s),
                    .origin = given.name}));
  }
  return observed_data_set(std::move(timing), {.read = settings});
}

DataSet data_set_of(InputSettings input) {
  if (!input.data.empty()) return read_data_set(input.data, input.read);
  for (const Option& option : reading_options(input.read).options) {
    if (!option.given()) continue;
    throw InputError(
        fmt::format("--{} applies to the files of --data, not to an array", option.name));
  }
  input.array.choice = input.read.choice;
  return make_array(input.array);
}

std::vector<std::string> DataSet::pulsar_names() const {
  std::vector<std::string> names;
  for (const TimedPulsar& timed : content_->timing.pulsars) names.push_back(timed.pulsar.name);
  return names;
}

const std::vector<std::string>& DataSet::warnings() const { return content_->warnings; }

std::string pulsars_fingerprint(const std::vector<Pulsar>& pulsars) {
  Digest digest;
  for (const Pulsar& pulsar : pulsars) add_to_digest(digest, pulsar);
  return fmt::format("{} pulsars, digest {:016x}", pulsars.size(), digest.value());
}

}  // namespace cwswarm
