#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/messages.hpp"
#include "tasks/planning/plan.hpp"

namespace cwswarm {
namespace {

constexpr double lightest_binary_msun = 1e3;

std::vector<Strength> strengths_of(const SourceRequest& request) {
  using Kind = Strength::Kind;
  const SourceSettings& given = request.source;
  std::vector<Strength> strengths;
  for (const double snr : given.snr) strengths.push_back({Kind::snr, snr});
  for (const double h0 : given.h0) strengths.push_back({Kind::h0, h0});
  for (const double mpc : given.distance_mpc) strengths.push_back({Kind::distance_mpc, mpc});
  if (!strengths.empty()) return strengths;
  if (request.prior) return {{Kind::prior}};
  const Injection source = injection_of(request);
  const SkyPosition virgo = virgo_source().position;
  if (!given.chirp_mass_msun.empty() && request.is_placed && source.ra_rad == virgo.ra_rad &&
      source.dec_rad == virgo.dec_rad) {
    return {{Kind::distance_mpc, virgo_distance_mpc}};
  }
  throw InputError(
      "the source needs a strength: give `snr`, `h0`, or `chirp-mass` with `distance`"_msg);
}

void check_binary(const Injection& source, double frequency_hz, double span_s) {
  const double mass_msun = source.chirp_mass_msun;
  if (mass_msun > 0 && mass_msun < lightest_binary_msun) {
    throw InputError(fmt::format(
        "`chirp-mass` is {:g} solar masses; it must be 0 or at least {:g}, as in 1e9"_msg,
        mass_msun, lightest_binary_msun));
  }
  const double merger_s =
      time_to_merger_s({.frequency_hz = frequency_hz, .chirp_mass_msun = mass_msun});
  if (merger_s <= span_s) {
    throw InputError(
        fmt::format("a binary of `chirp-mass {:g}` at {:g} nHz merges after {:.3g} yr, within the "
                    "span of {:.3g} yr; lower the mass or the frequency"_msg,
                    mass_msun, frequency_hz * 1e9, merger_s / year_s, span_s / year_s));
  }
  if (source.strength.kind != Strength::Kind::distance_mpc) return;
  if (mass_msun == 0) {
    throw InputError(
        "h0 follows from a `distance` only with a `chirp-mass` above 0; give one, or give `snr` or "
        "`h0`"_msg);
  }
  if (const double h0 = strain(mass_msun, source.strength.value, frequency_hz); h0 > loudest_h0) {
    throw InputError(fmt::format(
        "`chirp-mass {:g}` at `distance {:g}` Mpc gives h0 = {:.3g}; at most {:g} is allowed"_msg,
        mass_msun, source.strength.value, h0, loudest_h0));
  }
}

void check_distances(const std::vector<Injection>& sources, const std::vector<Pulsar>& pulsars,
                     Remarks& remarks) {
  const auto unplaced = [](const Pulsar& pulsar) { return !pulsar.distance_kpc; };
  if (sources.front().random_distances && !sources.front().assumed_distance_kpc) return;
  const auto first = std::find_if(pulsars.begin(), pulsars.end(), unplaced);
  if (first == pulsars.end()) return;
  const std::string which = fmt::format("{} of the {} pulsars, {} among them",
                                        std::count_if(first, pulsars.end(), unplaced),
                                        pulsars.size(), printable(first->name));
  for (const Injection& source : sources) {
    if (source.waveform && !source.assumed_distance_kpc) {
      throw InputError(
          fmt::format("the pulsar terms of an evolving source (`chirp-mass {:g}`) need distances, "
                      "and none is known for {}; assume one with `pulsar-distance 1kpc`, draw them "
                      "with `random-distances`, or give `no-evolution`"_msg,
                      source.chirp_mass_msun, which));
    }
  }
  remarks.notes.push_back(fmt::format(
      "No distance is known for {}, so their pulsar phases are drawn at random for each job.",
      which));
}

std::optional<Waveform> waveform_of(const SourceSettings& given, double mass_msun) {
  if (mass_msun == 0 || given.no_evolution) return std::nullopt;
  return given.waveform.value_or(Waveform::paper);
}

void take_evolution(const SourceSettings& given, Injection& source) {
  if (!given.eccentricity && (given.mass_ratio || given.periastron_rad || given.mean_anomaly_rad)) {
    throw InputError(fmt::format("`{}` belongs to an eccentric orbit; give `eccentricity` too"_msg,
                                 given.mass_ratio       ? "mass-ratio"
                                 : given.periastron_rad ? "periastron"
                                                        : "mean-anomaly"));
  }
  if (given.eccentricity && given.waveform == Waveform::paper) {
    throw InputError(
        "`waveform` is paper, but an orbit with an `eccentricity` always evolves through the span; "
        "leave `waveform` out"_msg);
  }
  source.random_distances = given.random_distances;
  source.eccentricity = given.eccentricity;
  source.mass_ratio = given.mass_ratio.value_or(1);
  source.periastron_rad = given.periastron_rad;
  source.mean_anomaly_rad = given.mean_anomaly_rad;
}

void take_prior(const SourceRequest& request, Injection& source) {
  const SourceSettings& given = request.source;
  BinaryPrior prior = request.prior.value();
  const bool describes_binary = !given.chirp_mass_msun.empty() || given.eccentricity ||
                                given.no_evolution || given.waveform == Waveform::paper;
  if (describes_binary && !request.names_model) {
    // The prior then draws only the frequency and h0.
    prior.model = &steady_model();
    prior.host_distance_mpc.reset();
  } else if (describes_binary) {
    throw InputError(
        fmt::format("`{}` contradicts `source prior` with `model`, which draws a circular binary "
                    "of that model; use `source random`, or change `prior-chirp-mass`"_msg,
                    !given.chirp_mass_msun.empty() ? "chirp-mass"
                    : given.eccentricity           ? "eccentricity"
                    : given.no_evolution           ? "no-evolution"
                                                   : "waveform paper"));
  }
  if (source.frequency_hz) prior.frequency_hz = {*source.frequency_hz, *source.frequency_hz};
  if (!prior.keeps(prior.frequency_hz.low, prior.chirp_mass_msun.low)) {
    throw InputError(
        fmt::format("at `frequency {:g}` nHz no binary of `prior-chirp-mass` outlasts the span; "
                    "lower either"_msg,
                    1e9 * prior.frequency_hz.low));
  }
  source.random_distances = true;
  source.prior = prior;
  if (source.draws_chirp_mass()) source.waveform = Waveform::chirp;
}

}  // namespace

Injection injection_of(const SourceRequest& request) {
  const SourceSettings& given = request.source;
  const SourcePreset preset = *given.preset;
  const Source virgo = virgo_source();
  Injection source;
  if (preset == SourcePreset::virgo) {
    source = {.ra_rad = virgo.position.ra_rad,
              .dec_rad = virgo.position.dec_rad,
              .cos_inclination = virgo.cos_inclination,
              .psi_rad = virgo.psi_rad,
              .phi0_rad = virgo.phi0_rad};
  }
  if (preset != SourcePreset::prior) source.frequency_hz = virgo.frequency_hz;
  const auto take = [](std::optional<double> setting, std::optional<double>& value) {
    if (setting) value = *setting + 0.0;  // -0 is 0
  };
  if (preset != SourcePreset::virgo || !given.preset.given()) {
    if (request.target) {
      source.ra_rad = request.target->ra_rad;
      source.dec_rad = request.target->dec_rad;
    }
    take(request.target_frequency_hz, source.frequency_hz);
  }
  take(given.ra_rad, source.ra_rad);
  take(given.dec_rad, source.dec_rad);
  take(given.frequency_hz, source.frequency_hz);
  take(given.cos_inclination, source.cos_inclination);
  take(given.psi_rad, source.psi_rad);
  take(given.phi0_rad, source.phi0_rad);
  source.chirp_mass_msun = given.chirp_mass_msun.empty() ? 0 : given.chirp_mass_msun.front();
  source.waveform = waveform_of(given, source.chirp_mass_msun);
  source.random_phases = given.random_phases;
  if (given.pulsar_distance_mpc) source.assumed_distance_kpc = *given.pulsar_distance_mpc * 1e3;
  take_evolution(given, source);
  if (request.prior) take_prior(request, source);
  return source;
}

std::vector<Injection> injections_of(const SourceRequest& request) {
  Injection source = injection_of(request);
  std::vector<double> masses_msun = request.source.chirp_mass_msun;
  if (masses_msun.empty()) masses_msun.push_back(0);
  std::vector<Injection> sources;
  for (const double mass_msun : masses_msun) {
    source.chirp_mass_msun = mass_msun;
    if (!source.draws_chirp_mass()) source.waveform = waveform_of(request.source, mass_msun);
    for (const Strength& strength : strengths_of(request)) {
      source.strength = strength;
      sources.push_back(source);
    }
  }
  return sources;
}

void check_in_band(double frequency_hz, const SearchedArray& array) {
  const FrequencyGrid& grid = array.grid;
  const double low_hz = grid.frequency_hz(0);
  const double high_hz = grid.frequency_hz(grid.count - 1);
  // --fmin and --fmax may themselves lie up to a step outside the grid.
  const double slack_hz = grid.count > 1 ? grid.step_hz : 0.5 / array.span_s;
  if (frequency_hz > low_hz - slack_hz && frequency_hz < high_hz + slack_hz) return;
  throw InputError(
      fmt::format("the source's `frequency`, {:g} nHz, is outside the searched band, {:g} to {:g} "
                  "nHz; change it, or {}"_msg,
                  frequency_hz * 1e9, low_hz * 1e9, high_hz * 1e9,
                  grid.count > 1 ? "`fmin` and `fmax`"_msg : "the frequency that is searched"));
}

void check_sources(const std::vector<Injection>& sources, const SearchedArray& array,
                   Remarks& remarks) {
  double largest_drift_hz = 0;
  for (const Injection& source : sources) {
    const double frequency_hz =
        source.frequency_hz.value_or(array.grid.frequency_hz(array.grid.count - 1));
    check_in_band(frequency_hz, array);
    check_binary(source, frequency_hz, array.span_s);
    if (followed_up_to_hz(source, frequency_hz, array.span_s) > 0 || !source.waveform) continue;
    const Source binary{.frequency_hz = frequency_hz, .chirp_mass_msun = source.chirp_mass_msun};
    largest_drift_hz =
        std::max(largest_drift_hz, frequency_at(binary, array.span_s) - frequency_hz);
  }
  check_distances(sources, array.pulsars, remarks);
  if (largest_drift_hz * array.span_s > 1) {
    remarks.warnings.push_back(
        fmt::format("a real binary of this chirp mass would drift by up to {:.3g} nHz during the "
                    "observations, more than 1/span; the injected Earth term keeps one frequency, "
                    "so it is easier to find; `waveform chirp` follows the drift"_msg,
                    largest_drift_hz * 1e9));
  }
}

std::vector<Setting> source_identity(const SourceRequest& request, const OptionGroups& options) {
  const Injection source = injection_of(request);
  const auto shown = [](const std::optional<double>& value) {
    return value ? fmt::format("{}", *value) : "random";
  };
  std::vector<Setting> identity;
  for (const Option& option :
       std::ranges::find(options, source_group_title, &OptionGroup::title)->options) {
    if (option.name == "waveform" &&
        (request.source.waveform != Waveform::chirp || source.draws_chirp_mass()))
      continue;
    Setting& setting = identity.emplace_back(option.setting());
    if (option.name == "ra") setting.value = shown(source.ra_rad);
    if (option.name == "dec") setting.value = shown(source.dec_rad);
    if (option.name == "frequency") setting.value = shown(source.frequency_hz);
    if (option.name == "cos-inclination") setting.value = shown(source.cos_inclination);
    if (option.name == "psi") setting.value = shown(source.psi_rad);
    if (option.name == "phi0") setting.value = shown(source.phi0_rad);
  }
  return identity;
}

SourceRequest source_request(const SourceSettings& source, const ModelSettings& model,
                             const Planning& planning) {
  const SearcherSettings& search = planning.plan.study.search;
  SourceRequest request{source, search.fixed_position, model.target_frequency_hz};
  if (*source.preset == SourcePreset::prior) request.prior = search.prior;
  request.names_model = find_option(planning.options, "model")->given();
  return request;
}

std::vector<Injection> checked_injections(const SourceRequest& source, Planning& planning) {
  std::vector<Injection> sources = injections_of(source);
  check_sources(sources, planning.model.array, planning.plan.remarks);
  return sources;
}

}  // namespace cwswarm
