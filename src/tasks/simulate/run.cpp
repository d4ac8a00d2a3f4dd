#include <fmt/format.h>

#include <algorithm>

#include "core/messages.hpp"
#include "core/units.hpp"
#include "io/data_set_files.hpp"
#include "model/distance_prior.hpp"
#include "spectrum/dft_spectrum.hpp"
#include "spectrum/model_columns.hpp"
#include "tasks/results/documents.hpp"
#include "tasks/running/run.hpp"

namespace cwswarm {

struct Simulation::Content {
  SimulateSettings settings;
  std::vector<Pulsar> pulsars;
  EvenSampling sampling;
  RandomKey key;  ///< that of a campaign's first job, so the two hold the same data
  std::optional<Injection> injection;
  InjectedSignal truth;
  std::optional<PowerLaw> common_process;
};

namespace {

Injection simulated_source(const Simulation::Content& simulation, Remarks& remarks) {
  const std::vector<Injection> sources = injections_of({simulation.settings.source});
  const double frequency_hz = sources.front().frequency_hz.value();
  const double nyquist_hz = 0.5 / simulation.sampling.cadence_s;
  if (frequency_hz >= nyquist_hz) {
    throw InputError(
        fmt::format("the source's `frequency`, {:g} nHz, is outside the band that this `cadence` "
                    "can hold, which ends at {:g} nHz"_msg,
                    frequency_hz * 1e9, nyquist_hz * 1e9));
  }
  check_sources(
      sources,
      {simulation.pulsars, single_frequency_grid(frequency_hz), simulation.sampling.span_s()},
      remarks);
  const double low_hz = default_fmin_hz(simulation.sampling);
  const double high_hz = default_fmax_hz(simulation.sampling);
  if (frequency_hz < low_hz || frequency_hz > high_hz) {
    remarks.warnings.push_back(
        fmt::format("the source lies outside the band that search covers by default, "
                    "{:g} to {:g} nHz",
                    low_hz * 1e9, high_hz * 1e9));
  }
  return sources.front();
}

ModelSettings common_process_of(const SimulateSettings& settings) {
  return {.common_amplitude = settings.common_amplitude,
          .common_gamma = settings.common_gamma,
          .common_components = settings.common_components,
          .common_correlation = settings.common_correlation};
}

/// As in a campaign, the S/N is against all the noise, with the pulsars taken as independent.
InjectedSignal signal_in_red_noise(const Simulation::Content& simulation, const DataSet& data) {
  const Injection source = simulation.injection.value();
  ModelSettings settings = common_process_of(simulation.settings);
  settings.common_correlation = CommonCorrelation::none;
  settings.target_frequency_hz = source.frequency_hz;
  const double reach_hz =
      followed_up_to_hz(source, source.frequency_hz.value(), simulation.sampling.span_s());
  settings.distance_error = simulation.settings.distance_error;
  const ArrayModel model = model_array(data, settings, in_process().memory_bytes(), reach_hz);
  return draw_signal(source, *prepare_array(model, in_process(), {}).spectrum, simulation.key);
}

/// [pulsar][epoch]
std::vector<std::vector<double>> common_residuals_s(const Simulation::Content& simulation,
                                                    const std::vector<double>& times_s) {
  const PowerLaw& law = simulation.common_process.value();
  std::vector<std::vector<double>> coefficients;
  for (std::size_t j = 0; j < simulation.pulsars.size(); ++j) {
    RandomStream(simulation.key, Purpose::common_process, j)
        .fill_normal(coefficients.emplace_back(2 * law.components));
  }
  if (law.origin_s) HellingsDowns(simulation.pulsars).correlate(coefficients, 2 * law.components);
  TimedPulsar epochs{.times_s = times_s, .residuals_s = times_s, .power_laws = {law}};
  epochs.power_laws[0].origin_s.reset();
  const std::vector<double> columns = noise_and_data_columns(epochs, epochs.rows_by_time());
  std::vector<std::vector<double>> residuals_s;
  for (const std::vector<double>& own : coefficients) {
    std::vector<double>& series = residuals_s.emplace_back(times_s.size());
    for (std::size_t n = 0; n < own.size() * series.size(); ++n)
      series[n % series.size()] += own[n / series.size()] * columns[n];
  }
  return residuals_s;
}

InjectedSignal simulated_signal(const Simulation::Content& simulation, const DataSet& data) {
  if (simulation.common_process) return signal_in_red_noise(simulation, data);
  const Injection source = simulation.injection.value();
  const auto array = make_dft_spectrum(simulation.pulsars, simulation.sampling,
                                       single_frequency_grid(source.frequency_hz.value()));
  return draw_signal(source, *array, simulation.key);
}

/// With the uncertainties, this is all the noise that is drawn.
std::map<std::string, std::string> recorded_noise(const Simulation::Content& simulation) {
  std::map<std::string, std::string> options{{"noise-model", "stated"}};
  if (const std::optional<PowerLaw>& law = simulation.common_process) {
    options.insert({{"common-amplitude", text_of(simulation.settings.common_amplitude.value())},
                    {"common-gamma", text_of(law->gamma)},
                    {"common-components", text_of(Count{law->components})},
                    {"common-correlation", law->origin_s ? "hellings-downs" : "none"}});
  }
  return options;
}

TimingData simulated_data(const Simulation::Content& simulation) {
  const std::vector<PulsarSignal>& signals = simulation.truth.signals;
  const EvenSampling& sampling = simulation.sampling;
  std::vector<double> times_s(sampling.epochs);
  for (std::size_t i = 0; i < times_s.size(); ++i)
    times_s[i] = static_cast<double>(i) * sampling.cadence_s;
  std::vector<std::vector<double>> residuals_s;
  for (const Pulsar& pulsar : simulation.pulsars) {
    const std::size_t j = residuals_s.size();
    std::vector<double>& series = residuals_s.emplace_back(
        !simulation.settings.no_noise
            ? white_noise_s(simulation.key, j, pulsar.rms_s.value(), sampling.epochs)
            : std::vector<double>(sampling.epochs));
    if (signals.empty()) continue;
    const std::vector<double> signal_s = signals[j].residuals_s(times_s);
    for (std::size_t i = 0; i < series.size(); ++i) series[i] += signal_s[i];
  }
  if (simulation.common_process) {
    const std::vector<std::vector<double>> common_s = common_residuals_s(simulation, times_s);
    for (std::size_t j = 0; j < common_s.size(); ++j)
      std::ranges::transform(residuals_s[j], common_s[j], residuals_s[j].begin(), std::plus());
  }
  TimingData data = even_timing_data(simulation.pulsars, sampling, std::move(residuals_s));
  data.transform.reset();
  data.recorded_noise = recorded_noise(simulation);
  return data;
}

nlohmann::ordered_json truth_json(const RunControl& control,
                                  const Simulation::Content& simulation) {
  const InjectedSignal& truth = simulation.truth;
  const std::vector<Pulsar>& pulsars = simulation.pulsars;
  const Source& source = truth.source;
  nlohmann::ordered_json json{{"data", control.out.string()},
                              {"command", control.command},
                              {"seed", simulation.key.seed},
                              {"noise", !simulation.settings.no_noise},
                              {"epochs", simulation.sampling.epochs},
                              {"cadence_s", simulation.sampling.cadence_s},
                              {"h0", source.h0},
                              {"snr", truth.snr}};
  for (const Pulsar& pulsar : pulsars) json["pulsars"].push_back(pulsar.name);
  if (const std::optional<PowerLaw>& law = simulation.common_process) {
    json.update({{"common_amplitude", simulation.settings.common_amplitude.value()},
                 {"common_gamma", law->gamma},
                 {"common_components", law->components},
                 {"common_correlation", law->origin_s ? "hellings-downs" : "none"}});
  }
  if (!simulation.injection) return json;
  const double mass_msun = simulation.injection->chirp_mass_msun;
  json.update(
      {{"ra_rad", source.position.ra_rad},
       {"dec_rad", source.position.dec_rad},
       {"frequency_hz", source.frequency_hz},
       {"cos_inclination", source.cos_inclination},
       {"psi_rad", source.psi_rad},
       {"phi0_rad", source.phi0_rad},
       {"chirp_mass_msun", mass_msun},
       {"distance_mpc",
        mass_msun > 0 ? distance_mpc(mass_msun, source.h0, source.frequency_hz) : not_known},
       {"evolves", simulation.injection->waveform.has_value()},
       {"pulsar_snr", truth.pulsar_snr},
       {"phases_rad", truth.phases_rad}});
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    json["separation_rad"].push_back(separation_rad(source.position, pulsars[j].position));
    json["pulsar_term_frequency_hz"].push_back(truth.signals[j].pulsar_term.frequency_hz);
  }
  if (simulation.injection->waveform == Waveform::chirp) json["waveform"] = "chirp";
  if (simulation.injection->random_distances) json["pulsar_distance_kpc"] = truth.distances_kpc;
  if (simulation.injection->eccentricity) {
    json.update({{"eccentricity", truth.orbit.eccentricity},
                 {"mass_ratio", truth.orbit.mass_ratio},
                 {"periastron_rad", truth.orbit.periastron_rad},
                 {"mean_anomaly_rad", truth.orbit.mean_anomaly_rad}});
  }
  return json;
}

std::string evolution_text(const Injection& source) {
  const std::string pace = !source.waveform ? "not evolving"
                           : source.waveform == Waveform::chirp || source.eccentricity
                               ? "evolving through the span"
                               : "evolving";
  return source.eccentricity ? fmt::format("eccentricity {:g}, {}", *source.eccentricity, pace)
                             : pace;
}

std::string truth_text(const RunControl& control, const Simulation::Content& simulation) {
  const InjectedSignal& truth = simulation.truth;
  const std::vector<Pulsar>& pulsars = simulation.pulsars;
  const EvenSampling& sampling = simulation.sampling;
  std::string text = fmt::format(
      "{}{} pulsars, {} epochs {:g} days apart, {}.\n",
      control.out.empty() ? "" : "Wrote " + printable(control.out.string()) + ": ", pulsars.size(),
      sampling.epochs, sampling.cadence_s / day_s,
      !simulation.settings.no_noise ? fmt::format("white noise from seed {}", simulation.key.seed)
                                    : "no noise");
  if (const std::optional<PowerLaw>& law = simulation.common_process) {
    text +=
        fmt::format("Common process: amplitude {:g}, index {:.3g}, {}. The data set records it.\n",
                    simulation.settings.common_amplitude.value(), law->gamma,
                    law->origin_s ? "Hellings-Downs correlation" : "no correlation");
  }
  if (!simulation.injection) return text + "It holds no source; `snr` or `h0` adds one."_msg;
  const Source& source = truth.source;
  text += fmt::format(
      "Source: h0 {:.5g}, S/N {:.5g}, {:g} nHz, RA {:.2f} deg, Dec {:+.2f} deg, {}.\n\n"
      "{:<14} {:>9} {:>17} {:>12}\n",
      source.h0, truth.snr, source.frequency_hz * 1e9, source.position.ra_rad / degree_rad,
      source.position.dec_rad / degree_rad, evolution_text(*simulation.injection), "pulsar", "S/N",
      "separation (deg)", "phase (rad)");
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    text += fmt::format(
        "{:<14} {:>9.2f} {:>17.1f} {:>12.4f}\n", printable(pulsars[j].name), truth.pulsar_snr[j],
        separation_rad(source.position, pulsars[j].position) / degree_rad, truth.phases_rad[j]);
  }
  return text;
}

}  // namespace

