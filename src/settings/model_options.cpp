#include "core/messages.hpp"
#include "settings/options.hpp"

namespace cwswarm {

OptionGroup band_options(ModelSettings& model) {
  return {
      "Transform and band",
      {{.name = "transform",
        .member = model.transform,
        .type = OptionType::choice,
        .help = "The paper's DFT, which needs even sampling, white noise and no timing model, or "
                "exact least squares. By default dft for an array with white noise and no timing "
                "model, and likelihood for all else.",
        .choices = {"dft", "likelihood"}},
       {.name = "timing-model",
        .member = model.timing_model,
        .type = OptionType::choice,
        .value_name = "MODEL",
        .help = "Exactly what is projected out. By default design where a file has a design matrix "
                "or a par file fits more than astrometric (a quadratic, yearly and half-yearly "
                "terms), else astrometric, each with the columns that it lacks; none for an array.",
        .choices = {"none", "quadratic", "astrometric", "design"}},
       {.name = "fmin",
        .member = model.fmin_hz,
        .type = OptionType::frequency,
        .help = "The lowest frequency searched, by default 1 / span.",
        .min = 0},
       {.name = "fmax",
        .member = model.fmax_hz,
        .type = OptionType::frequency,
        .help = "The highest, by default Nyquist - 1 / span for even or nearly even sampling, and "
                "else 400 nHz.",
        .min = 0,
        .min_excluded = true},
       {.name = "oversample",
        .member = model.oversample,
        .type = OptionType::count,
        .help = "Frequency bins per 1 / span.",
        .min = 1,
        .max = 4096},
       distance_error_option(model.distance_error)}};
}

Option distance_error_option(std::optional<double>& error) {
  return {.name = "distance-error",
          .member = error,
          .type = OptionType::share,
          .help =
              "The relative error of each pulsar distance that has none of its own, by default "
              "20%. It matters to `statistic evolving` and `random-distances`, and simulate writes "
              "it into the data set."_msg,
          .min = 0,
          .max = 1,
          .in_identity = false};
}

Option target_frequency_option(ModelSettings& model) {
  return {.name = "target-frequency",
          .member = model.target_frequency_hz,
          .type = OptionType::frequency,
          .help = "Search only at this gravitational-wave frequency, twice the orbital one.",
          .min = 0,
          .min_excluded = true,
          .excludes = {"fmin", "fmax", "oversample"},
          .conflict = "a search at one frequency has no band"};
}

OptionGroups model_options(ModelSettings& model) {
  return {band_options(model),
          noise_options(model),
          {"Targeted search", {target_frequency_option(model)}}};
}

}  // namespace cwswarm
