#include "core/messages.hpp"
#include "settings/options.hpp"

namespace cwswarm {
namespace {

/// `settings` has the members of a common process. The first option is that of its amplitude.
template <class Settings>
std::vector<Option> common_options(Settings& settings) {
  return {
      {.name = "common-amplitude",
       .member = settings.common_amplitude,
       .type = OptionType::number,
       .value_name = "A",
       .help = "Adds to every pulsar a red process with this strain amplitude at 1/yr, such as "
               "2.4e-15; 0 for none.",
       .min = 0,
       .max = 1e-9},
      {.name = "common-gamma",
       .member = settings.common_gamma,
       .type = OptionType::number,
       .value_name = "GAMMA",
       .help = "Its spectral index, by default 13/3.",
       .min = 0,
       .max = 10,
       .in_identity = false},
      {.name = "common-components",
       .member = settings.common_components,
       .type = OptionType::count,
       .help = "Its number of frequencies, multiples of 1 / span. A count that is given is exact.",
       .min = 1,
       .max = 2000,
       .in_identity = false},
      {.name = "common-correlation",
       .member = settings.common_correlation,
       .type = OptionType::choice,
       .help = "Its correlation between pulsars, by default hellings-downs, as a "
               "gravitational-wave background has.",
       .choices = {"none", "hellings-downs"}}};
}

}  // namespace

OptionGroup common_process_options(SimulateSettings& simulate) {
  return {"Common process", common_options(simulate)};
}

OptionGroup noise_options(ModelSettings& model) {
  std::vector<Option> options = common_options(model);
  Option& amplitude = options.front();
  amplitude.member = Binding::of_common_amplitude(model);
  amplitude.value_name = "A|fit";
  amplitude.choices = {"fit"};
  amplitude.help +=
      " With fit it is inferred from the data, which is the default under `noise-model inferred`. "
      "A chain supplies its own, and under stated noise so do a noise file with gw_log10_A and a "
      "simulated folder."_msg;
  Option& gamma = options.at(1);
  gamma.member = Binding::of_common_gamma(model);
  gamma.value_name = "GAMMA|fit";
  gamma.choices = {"fit"};
  gamma.help += " With fit it is inferred from the data, between 0 and 7.";
  options.back().help += " It enters all noise that is drawn, and the likelihood of posterior.";
  options.insert(
      options.end(),
      {{.name = "red-noise",
        .member = model.red_noise,
        .type = OptionType::choice,
        .help =
            "Take each pulsar's achromatic red noise from its files, or infer it from the data "
            "together with the common amplitude. By default fit under `noise-model inferred`, unless there is a chain."_msg,
        .choices = {"file", "fit"},
        .in_identity = false},
       {.name = "white-noise",
        .member = model.white_noise,
        .type = OptionType::choice,
        .help =
            "Take the uncertainties as the files state them, or infer a scale for each pulsar, "
            "add a variance where it has no noise model, and down-weight outliers. By default fit under `noise-model inferred`, unless a chain has the white noise."_msg,
        .choices = {"file", "fit"},
        .in_identity = false},
       {.name = "noise-draws",
        .member = model.noise_draws,
        .type = OptionType::count,
        .help = "Average over this many draws of the noise parameters, from the fit or from "
                "`noise-chain`. A chain gives 100 by default."_msg,
        .min = 2,
        .max = 10000},
       {.name = "noise-chain",
        .member = model.noise_chain,
        .type = OptionType::input_path,
        .value_name = "PATH",
        .help = "A chain of noise parameters that was run without a source and without a "
                "correlation: PTMCMCSampler's folder, a la_forge core or discovery's Feather file. "
                "A search uses its medians."},
       {.name = "noise-burn-in",
        .member = model.noise_burn_in,
        .type = OptionType::share,
        .help = "The share of that chain to drop from its start. By default 25% of "
                "PTMCMCSampler's, what a core states, and none of the others.",
        .min = 0,
        .max = 0.99,
        .in_identity = false}});
  options.insert(
      options.begin(),
      {.name = "noise-model",
       .member = model.noise_model,
       .type = OptionType::choice,
       .help = "stated is exactly what the files and options say. inferred fits the white noise, "
               "the red noise and the common process, continues each power law "
               "to the end of the band, and projects out astrometry and drifts of the DM that "
               "nothing models. By default stated for an array, a simulated folder and the DFT, "
               "and otherwise inferred.",
       .choices = {"inferred", "stated"}});
  return {"The noise model", options};
}

}  // namespace cwswarm