Simulation::Simulation(const SimulateSettings& settings, const RunControl& control) {
  Content simulation{.settings = settings, .key = {.seed = *settings.seed}};
  validate(simulate_options(simulation.settings));
  const DataSet array = make_array(settings.array);
  Remarks{.notes = array.content().timing.notes, .warnings = array.content().warnings}.pass_on(
      control);
  for (const TimedPulsar& timed : array.content().timing.pulsars)
    assume_distance_error(simulation.pulsars.emplace_back(timed.pulsar), settings.distance_error);
  simulation.sampling = array.content().sampling.value();
  if (std::ranges::any_of(common_process_options(simulation.settings).options, &Option::given)) {
    ArrayModel model{.data = array, .array = {.span_s = simulation.sampling.span_s()}};
    model_free_noise(common_process_of(settings), {}, model);
    if (!model.common_process.empty()) simulation.common_process = model.common_process.front();
  }
  if (simulation.common_process && settings.no_noise)
    throw InputError("`no-noise` writes the signal alone, and `common-amplitude` adds noise"_msg);
  if (std::ranges::any_of(source_options(simulation.settings.source).options, &Option::given)) {
    Remarks remarks;
    simulation.injection = simulated_source(simulation, remarks);
    if (settings.source.random_distances) {
      for (const std::string& note :
           distance_notes(array.content().timing, settings.distance_error))
        remarks.notes.push_back(note);
    }
    remarks.pass_on(control);
    simulation.truth = simulated_signal(simulation, array);
  } else if (settings.no_noise) {
    throw InputError(
        "`no-noise` without a source leaves nothing to simulate; give `snr` or `h0`"_msg);
  }
  content_ = std::make_shared<const Content>(std::move(simulation));
}

DataSet Simulation::data() const {
  return observed_data_set(rounded_as_written(simulated_data(*content_)), {});
}

Document document_of(const Simulation& simulation, const RunControl& control) {
  return {truth_text(control, simulation.content()), truth_json(control, simulation.content())};
}

Summary Simulation::truth(const RunControl& control) const {
  return document_of(*this, control).summary();
}

Outline Simulation::check(const RunControl& control) const {
  if (!control.out.empty()) {
    check_data_set_output(control.out, content_->pulsars.size() * content_->sampling.epochs,
                          control.overwrite);
  }
  SimulateSettings settings = content_->settings;
  const OptionGroups options = simulate_options(settings);
  return outline_of(
      options,
      content_->injection ? source_identity({settings.source}, options) : std::vector<Setting>(),
      1);
}

void Simulation::write(const RunControl& control) const {
  if (control.out.empty()) throw InputError("simulate needs `out DIR` for the data set"_msg);
  write_timing_data(control.out, simulated_data(*content_), control.overwrite);
  write_text_file(control.out / truth_file_name, truth(control).json + "\n");
}

}  // namespace cwswarm
