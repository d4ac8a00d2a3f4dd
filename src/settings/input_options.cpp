#include "settings/options.hpp"

namespace cwswarm {

OptionGroup choice_options(PulsarChoice& choice) {
  return {"Pulsars",
          {{.name = "pulsars",
            .member = choice.only,
            .type = OptionType::text,
            .value_name = "NAME",
            .help = "Use only these pulsars.",
            .arity = Arity::list},
           {.name = "exclude",
            .member = choice.excluded,
            .type = OptionType::text,
            .value_name = "NAME",
            .help = "Leave these pulsars out.",
            .arity = Arity::list}}};
}

OptionGroup array_options(ArraySettings& array, PulsarChoice& choice) {
  OptionGroup group{
      "Array",
      {{.name = "array",
        .member = array.array,
        .type = OptionType::input_path,
        .value_name = "ipta12|ipta30|FILE",
        .help = "An evenly sampled array with white noise: built in, or a table with name, ra_rad, "
                "dec_rad, distance_kpc and rms_ns."},
       {.name = "span",
        .member = array.span_s,
        .type = OptionType::duration,
        .value_name = "TIME",
        .help = "How long the array is observed, rounded up to whole epochs.",
        .min = 0,
        .min_excluded = true},
       {.name = "cadence",
        .member = array.cadence_s,
        .type = OptionType::duration,
        .value_name = "TIME",
        .help = "The time between epochs.",
        .min = 0,
        .min_excluded = true}}};
  for (Option& option : choice_options(choice).options) group.options.push_back(std::move(option));
  return group;
}

OptionGroup reading_options(ReadSettings& read) {
  return {
      "Reading data files",
      {{.name = "noise",
        .member = read.noise,
        .type = OptionType::input_path,
        .value_name = "FILE",
        .help = "A JSON noise dictionary. It replaces the noise model of each pulsar that it "
                "mentions."},
       {.name = "noise-terms",
        .member = read.noise_terms,
        .type = OptionType::choice,
        .value_name = "TERM",
        .help = "The terms of the noise models to use; white is EFAC and EQUAD.",
        .choices = {"white", "ecorr", "red", "dm", "chromatic", "dip"},
        .arity = Arity::list},
       {.name = "equad",
        .member = read.equad,
        .type = OptionType::choice,
        .help = "What a key that says only equad means: added after EFAC (temponest) or before it "
                "(tempo2).",
        .choices = {"temponest", "tempo2"}},
       {.name = "dm-unit",
        .member = read.dm_unit,
        .type = OptionType::choice,
        .help =
            "The unit of the DM noise amplitudes; auto takes the one with the higher likelihood.",
        .choices = {"auto", "enterprise", "temponest"}},
       {.name = "negative-gamma",
        .member = read.negative_gamma,
        .type = OptionType::choice,
        .help = "What to do with a negative spectral index, which is usually RNIDX's sign carried "
                "over.",
        .choices = {"keep", "flip"}},
       {.name = "unknown-noise",
        .member = read.unknown_noise,
        .type = OptionType::choice,
        .help = "What to do about noise keys that are not understood.",
        .choices = {"refuse", "warn"}},
       {.name = "columns",
        .member = read.columns,
        .type = OptionType::text,
        .value_name = "NAME",
        .help = "The header for residual tables that have none, such as bat,post,err.",
        .arity = Arity::list},
       {.name = "residual-unit",
        .member = read.residual_unit,
        .type = OptionType::choice,
        .help = "The unit of residuals and uncertainties whose heading states none.",
        .choices = {"s", "ms", "us", "ns"}}}};
}

}  // namespace cwswarm
