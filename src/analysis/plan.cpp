#include "analysis/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/digest.hpp"
#include "core/messages.hpp"
#include "io/text/pulsar_table.hpp"
#include "report/report_parts.hpp"

namespace cwswarm {
namespace {

constexpr Count most_locations = 100000;

void plan_null_method(NullMethod method, Planning& planning) {
  Study& study = planning.plan.study;
  if (method != NullMethod::noise && !planning.model.observed()) {
    throw InputError(fmt::format(
        "`null-method {}` rearranges observed residuals, and `array` has none; give `data`"_msg,
        name_of(method)));
  }
  for (const Statistic statistic : study.statistics) {
    if (const auto reason = why_null_is_meaningless(method, statistic, study.search,
                                                    planning.model.array.pulsars.size())) {
      throw InputError(
          fmt::format("`null-method {}` can give no probability for `statistic {}`: {}; leave that "
                      "statistic out, or use `null-method noise`"_msg,
                      name_of(method), info(statistic).name, *reason));
    }
  }
  study.null_method = method;
}

void plan_importance_sampling(Planning& planning) {
  Study& study = planning.plan.study;
  if (study.null_method != NullMethod::noise) {
    throw InputError(
        fmt::format("`importance-sampling` draws noise, and `null-method {}` does not"_msg,
                    name_of(study.null_method)));
  }
  if (planning.model.open_noise.draws > 0) {
    throw InputError(
        "`importance-sampling` needs fixed noise, and `noise-draws` or `noise-chain` varies it; "
        "leave one of them out"_msg);
  }
  for (const Statistic statistic : study.statistics) {
    const bool is_bayes = info(statistic).is_bayes_factor;
    if (is_bayes && study.search.prior.value().host_distance_mpc) {
      throw InputError(
          "`importance-sampling` cannot be trusted for `statistic bayes` at a known host; leave "
          "out `target-distance` and `target-redshift`, or calibrate without weights"_msg);
    }
    if (info(statistic).tail_shape &&
        !(is_bayes && study.search.prior.value().model->kernel != TunedKernel::sinusoids))
      continue;
    throw InputError(
        fmt::format("`importance-sampling` cannot be trusted for `statistic {}`{}: it raises the "
                    "noise at one frequency, and an evolving binary gathers noise from many. It is "
                    "for full, earth, marginal, fp, and bayes with `model steady`"_msg,
                    info(statistic).name, is_bayes ? " with `model evolving`"_msg : ""));
  }
  study.is_weighted = true;
}

void plan_several_sources(Count count, Planning& planning) {
  Study& study = planning.plan.study;
  if (count == 1) return;
  if (study.has(Statistic::bayes))
    throw InputError("`statistic bayes` is for one source, and `sources` asks for more"_msg);
  if (study.search.fixed_position && planning.model.array.grid.count == 1)
    throw InputError(
        "`sources` has nowhere to look: the target's position and frequency are fixed"_msg);
  if (study.has(Statistic::evolving) || study.has(Statistic::marginal)) return;
  try {
    check_searchable(Statistic::marginal, study.search, planning.model.array.pulsars.size());
  } catch (const InputError& error) {
    throw InputError(std::string("`sources` subtracts the fit of marginal, and "_msg) +
                     message_of(error));
  }
  study.statistics.push_back(Statistic::marginal);
  std::sort(study.statistics.begin(), study.statistics.end());
}

void plan_jobs(const CandidateSettings& task, const ModelSettings& /*model*/, Planning& planning) {
  if (!planning.model.observed())
    throw InputError("a search needs residuals, and an array has none; simulate some");
  const bool maps = task.keep_sky_map || !task.sky_map.empty();
  check_candidate_settings(task);
  planning.plan.study.cases = {{.realizations = task.calibrate.value_or(0)}};
  plan_several_sources(*task.sources, planning);
  plan_null_method(*task.null_method, planning);
  if (task.importance_sampling) plan_importance_sampling(planning);
  if (maps) {
    check_searchable(Statistic::marginal, {}, planning.model.array.pulsars.size());
    planning.plan.sky_map = true;
  }
  planning.identify({{"sky-map", maps ? "a file" : "none"}});
}

/// One level for each of the study's statistics.
std::vector<double> kept_levels(const CalibrateSettings& task, Planning& planning) {
  const Texts& given_order = *task.search.statistics;
  std::vector<Level> given = task.keep_above;
  if (given.size() == 1 && given_order.size() > 1 && given[0].statistic.empty()) {
    planning.plan.remarks.warnings.emplace_back(
        "`keep-above` has one level for several statistics, whose values in noise differ; give one "
        "each, as in full=80,earth=55"_msg);
    given.assign(given_order.size(), task.keep_above[0]);
  }
  std::map<std::string, double> by_name;
  for (std::size_t i = 0; i < given.size() && i < given_order.size(); ++i) {
    by_name[lower_case(given[i].statistic.empty() ? given_order[i] : given[i].statistic)] =
        given[i].value;
  }
  std::vector<double> levels;
  for (const Statistic statistic : planning.plan.study.statistics) {
    const auto level = by_name.find(std::string(info(statistic).name));
    if (level == by_name.end() || given.size() != given_order.size() ||
        !std::isfinite(level->second) || level->second < 0) {
      throw InputError(fmt::format(
          "`keep-above` is {}; it must give one level of at least 0 for each of `statistic {}`"_msg,
          in_quotes(find_option(planning.options, "keep-above")->setting().value),
          joined(given_order, ",")));
    }
    levels.push_back(level->second);
  }
  return levels;
}

void plan_jobs(const CalibrateSettings& task, const ModelSettings& /*model*/, Planning& planning) {
  Study& study = planning.plan.study;
  study.cases = {{.realizations = *task.realizations}};
  plan_null_method(*task.null_method, planning);
  if (task.importance_sampling) plan_importance_sampling(planning);
  Texts levels;
  if (!task.keep_above.empty()) {
    study.keep_above = kept_levels(task, planning);
    study.kept_capacity = std::min(*task.keep_capacity, *task.realizations);
    for (const double level : study.keep_above) levels.push_back(text_of(level));
  } else if (task.keep_capacity.given()) {
    throw InputError("`keep-capacity` sizes the table of `keep-above`, which is not given"_msg);
  }
  planning.identify({{"keep-above", levels.empty() ? "none" : joined(levels, ",")}});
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

void plan_sky_maps(const LocalizeSettings& task, Planning& planning) {
  Study& study = planning.plan.study;
  const bool from_prior =
      study.cases.front().injection.value().strength.kind == Strength::Kind::prior;
  if (!task.sky_maps) {
    if (task.prior_h0.given() && !from_prior && !study.has(Statistic::bayes) &&
        !task.search.prior.model) {
      throw InputError(
          "`prior-h0` does nothing here: it is for `sky-maps`, for `statistic bayes`, or for "
          "`source prior` with no `snr`, `h0` or `distance`"_msg);
    }
    return;
  }
  if (!sky_maps_available()) throw InputError("`sky-maps` needs a build with HEALPix"_msg);
  study.sky_maps = true;
  for (const Statistic mapped : {Statistic::earth, Statistic::marginal}) {
    check_searchable(mapped, study.search, planning.model.array.pulsars.size());
    if (!study.has(mapped)) study.statistics.push_back(mapped);
  }
  std::sort(study.statistics.begin(), study.statistics.end());
  if (!from_prior) {
    planning.plan.remarks.notes.emplace_back(
        "Credible regions hold the truth as often as they say only for sources drawn from the "
        "map's prior; `source prior` draws those, unless a strength is given."_msg);
  }
}

void plan_jobs(const LocalizeSettings& task, const ModelSettings& model, Planning& planning) {
  const SourceRequest source = source_request(task.source, model, planning);
  planning.plan.study.cases = {{checked_injections(source, planning).front(), *task.realizations}};
  plan_sky_maps(task, planning);
  planning.identify(source_identity(source, planning.options));
}

void plan_jobs(const RocSettings& task, const ModelSettings& model, Planning& planning) {
  const SourceRequest source = source_request(task.source, model, planning);
  std::vector<Case>& cases = planning.plan.study.cases;
  cases = {{.realizations = task.null.empty() ? *task.noise_sets : 0}};
  for (const Injection& one : checked_injections(source, planning))
    cases.push_back({one, *task.realizations});
  // No row depends on the calibration, so one that has grown since only renews the thresholds.
  planning.identify({{"null", task.null.empty() ? "none" : "a file"}});
  planning.identify(source_identity(source, planning.options));
}

void plan_jobs(const SurveySettings& task, const ModelSettings& model, Planning& planning) {
  Study& study = planning.plan.study;
  if (study.search.fixed_position) {
    throw InputError(
        "a survey measures how well sources all over the sky are located, and `target-ra` with "
        "`target-dec` fixes the position; use localize or roc for a target"_msg);
  }
  if (std::ranges::none_of(study.statistics,
                           [](Statistic one) { return info(one).has_position; })) {
    throw InputError(
        fmt::format("`statistic` is {}, which finds no position; a survey needs one that does, "
                    "such as marginal"_msg,
                    joined(*task.search.statistics, ",")));
  }
  SourceRequest source = source_request(task.source, model, planning);
  source.is_placed = false;
  Injection injection = checked_injections(source, planning).front();
  for (const SkyPosition& location : plan_locations(*task.locations, planning)) {
    injection.ra_rad = location.ra_rad;
    injection.dec_rad = location.dec_rad;
    study.cases.push_back({injection, *task.realizations});
  }
  planning.identify(source_identity(source, planning.options));
}

void plan_jobs(const LimitSettings& task, const ModelSettings& model, Planning& planning) {
  plan_limit(task, source_request(task.source, model, planning), planning);
}

void plan_jobs(const PosteriorSettings& task, const ModelSettings& /*model*/, Planning& planning) {
  plan_posterior(task, planning);
}

bool uses_distances(const Study& study) {
  return study.has(Statistic::bayes) || study.draws_distances() ||
         study.search.prior.value().has_chirp_mass();
}

/// A search gives these notes with its result.
void note_distances(const Task& task, Planning& planning) {
  const ArrayModel& model = planning.model;
  const Study& study = planning.plan.study;
  Texts notes;
  if (study.fits_chirp_mass()) {
    if (!std::holds_alternative<CandidateSettings>(task))
      notes = evolving_notes(model, study.search);
  } else if (study.search.prior && uses_distances(study)) {
    notes = distance_notes(model.timing(), model.distance_error);
  } else if (study.draws_distances()) {
    notes = distance_notes(model.timing(), model.distance_error);
    planning.identify(distance_identity(model));
  }
  std::ranges::copy(notes, std::back_inserter(planning.plan.remarks.notes));
}

/// The part of the identity so far on which a statistic's distribution in noise depends.
std::vector<Setting> search_identity(Task& task, const Planning& planning) {
  OptionGroups others = task_options(task);
  if (!planning.plan.study.has(Statistic::bayes))
    others.push_back(prior_options(search_of(task).prior, true));
  std::vector<Setting> identity = planning.identity;
  std::erase_if(identity, [&](const Setting& one) {
    return is_one_of(one.option, "statistic seed") || find_option(others, one.option) != nullptr;
  });
  return identity;
}

}  // namespace

void Remarks::pass_on(const RunControl& control) const {
  for (const std::string& note : notes) send_note(control, note);
  for (const std::string& warning : warnings) send_warning(control, warning);
}

void Planning::identify(const std::vector<Setting>& settings) {
  for (const Setting& setting : settings) {
    std::erase_if(identity, [&](const Setting& one) { return one.option == setting.option; });
    identity.push_back(setting);
  }
}

void check_candidate_settings(const CandidateSettings& task) {
  const bool maps = task.keep_sky_map || !task.sky_map.empty();
  if (task.null_method.given() && !task.calibrate)
    throw InputError("`null-method` does nothing without `calibrate`"_msg);
  if (task.importance_sampling && !task.calibrate)
    throw InputError("`importance-sampling` does nothing without `calibrate`"_msg);
  const auto is_bayes = [](const std::string& name) {
    return lower_case(trimmed(name)) == "bayes";
  };
  if (task.prior_h0.given() && !maps && std::ranges::none_of(*task.search.statistics, is_bayes))
    throw InputError("`prior-h0` does nothing without `sky-map` or `statistic bayes`"_msg);
  if (maps && !sky_maps_available()) throw InputError("`sky-map` needs a build with HEALPix"_msg);
  if (maps && task.search.target_ra_rad) {
    throw InputError(
        "`sky-map` and `target-ra` contradict each other: a search at one position has no sky "
        "map"_msg);
  }
}

Study study_of(const SearchSettings& search, std::size_t pulsars) {
  if (search.target_ra_rad.has_value() != search.target_dec_rad.has_value()) {
    throw InputError("`target-ra` and `target-dec` go together: give both or neither"_msg);
  }
  Study study{.seed = *search.seed,
              .search = {.optimizer = *search.optimizer,
                         .effort = *search.effort,
                         .particles = search.particles.value_or(0),
                         .iterations = search.iterations.value_or(0),
                         .runs = *search.runs}};
  if (search.max_chirp_mass_msun) study.search.max_chirp_mass_msun = *search.max_chirp_mass_msun;
  if (search.target_ra_rad)
    study.search.fixed_position = {*search.target_ra_rad, search.target_dec_rad.value()};
  for (const std::string& name : *search.statistics) {
    check_searchable(study.statistics.emplace_back(statistic_named(lower_case(trimmed(name)))),
                     study.search, pulsars);
  }
  std::sort(study.statistics.begin(), study.statistics.end());
  return study;
}

std::vector<SkyPosition> plan_locations(const Locations& locations, Planning& planning) {
  std::vector<SkyPosition> positions;
  if (const auto* table = std::get_if<std::filesystem::path>(&locations))
    positions = read_sky_locations(*table);
  if (const auto* given = std::get_if<std::vector<SkyPosition>>(&locations)) positions = *given;
  const Count* spread = std::get_if<Count>(&locations);
  const Count count = spread != nullptr ? *spread : positions.size();
  if (count < 1 || count > most_locations) {
    throw InputError(fmt::format("`locations` gives {} positions; it must give from 1 to {}"_msg,
                                 count, most_locations));
  }
  while (positions.size() < count) positions.push_back(spiral_point(positions.size(), count));
  Digest digest;
  for (const SkyPosition& position : positions) {
    if (!(std::abs(position.ra_rad) <= two_pi && std::abs(position.dec_rad) <= pi / 2)) {
      throw InputError(
          fmt::format("`locations` has RA {:g} and Dec {:g}; both must be in radians"_msg,
                      position.ra_rad, position.dec_rad));
    }
    digest.add(position.ra_rad);
    digest.add(position.dec_rad);
  }
  planning.identify({{"locations", spread != nullptr ? text_of(count)
                                                     : fmt::format("{} positions, digest {:016x}",
                                                                   count, digest.value())}});
  return positions;
}

CampaignPlan plan_task(Request& request, const OptionGroups& options, const ArrayModel& model) {
  validate(options);
  const bool is_posterior = std::holds_alternative<PosteriorSettings>(request.task);
  if (is_posterior) search_of(request.task).statistics = {"bayes"};
  CampaignPlan plan{.study = study_of(search_of(request.task), model.array.pulsars.size())};
  Planning planning{.model = model, .options = options, .plan = plan};
  planning.identify(declared_identity(options));
  planning.identify(model.identity);
  plan_evolving(search_of(request.task), planning);
  // A prior that only draws the sources does not change what the search finds in noise.
  plan.search_identity = search_identity(request.task, planning);
  plan_prior(request, planning);
  if (plan.study.has(Statistic::bayes))
    plan.search_identity = search_identity(request.task, planning);
  std::visit([&](const auto& task) { plan_jobs(task, request.model, planning); }, request.task);
  note_distances(request.task, planning);
  Texts statistics;
  for (const Statistic statistic : plan.study.statistics)
    statistics.emplace_back(info(statistic).name);
  planning.identify({{"statistic", joined(statistics, ",")}});

  plan.description = plan.limit       ? describe_limit(plan.study, model.array, *plan.limit)
                     : plan.posterior ? describe_posterior(plan.study, model.array, *plan.posterior)
                                      : describe_study(plan.study, model.array);
  plan.description.kind = command_of(request.task);
  plan.description.identity = std::move(planning.identity);
  const Case& first = plan.study.cases.front();
  if (const auto warning = uncorrelated_null_warning(plan.description.identity);
      warning && !is_posterior && !first.injection && first.realizations > 0) {
    plan.remarks.warnings.push_back(*warning);
  }
  return plan;
}

}  // namespace cwswarm
