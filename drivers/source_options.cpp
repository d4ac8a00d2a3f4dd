#include "source_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "search_options.hpp"

namespace cwswarm {
namespace {

/// A million times what pulsar timing has ruled out: anything louder is a slip.
constexpr double loudest_h0 = 1e-8;
constexpr double lightest_binary_msun = 1e3;

std::vector<Option> geometry_options(const SourceChoices& choices) {
  Option source{.name = "source",
                .type = OptionType::choice,
                .help =
                    "The paper's source in Virgo at 10 nHz, or one whose direction and "
                    "orientation are drawn anew for each job. Other options override it.",
                .fallback = choices.preset,
                .choices = {"virgo", "random"}};
  if (choices.offers_prior) {
    source.choices.emplace_back("prior");
    source.help +=
        " `prior` also draws h0, the frequency and the pulsar phases as sky maps assume.";
  }
  return {source,
          {.name = "ra",
           .type = OptionType::right_ascension,
           .value_name = "ANGLE",
           .help = "The source's right ascension."},
          {.name = "dec",
           .type = OptionType::declination,
           .value_name = "ANGLE",
           .help = "Its declination."},
          {.name = "frequency",
           .type = OptionType::frequency,
           .value_name = "F",
           .help = "Its gravitational-wave frequency at the Earth.",
           .min = 0,
           .min_excluded = true},
          {.name = "cos-inclination",
           .type = OptionType::number,
           .value_name = "X",
           .help = "The cosine of its inclination.",
           .min = -1,
           .max = 1},
          {.name = "psi",
           .type = OptionType::angle,
           .value_name = "ANGLE",
           .help = "Its polarisation angle."},
          {.name = "phi0",
           .type = OptionType::angle,
           .value_name = "ANGLE",
           .help = "The wave's phase at the first epoch, twice the orbit's."}};
}

std::vector<Option> strength_options(Arity arity) {
  const std::string conflict = "each fixes the source's strength, so give only one";
  return {{.name = "snr",
           .type = OptionType::number,
           .value_name = "X",
           .help = "Scale the source to this network S/N.",
           .min = 0,
           .max = 1e6,
           .arity = arity,
           .excludes = {"h0", "distance"},
           .conflict = conflict},
          {.name = "h0",
           .type = OptionType::number,
           .value_name = "X",
           .help = "Its strain amplitude.",
           .min = 0,
           .max = loudest_h0,
           .arity = arity,
           .excludes = {"distance"},
           .conflict = conflict},
          {.name = "distance",
           .type = OptionType::distance,
           .value_name = "D",
           .help = "Its luminosity distance, which gives h0 with --chirp-mass.",
           .min = 0,
           .min_excluded = true,
           .arity = arity},
          {.name = "chirp-mass",
           .type = OptionType::mass,
           .value_name = "M",
           .help = "Above 0 the binary evolves, so that its pulsar terms lie at lower frequencies.",
           .min = 0,
           .max = 1e13,
           .arity = arity},
          {.name = "no-evolution", .help = "Keep the frequency fixed whatever the chirp mass."},
          {.name = "random-phases",
           .help = "Draw the pulsar phases for each job, instead of taking them from the pulsars' "
                   "distances. That of a pulsar with no distance is always drawn."},
          {.name = "pulsar-distance",
           .type = OptionType::distance,
           .value_name = "D",
           .help = "For an evolving source, the distance of each pulsar that has none.",
           .min = 0,
           .max = 0.1,
           .min_excluded = true}};
}

std::optional<double> if_given(const Options& options, const char* name) {
  return options.given(name) ? options.optional_number(name) : std::nullopt;
}

std::string preset_of(const Options& options) {
  return options.declares("source") ? options.text("source") : "random";
}

std::vector<Strength> read_strengths(const Options& options) {
  using Kind = Strength::Kind;
  std::vector<Strength> strengths;
  for (const auto& [name, kind] : {std::pair{"snr", Kind::snr}, std::pair{"h0", Kind::h0},
                                   std::pair{"distance", Kind::distance_mpc}}) {
    for (const double value : options.numbers(name)) strengths.push_back({kind, value});
  }
  if (!strengths.empty()) return strengths;
  if (preset_of(options) == "prior") {
    const SkyPosteriorSettings prior = read_prior(options);
    return {{Kind::h0_range, prior.h0_min, prior.h0_max}};
  }
  const Injection source = read_source(options);
  const SkyPosition virgo = virgo_source().position;
  if (options.given("chirp-mass") && options.declares("ra") && source.ra_rad == virgo.ra_rad &&
      source.dec_rad == virgo.dec_rad) {
    return {{Kind::distance_mpc, virgo_distance_mpc}};
  }
  throw InputError(
      "the source needs a strength: give --snr, --h0, or --chirp-mass with --distance");
}

void check_binary(const Injection& source, double frequency_hz, double span_s) {
  const double mass_msun = source.chirp_mass_msun;
  if (mass_msun > 0 && mass_msun < lightest_binary_msun) {
    throw InputError(
        fmt::format("--chirp-mass is {:g} solar masses; it must be 0 or at least {:g}, as in 1e9",
                    mass_msun, lightest_binary_msun));
  }
  const double merger_s =
      time_to_merger_s({.frequency_hz = frequency_hz, .chirp_mass_msun = mass_msun});
  if (merger_s <= span_s) {
    throw InputError(fmt::format(
        "a binary of --chirp-mass {:g} at {:g} nHz merges after {:.3g} yr, within the span of "
        "{:.3g} yr; lower the mass or the frequency",
        mass_msun, frequency_hz * 1e9, merger_s / year_s, span_s / year_s));
  }
  if (source.strength.kind != Strength::Kind::distance_mpc) return;
  if (mass_msun == 0) {
    throw InputError(
        "h0 follows from a --distance only with a --chirp-mass above 0; give one, or "
        "give --snr or --h0");
  }
  if (const double h0 = strain(mass_msun, source.strength.value, frequency_hz); h0 > loudest_h0) {
    throw InputError(
        fmt::format("--chirp-mass {:g} at --distance {:g} Mpc gives h0 = {:.3g}; at most {:g} is "
                    "allowed",
                    mass_msun, source.strength.value, h0, loudest_h0));
  }
}

void check_distances(const std::vector<Injection>& sources, const std::vector<Pulsar>& pulsars,
                     const Console& console) {
  const auto unplaced = [](const Pulsar& pulsar) { return !pulsar.distance_kpc; };
  const auto first = std::find_if(pulsars.begin(), pulsars.end(), unplaced);
  if (first == pulsars.end()) return;
  const std::string which = fmt::format("{} of the {} pulsars, {} among them",
                                        std::count_if(first, pulsars.end(), unplaced),
                                        pulsars.size(), printable(first->name));
  for (const Injection& source : sources) {
    if (source.evolves && !source.assumed_distance_kpc) {
      throw InputError(fmt::format(
          "the pulsar terms of an evolving source (--chirp-mass {:g}) need distances, and none is "
          "known for {}; assume one with --pulsar-distance 1kpc, or give --no-evolution",
          source.chirp_mass_msun, which));
    }
  }
  console.note(fmt::format(
      "No distance is known for {}, so their pulsar phases are drawn at random for each job.",
      which));
}

}  // namespace

OptionGroup source_options(const SourceChoices& choices) {
  std::vector<Option> options = geometry_options(choices);
  for (const Option& option : strength_options(choices.strengths)) options.push_back(option);
  std::erase_if(options, [&](const Option& option) {
    return std::count(choices.left_out.begin(), choices.left_out.end(), option.name) > 0;
  });
  return {"Injected source", options};
}

Injection read_source(const Options& options) {
  const std::string preset = preset_of(options);
  const Source virgo = virgo_source();
  Injection source;
  if (preset == "virgo") {
    source = {.ra_rad = virgo.position.ra_rad,
              .dec_rad = virgo.position.dec_rad,
              .cos_inclination = virgo.cos_inclination,
              .psi_rad = virgo.psi_rad,
              .phi0_rad = virgo.phi0_rad};
  }
  if (preset != "prior") source.frequency_hz = virgo.frequency_hz;
  const auto take = [&](const char* name, std::optional<double>& value) {
    if (options.given(name)) value = options.number(name);
  };
  if (preset != "virgo" || !options.given("source")) {
    take("target-ra", source.ra_rad);
    take("target-dec", source.dec_rad);
    take("target-frequency", source.frequency_hz);
  }
  take("ra", source.ra_rad);
  take("dec", source.dec_rad);
  take("frequency", source.frequency_hz);
  take("cos-inclination", source.cos_inclination);
  take("psi", source.psi_rad);
  take("phi0", source.phi0_rad);
  source.chirp_mass_msun = if_given(options, "chirp-mass").value_or(0);
  source.evolves = source.chirp_mass_msun > 0 && !options.flag("no-evolution");
  source.random_phases = options.flag("random-phases") || preset == "prior";
  if (const std::optional<double> mpc = if_given(options, "pulsar-distance")) {
    source.assumed_distance_kpc = *mpc * 1e3;
  }
  return source;
}

std::vector<Injection> read_sources(const Options& options) {
  Injection source = read_source(options);
  std::vector<double> masses_msun = options.numbers("chirp-mass");
  if (masses_msun.empty()) masses_msun.push_back(0);
  std::vector<Injection> sources;
  for (const double mass_msun : masses_msun) {
    source.chirp_mass_msun = mass_msun;
    source.evolves = mass_msun > 0 && !options.flag("no-evolution");
    for (const Strength& strength : read_strengths(options)) {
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
  throw InputError(fmt::format(
      "the source's --frequency, {:g} nHz, is outside the searched band, {:g} to {:g} nHz; change "
      "it, or {}",
      frequency_hz * 1e9, low_hz * 1e9, high_hz * 1e9,
      grid.count > 1 ? "--fmin and --fmax" : "the frequency that is searched"));
}

void check_sources(const std::vector<Injection>& sources, const SearchedArray& array,
                   const Console& console) {
  double largest_drift_hz = 0;
  for (const Injection& source : sources) {
    const double frequency_hz =
        source.frequency_hz.value_or(array.grid.frequency_hz(array.grid.count - 1));
    check_in_band(frequency_hz, array);
    check_binary(source, frequency_hz, array.span_s);
    if (!source.evolves) continue;
    const Source binary{.frequency_hz = frequency_hz, .chirp_mass_msun = source.chirp_mass_msun};
    largest_drift_hz =
        std::max(largest_drift_hz, frequency_at(binary, array.span_s) - frequency_hz);
  }
  check_distances(sources, array.pulsars, console);
  if (largest_drift_hz * array.span_s > 1) {
    console.warn(fmt::format(
        "a real binary of this chirp mass would drift by up to {:.3g} nHz during the observations, "
        "more than 1/span; the injected Earth term keeps one frequency, so it is easier to find",
        largest_drift_hz * 1e9));
  }
}

std::vector<Setting> source_identity(const Options& options, const SourceChoices& choices) {
  const Injection source = read_source(options);
  const auto shown = [](const std::optional<double>& value) {
    return value ? fmt::format("{}", *value) : "random";
  };
  std::vector<Setting> identity;
  for (const Option& option : source_options(choices).options) {
    Setting& setting = identity.emplace_back(options.setting(option.name));
    if (option.name == "ra") setting.value = shown(source.ra_rad);
    if (option.name == "dec") setting.value = shown(source.dec_rad);
    if (option.name == "frequency") setting.value = shown(source.frequency_hz);
    if (option.name == "cos-inclination") setting.value = shown(source.cos_inclination);
    if (option.name == "psi") setting.value = shown(source.psi_rad);
    if (option.name == "phi0") setting.value = shown(source.phi0_rad);
  }
  return identity;
}

}  // namespace cwswarm
