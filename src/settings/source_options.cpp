#include <algorithm>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "settings/options.hpp"

namespace cwswarm {
namespace {

std::vector<Option> geometry_options(SourceSettings& source, const SourceChoices& choices) {
  Option preset{.name = "source",
                .member = source.preset,
                .type = OptionType::choice,
                .help =
                    "The paper's source in Virgo at 10 nHz, or one whose direction and "
                    "orientation are drawn anew for each job. Other options override it.",
                .choices = {"virgo", "random"}};
  if (choices.offers_prior) {
    preset.choices.emplace_back("prior");
    preset.help +=
        " prior draws binaries and pulsar distances from the prior of a posterior or a sky map.";
  }
  return {preset,
          {.name = "ra",
           .member = source.ra_rad,
           .type = OptionType::right_ascension,
           .help = "The source's right ascension."},
          {.name = "dec",
           .member = source.dec_rad,
           .type = OptionType::declination,
           .help = "Its declination."},
          {.name = "frequency",
           .member = source.frequency_hz,
           .type = OptionType::frequency,
           .help = "Its gravitational-wave frequency at the Earth.",
           .min = 0,
           .min_excluded = true},
          {.name = "cos-inclination",
           .member = source.cos_inclination,
           .type = OptionType::number,
           .help = "The cosine of its inclination.",
           .min = -1,
           .max = 1},
          {.name = "psi",
           .member = source.psi_rad,
           .type = OptionType::angle,
           .help = "Its polarisation angle."},
          {.name = "phi0",
           .member = source.phi0_rad,
           .type = OptionType::angle,
           .help = "The wave's phase at the first epoch, twice the orbit's."}};
}

std::vector<Option> strength_options(SourceSettings& source, Arity arity) {
  const std::string conflict = "each fixes the source's strength, so give only one";
  return {{.name = "snr",
           .member = source.snr,
           .type = OptionType::number,
           .help = "Scale the source to this network S/N.",
           .min = 0,
           .max = 1e6,
           .arity = arity,
           .excludes = {"h0", "distance"},
           .conflict = conflict},
          {.name = "h0",
           .member = source.h0,
           .type = OptionType::number,
           .help = "Its strain amplitude.",
           .min = 0,
           .max = loudest_h0,
           .arity = arity,
           .excludes = {"distance"},
           .conflict = conflict},
          {.name = "distance",
           .member = source.distance_mpc,
           .type = OptionType::distance,
           .help = "Its luminosity distance, which gives h0 with `chirp-mass`."_msg,
           .min = 0,
           .min_excluded = true,
           .arity = arity},
          {.name = "chirp-mass",
           .member = source.chirp_mass_msun,
           .type = OptionType::mass,
           .help = "Above 0 the binary evolves, so that its pulsar terms lie at lower frequencies.",
           .min = 0,
           .max = 1e13,
           .arity = arity},
          {.name = "no-evolution",
           .member = source.no_evolution,
           .help = "Keep the frequency fixed whatever the chirp mass."},
          {.name = "random-phases",
           .member = source.random_phases,
           .help = "Draw the pulsar phases for each job, instead of taking them from the pulsars' "
                   "distances. That of a pulsar with no distance is always drawn."},
          {.name = "pulsar-distance",
           .member = source.pulsar_distance_mpc,
           .type = OptionType::distance,
           .help = "For an evolving source, the distance of each pulsar that has none.",
           .min = 0,
           .max = 0.1,
           .min_excluded = true}};
}

std::vector<Option> evolution_options(SourceSettings& source) {
  return {
      {.name = "waveform",
       .member = source.waveform,
       .type = OptionType::choice,
       .help = "Of a source with a chirp mass: the paper's two sinusoids, which is the default, "
               "or both terms followed in frequency through the span.",
       .choices = {"paper", "chirp"},
       .in_identity = false},
      {.name = "random-distances",
       .member = source.random_distances,
       .help = "Draw each pulsar's true distance from its error, for each job."},
      {.name = "eccentricity",
       .member = source.eccentricity,
       .type = OptionType::number,
       .value_name = "E",
       .help = "Makes the orbit eccentric, with this value at the first epoch. `frequency` is then "
               "twice its radial frequency."_msg,
       .min = 0,
       .max = 0.95,
       .excludes = {"no-evolution"},
       .conflict = "an eccentric orbit always evolves through the span"},
      {.name = "mass-ratio",
       .member = source.mass_ratio,
       .type = OptionType::number,
       .value_name = "Q",
       .help = "Of an eccentric binary, by default 1. It sets how fast the periastron advances.",
       .min = 1e-3,
       .max = 1},
      {.name = "periastron",
       .member = source.periastron_rad,
       .type = OptionType::angle,
       .help = "The angle of its periastron at the first epoch; by default 0, or drawn where "
               "`phi0` is drawn."_msg},
      {.name = "mean-anomaly",
       .member = source.mean_anomaly_rad,
       .type = OptionType::angle,
       .help = "Its mean anomaly at the first epoch; by default half of `phi0`, less the "
               "periastron's angle."_msg,
       .excludes = {"phi0"},
       .conflict = "both set the phase of an eccentric orbit"}};
}

}  // namespace

OptionGroup source_options(SourceSettings& source, const SourceChoices& choices) {
  OptionGroup group{source_group_title};
  for (const std::vector<Option>& options :
       {geometry_options(source, choices), strength_options(source, choices.strengths),
        evolution_options(source)}) {
    for (const Option& option : options) {
      if (std::ranges::count(choices.left_out, option.name) == 0) {
        group.options.push_back(option);
      } else if (option.given()) {
        throw InputError("the source's " + named(option.name) +
                         " is given, but this campaign chooses it");
      }
    }
  }
  return group;
}

}  // namespace cwswarm
