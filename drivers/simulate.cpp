#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "campaign/fields.hpp"
#include "campaign_command.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/data_set_files.hpp"
#include "report/json_line.hpp"
#include "search_options.hpp"
#include "source_options.hpp"
#include "spectrum/dft_spectrum.hpp"

namespace cwswarm {
namespace {

struct Simulation {
  EvenArray array;
  RandomKey key;  ///< that of a campaign's first job, so the two hold the same data
  bool has_noise = true;
  std::optional<Injection> injection;
};

std::optional<Injection> read_simulated_source(const Invocation& call, const EvenArray& array) {
  const std::vector<Option> options = source_options({}).options;
  if (std::none_of(options.begin(), options.end(),
                   [&](const Option& option) { return call.options.given(option.name); })) {
    return std::nullopt;
  }
  const std::vector<Injection> sources = read_sources(call.options);
  const double frequency_hz = sources.front().frequency_hz.value();
  const double nyquist_hz = 0.5 / array.sampling.cadence_s;
  if (frequency_hz >= nyquist_hz) {
    throw InputError(fmt::format(
        "the source's --frequency, {:g} nHz, is outside the band that this --cadence can hold, "
        "which ends at {:g} nHz",
        frequency_hz * 1e9, nyquist_hz * 1e9));
  }
  check_sources(sources,
                {array.pulsars, single_frequency_grid(frequency_hz), array.sampling.span_s()},
                call.console);
  const double low_hz = default_fmin_hz(array.sampling);
  const double high_hz = default_fmax_hz(array.sampling);
  if (frequency_hz < low_hz || frequency_hz > high_hz) {
    call.console.warn(
        fmt::format("the source lies outside the band that search covers by default, "
                    "{:g} to {:g} nHz",
                    low_hz * 1e9, high_hz * 1e9));
  }
  return sources.front();
}

InjectedSignal simulated_signal(const Simulation& simulation) {
  const Injection source = simulation.injection.value();
  const auto array = make_dft_spectrum(simulation.array.pulsars, simulation.array.sampling,
                                       single_frequency_grid(source.frequency_hz.value()));
  return draw_signal(source, *array, simulation.key);
}

TimingData simulated_data(const Simulation& simulation, const std::vector<PulsarSignal>& signals) {
  const EvenSampling& sampling = simulation.array.sampling;
  std::vector<std::vector<double>> residuals_s;
  for (const Pulsar& pulsar : simulation.array.pulsars) {
    const std::size_t j = residuals_s.size();
    std::vector<double>& series = residuals_s.emplace_back(
        simulation.has_noise
            ? white_noise_s(simulation.key, j, pulsar.rms_s.value(), sampling.epochs)
            : std::vector<double>(sampling.epochs));
    for (std::size_t i = 0; i < series.size() && !signals.empty(); ++i) {
      series[i] += signals[j].residual_s(static_cast<double>(i) * sampling.cadence_s);
    }
  }
  return even_timing_data(simulation.array.pulsars, sampling, std::move(residuals_s));
}

nlohmann::ordered_json truth_json(const Invocation& call, const Simulation& simulation,
                                  const InjectedSignal& truth) {
  const std::vector<Pulsar>& pulsars = simulation.array.pulsars;
  const Source& source = truth.source;
  nlohmann::ordered_json json{{"data", call.options.text("out")},
                              {"command", call.command_line},
                              {"seed", simulation.key.seed},
                              {"noise", simulation.has_noise},
                              {"epochs", simulation.array.sampling.epochs},
                              {"cadence_s", simulation.array.sampling.cadence_s},
                              {"h0", source.h0},
                              {"snr", truth.snr}};
  for (const Pulsar& pulsar : pulsars) json["pulsars"].push_back(pulsar.name);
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
       {"evolves", simulation.injection->evolves},
       {"pulsar_snr", truth.pulsar_snr},
       {"phases_rad", truth.phases_rad}});
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    json["separation_rad"].push_back(separation_rad(source.position, pulsars[j].position));
    json["pulsar_term_frequency_hz"].push_back(truth.signals[j].pulsar_term.frequency_hz);
  }
  return json;
}

