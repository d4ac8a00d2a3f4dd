#include "core/messages.hpp"
#include "model/signal_model.hpp"
#include "settings/options.hpp"

namespace cwswarm {

Option strain_prior_option(Binding ends) {
  return {.name = "prior-h0",
          .member = ends,
          .type = OptionType::number,
          .value_name = "H0",
          .help = "The two ends of the log-uniform prior on h0, by default 1e-18,1e-11.",
          .min = 1e-22,
          .max = 1e-9,
          .arity = Arity::list,
          .in_identity = false};
}

OptionGroup prior_options(PriorSettings& prior, bool with_h0) {
  const std::string host_conflict = "a host's distance gives h0 from the chirp mass";
  std::vector<std::string> models;
  for (const SignalModel* model : offered_models()) models.emplace_back(model->name);
  OptionGroup group{
      "Prior",
      {{.name = "model",
        .member = prior.model,
        .type = OptionType::choice,
        .help = "A binary with one frequency, or one that evolves. The default is evolving where "
                "there is a Bayes factor, and otherwise steady.",
        .choices = models},
       {.name = "prior-chirp-mass",
        .member = prior.chirp_mass_msun,
        .type = OptionType::mass,
        .help = "The two ends of the log-uniform prior on the redshifted chirp mass, by default "
                "1e7,1e10.",
        .min = 1e3,
        .max = 1e12,
        .arity = Arity::list},
       {.name = "target-distance",
        .member = prior.target_distance_mpc,
        .type = OptionType::distance,
        .help = "The luminosity distance of a host at `target-ra` and `target-dec`. h0 then "
                "follows from the chirp mass."_msg,
        .min = 0.1,
        .max = 1e6,
        .excludes = {"prior-h0", "target-redshift"},
        .conflict = host_conflict + ", and is either given or taken from its redshift"},
       {.name = "target-redshift",
        .member = prior.target_redshift,
        .type = OptionType::number,
        .value_name = "Z",
        .help = "That host's redshift, which gives its distance in the cosmology of Planck 2018.",
        .min = 1e-4,
        .max = 20,
        .excludes = {"prior-h0"},
        .conflict = host_conflict}}};
  if (with_h0) {
    group.options.insert(group.options.begin() + 1, strain_prior_option(prior.h0));
  }
  return group;
}

}  // namespace cwswarm
