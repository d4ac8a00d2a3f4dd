#include "data_input.hpp"

namespace cwswarm {
namespace {

std::vector<Option> choice_of_pulsars() {
  return {{.name = "pulsars",
           .type = OptionType::text,
           .value_name = "NAME",
           .help = "Use only these pulsars.",
           .arity = Arity::list},
          {.name = "exclude",
           .type = OptionType::text,
           .value_name = "NAME",
           .help = "Leave these pulsars out.",
           .arity = Arity::list}};
}

Option data_paths_option() {
  return {
      .name = "data",
      .type = OptionType::input_path,
      .value_name = "PATH",
      .help =
          "Instead of --array: the sampling and noise of the data set in these folders and files.",
      .arity = Arity::words,
      .excludes = {"array", "span", "cadence"},
      .conflict = "a data set brings its own pulsars and sampling"};
}

OptionGroup reading_options() {
  return {
      "Reading data files",
      {{.name = "noise",
        .type = OptionType::input_path,
        .value_name = "FILE",
        .help = "A JSON noise dictionary. It replaces the noise model of each pulsar that it "
                "mentions."},
       {.name = "noise-terms",
        .type = OptionType::choice,
        .value_name = "TERM",
        .help = "The terms of the noise models to use; white is EFAC and EQUAD.",
        .fallback = "white,ecorr,red,dm,chromatic,dip",
        .choices = {"white", "ecorr", "red", "dm", "chromatic", "dip"},
        .arity = Arity::list},
       {.name = "equad",
        .type = OptionType::choice,
        .help = "What a key that says only equad means: added after EFAC (temponest) or before it "
                "(tempo2).",
        .fallback = "temponest",
        .choices = {"temponest", "tempo2"}},
       {.name = "dm-unit",
        .type = OptionType::choice,
        .help =
            "The unit of the DM noise amplitudes; auto takes the one with the higher likelihood.",
        .fallback = "auto",
        .choices = {"auto", "enterprise", "temponest"}},
       {.name = "negative-gamma",
        .type = OptionType::choice,
        .help = "What to do with a negative spectral index, which is usually RNIDX's sign carried "
                "over.",
        .fallback = "keep",
        .choices = {"keep", "flip"}},
       {.name = "unknown-noise",
        .type = OptionType::choice,
        .help = "What to do about noise keys that are not understood.",
        .fallback = "refuse",
        .choices = {"refuse", "warn"}},
       {.name = "columns",
        .type = OptionType::text,
        .value_name = "NAME",
        .help = "The header for residual tables that have none, such as bat,post,err.",
        .arity = Arity::list},
       {.name = "residual-unit",
        .type = OptionType::choice,
        .help = "The unit of residuals and uncertainties whose heading states none.",
        .choices = {"s", "ms", "us", "ns"}}}};
}

OptionGroup model_options() {
  return {
      "Transform and band",
      {{.name = "transform",
        .type = OptionType::choice,
        .help = "The paper's DFT, which needs even sampling, white noise and no timing model, or "
                "exact least "
                "squares. By default dft for an array and likelihood for data from files.",
        .choices = {"dft", "likelihood"}},
       {.name = "timing-model",
        .type = OptionType::choice,
        .value_name = "MODEL",
        .help = "What is projected out. By default design where a file has a design matrix, else "
                "astrometric "
                "(a quadratic, yearly and half-yearly terms), and none for an array.",
        .choices = {"none", "quadratic", "astrometric", "design"}},
       {.name = "common-amplitude",
        .type = OptionType::number,
        .value_name = "A",
        .help = "Adds to every pulsar a red process with this strain amplitude at 1/yr, such as "
                "2.4e-15; 0 for none.",
        .min = 0,
        .max = 1e-9},
       {.name = "common-gamma",
        .type = OptionType::number,
        .value_name = "GAMMA",
        .help = "Its spectral index, by default 13/3.",
        .min = 0,
        .max = 10},
       {.name = "common-components",
        .type = OptionType::count,
        .value_name = "N",
        .help = "Its number of frequencies, multiples of 1 / span.",
        .fallback = "30",
        .min = 1,
        .max = 2000},
       {.name = "fmin",
        .type = OptionType::frequency,
        .value_name = "F",
        .help = "The lowest frequency searched, by default 1 / span.",
        .min = 0},
       {.name = "fmax",
        .type = OptionType::frequency,
        .value_name = "F",
        .help = "The highest, by default Nyquist - 1 / span for even sampling and else 400 nHz.",
        .min = 0,
        .min_excluded = true},
       {.name = "oversample",
        .type = OptionType::count,
        .value_name = "N",
        .help = "Frequency bins per 1 / span.",
        .fallback = "32",
        .min = 1,
        .max = 4096}}};
}

}  // namespace

OptionGroup even_array_options() {
  OptionGroup group{
      "Array",
      {{.name = "array",
        .type = OptionType::input_path,
        .value_name = "ipta12|ipta30|FILE",
        .help = "An evenly sampled array with white noise: built in, or a table with name, ra_rad, "
                "dec_rad, distance_kpc and rms_ns.",
        .fallback = "ipta12"},
       {.name = "span",
        .type = OptionType::duration,
        .value_name = "TIME",
        .help = "How long the array is observed, rounded up to whole epochs.",
        .fallback = "5488d",
        .min = 0,
        .min_excluded = true},
       {.name = "cadence",
        .type = OptionType::duration,
        .value_name = "TIME",
        .help = "The time between epochs.",
        .fallback = "14d",
        .min = 0,
        .min_excluded = true}}};
  for (Option& option : choice_of_pulsars()) group.options.push_back(std::move(option));
  return group;
}

std::vector<OptionGroup> search_input_options() {
  return {{"Pulsars", choice_of_pulsars()}, model_options(), reading_options()};
}

std::vector<OptionGroup> campaign_input_options() {
  OptionGroup array = even_array_options();
  array.options.insert(array.options.begin() + 3, data_paths_option());
  return {array, model_options(), reading_options()};
}

}  // namespace cwswarm