std::string truth_text(const Invocation& call, const Simulation& simulation,
                       const InjectedSignal& truth) {
  const std::vector<Pulsar>& pulsars = simulation.array.pulsars;
  const EvenSampling& sampling = simulation.array.sampling;
  std::string text = fmt::format(
      "Wrote {}: {} pulsars, {} epochs {:g} days apart, {}.\n", printable(call.options.text("out")),
      pulsars.size(), sampling.epochs, sampling.cadence_s / day_s,
      simulation.has_noise ? fmt::format("white noise from seed {}", simulation.key.seed)
                           : "no noise");
  if (!simulation.injection) return text + "It holds no source; --snr or --h0 adds one.";
  const Source& source = truth.source;
  text += fmt::format(
      "Source: h0 {:.5g}, S/N {:.5g}, {:g} nHz, RA {:.2f} deg, Dec {:+.2f} deg, {}.\n\n"
      "{:<14} {:>9} {:>17} {:>12}\n",
      source.h0, truth.snr, source.frequency_hz * 1e9, source.position.ra_rad / degree_rad,
      source.position.dec_rad / degree_rad,
      simulation.injection->evolves ? "evolving" : "not evolving", "pulsar", "S/N",
      "separation (deg)", "phase (rad)");
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    text += fmt::format(
        "{:<14} {:>9.2f} {:>17.1f} {:>12.4f}\n", printable(pulsars[j].name), truth.pulsar_snr[j],
        separation_rad(source.position, pulsars[j].position) / degree_rad, truth.phases_rad[j]);
  }
  return text;
}

void simulate(const Invocation& call) {
  const Options& options = call.options;
  Simulation simulation{.array = even_array(options),
                        .key = {.seed = options.count("seed")},
                        .has_noise = !options.flag("no-noise")};
  simulation.injection = read_simulated_source(call, simulation.array);
  if (!simulation.injection && !simulation.has_noise) {
    throw InputError("--no-noise without a source leaves nothing to simulate; give --snr or --h0");
  }
  const InjectedSignal truth =
      simulation.injection ? simulated_signal(simulation) : InjectedSignal();
  if (options.given("out")) {
    check_data_set_output(options.text("out"),
                          simulation.array.pulsars.size() * simulation.array.sampling.epochs,
                          options.flag("overwrite"));
  }
  if (options.flag("check")) {
    print_settings(call,
                   simulation.injection ? source_identity(options, {}) : std::vector<Setting>(), 1);
    return;
  }
  if (!options.given("out")) throw InputError("simulate needs --out DIR for the data set");
  const std::filesystem::path folder = options.text("out");
  write_timing_data(folder, simulated_data(simulation, truth.signals), options.flag("overwrite"));
  const std::string json = json_line(truth_json(call, simulation, truth));
  write_text_file(folder / truth_file_name, json + "\n");
  call.console.print(options.flag("json") ? json : truth_text(call, simulation, truth));
}

int run_simulate(const Invocation& call) {
  call.session.on_root([&] { simulate(call); });
  return exit_done;
}

}  // namespace

Command simulate_command() {
  const OptionGroup own{
      "Simulation",
      {{.name = "out",
        .type = OptionType::output_path,
        .value_name = "DIR",
        .help = "The folder to write."},
       {.name = "overwrite", .help = "Write into a folder that holds files.", .in_config = false},
       {.name = "no-noise", .help = "Write the signal alone."},
       seed_option()}};
  return {.name = "simulate",
          .summary = "Write a simulated data set and its truth",
          .description =
              "Writes evenly sampled residuals with white noise and a source, as text that search "
              "reads, and the source's parameters in truth.json. With no option about the source "
              "it writes noise alone.",
          .example = "cwswarm simulate --array ipta12 --source virgo --snr 30 --seed 1 --out virgo",
          .groups = {own, even_array_options(), source_options({})},
          .run = run_simulate};
}

}  // namespace cwswarm
