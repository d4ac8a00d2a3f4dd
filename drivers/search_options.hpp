#pragma once

#include <optional>
#include <vector>

#include "campaign/study.hpp"
#include "options.hpp"

// The options of every command that searches.
namespace cwswarm {

/// What --statistic accepts.
std::vector<std::string> statistic_choices();

Option seed_option();

/// The statistics, the optimiser, a target and the seed.
std::vector<OptionGroup> search_options();

/// A study with all of that, and no cases yet.
Study read_study(const Options& options);

/// What a search's result depends on, apart from the seed and the choice of statistics.
std::vector<Setting> search_identity(const Options& options);

Option null_method_option();

/// Throws InputError where the method would give a meaningless probability.
NullMethod read_null_method(const Options& options, const Study& study, std::size_t pulsars,
                            bool has_observed_data);

/// --prior-h0, for sky maps.
Option prior_option();
SkyPosteriorSettings read_prior(const Options& options);

}  // namespace cwswarm
