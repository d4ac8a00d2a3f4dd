#include "campaign/study.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "campaign/dataset_names.hpp"
#include "campaign/fields.hpp"
#include "campaign/posterior_names.hpp"
#include "model/distance_prior.hpp"
#include "posterior/parameters.hpp"

namespace cwswarm {
namespace {

using Datasets = std::vector<FixedDataset>;

void describe_array(const SearchedArray& array, Datasets& fixed) {
  std::vector<std::string> names;
  names.reserve(array.pulsars.size());
  for (const Pulsar& pulsar : array.pulsars) names.push_back(pulsar.name);
  fixed.push_back({dataset::array_names, "1", names});
  const auto add = [&](const char* path, const char* units, double (*read)(const Pulsar&)) {
    fixed.push_back(dataset_over(path, units, array.pulsars, read));
  };
  add(dataset::array_ra, "rad", [](const Pulsar& p) { return p.position.ra_rad; });
  add(dataset::array_dec, "rad", [](const Pulsar& p) { return p.position.dec_rad; });
  add(dataset::array_distance, "kpc",
      [](const Pulsar& p) { return p.distance_kpc.value_or(not_known); });
  add(dataset::array_rms, "s", [](const Pulsar& p) { return p.rms_s.value_or(not_known); });

  const FrequencyGrid& grid = array.grid;
  fixed.push_back(one_number(dataset::band_fmin, "Hz", grid.frequency_hz(0)));
  fixed.push_back(one_number(dataset::band_fmax, "Hz", grid.frequency_hz(grid.count - 1)));
  fixed.push_back(one_number(dataset::band_step, "Hz", grid.count > 1 ? grid.step_hz : not_known));
  fixed.push_back(one_number(dataset::band_span, "s", array.span_s));
}

void describe_search(const Study& study, Datasets& fixed) {
  std::vector<std::string> names;
  names.reserve(study.statistics.size());
  for (const Statistic statistic : study.statistics) names.emplace_back(info(statistic).name);
  fixed.push_back({dataset::search_statistics, "1", names});
  const auto add_text = [&](const char* path, std::string_view text) {
    fixed.push_back({path, "1", std::vector<std::string>{std::string(text)}});
  };
  add_text(dataset::search_optimizer, study.search.optimizer == Optimizer::pso ? "pso" : "swarm");
  add_text(dataset::null_method, name_of(study.null_method));
  const SkyPosition target =
      study.search.fixed_position.value_or(SkyPosition{not_known, not_known});
  fixed.push_back(one_number(dataset::search_runs, "1", static_cast<double>(study.search.runs)));
  fixed.push_back(one_number(dataset::search_target_ra, "rad", target.ra_rad));
  fixed.push_back(one_number(dataset::search_target_dec, "rad", target.dec_rad));
  for (std::size_t s = 0; s < study.keep_above.size(); ++s) {
    fixed.push_back(one_number(dataset::keep_above(study.statistics[s]), "1", study.keep_above[s]));
  }
}

double fixed_snr(const Injection& source) {
  return source.strength.kind == Strength::Kind::snr ? source.strength.value : not_known;
}

double fixed_h0(const Injection& source) {
  if (source.strength.kind == Strength::Kind::distance_mpc && source.frequency_hz) {
    return strain(source.chirp_mass_msun, source.strength.value, *source.frequency_hz);
  }
  return source.strength.kind == Strength::Kind::h0 ? source.strength.value : not_known;
}

void describe_cases(const std::vector<Case>& cases, Datasets& fixed) {
  const auto add = [&](const char* path, const char* units, double in_noise,
                       double (*read)(const Injection&)) {
    fixed.push_back(dataset_over(path, units, cases, [&](const Case& one) {
      return one.injection ? read(*one.injection) : in_noise;
    }));
  };
  add(dataset::case_injected, "1", 0, [](const Injection&) { return 1.0; });
  add(dataset::case_snr, "1", 0, fixed_snr);
  add(dataset::case_h0, "1", 0, fixed_h0);
  add(dataset::case_chirp_mass, "Msun", 0, [](const Injection& i) {
    return !i.waveform ? 0 : i.draws_chirp_mass() ? not_known : i.chirp_mass_msun;
  });
  add(dataset::case_ra, "rad", not_known,
      [](const Injection& i) { return i.ra_rad.value_or(not_known); });
  add(dataset::case_dec, "rad", not_known,
      [](const Injection& i) { return i.dec_rad.value_or(not_known); });
  add(dataset::case_frequency, "Hz", not_known,
      [](const Injection& i) { return i.frequency_hz.value_or(not_known); });
}

void describe_evolution(const Study& study, const SearchedArray& array, Datasets& fixed) {
  if (study.fits_chirp_mass()) {
    fixed.push_back(
        one_number(dataset::search_max_chirp_mass, "Msun", study.search.max_chirp_mass_msun));
  }
  if (study.fits_chirp_mass() || study.search.prior || study.draws_distances()) {
    fixed.push_back(
        dataset_over(dataset::array_distance_error, "kpc", array.pulsars, [](const Pulsar& p) {
          return DistancePrior(p).width * p.distance_kpc.value_or(not_known);
        }));
  }
  if (study.is_eccentric()) {
    fixed.push_back(dataset_over(dataset::case_eccentricity, "1", study.cases, [](const Case& one) {
      return one.injection ? one.injection->eccentricity.value_or(not_known) : not_known;
    }));
  }
}

void describe_prior(const Study& study, const SearchedArray& array, Datasets& fixed) {
  if (!study.search.prior) return;
  const BinaryPrior& prior = *study.search.prior;
  const auto add_ends = [&](const char* path, const char* units, LogRange ends) {
    fixed.push_back({path, units, std::vector{ends.low, ends.high}});
  };
  fixed.push_back(
      {dataset::prior_model, "1", std::vector<std::string>{std::string(prior.model->name)}});
  add_ends(dataset::prior_frequency, "Hz", prior.frequency_hz);
  add_ends(dataset::prior_h0, "1", prior.h0);
  add_ends(dataset::prior_chirp_mass, "Msun", prior.chirp_mass_msun);
  fixed.push_back(one_number(dataset::prior_span, "s", prior.span_s));
  fixed.push_back(one_number(dataset::prior_highest, "Hz", prior.highest_hz));
  fixed.push_back(
      one_number(dataset::prior_host_distance, "Mpc", prior.host_distance_mpc.value_or(not_known)));
  fixed.push_back(
      one_number(dataset::prior_host_redshift, "1", study.host_redshift.value_or(not_known)));
  std::vector<std::string> names;
  for (const PosteriorParameter& parameter : free_parameters(prior))
    names.emplace_back(parameter.name);
  for (const Pulsar& pulsar : array.pulsars) names.push_back(pulsar.name);
  if (study.records_quantiles()) fixed.push_back({dataset::quantile_names, "1", names});
}

}  // namespace

std::optional<std::string> why_null_is_meaningless(NullMethod method, Statistic statistic,
                                                   const SearcherSettings& search,
                                                   std::size_t pulsars) {
  if (method == NullMethod::noise) return std::nullopt;
  const std::size_t numbers = info(statistic).coherent_numbers_per_pulsar;
  if (numbers == 0) {
    return fmt::format("a {} does not change {}", name_of(method), info(statistic).symbol);
  }
  // Four amplitudes and the position are fitted to those numbers.
  const std::size_t too_few = (search.fixed_position ? 4 : 6) / numbers;
  if (pulsars > too_few) return std::nullopt;
  return fmt::format("with {} pulsars or fewer, {} fits almost any data, so a {} hardly changes it",
                     too_few, info(statistic).name, name_of(method));
}

bool Study::injects() const {
  return std::any_of(cases.begin(), cases.end(),
                     [](const Case& one) { return one.injection.has_value(); });
}

bool Study::draws_chirp_masses() const {
  return std::ranges::any_of(
      cases, [](const Case& one) { return one.injection && one.injection->draws_chirp_mass(); });
}

bool Study::records_quantiles() const {
  return has(Statistic::bayes) && std::ranges::any_of(cases, [](const Case& one) {
           return one.injection && one.injection->prior;
         });
}

bool Study::draws_distances() const {
  return std::ranges::any_of(
      cases, [](const Case& one) { return one.injection && one.injection->random_distances; });
}

bool Study::is_eccentric() const {
  return std::ranges::any_of(
      cases, [](const Case& one) { return one.injection && one.injection->eccentricity; });
}

bool Study::fits_chirp_mass() const {
  return std::ranges::any_of(statistics, [](Statistic one) { return info(one).has_chirp_mass; });
}

CampaignDescription describe_study(const Study& study, const SearchedArray& array) {
  CampaignDescription description{.kept_capacity = study.kept_capacity};
  for (const Case& one : study.cases) description.realizations_per_case.push_back(one.realizations);
  const std::size_t pulsars = array.pulsars.size();
  if (study.injects()) add_columns(truth_fields(study, pulsars), "", description.columns);
  for (const Statistic statistic : study.statistics) {
    add_columns(result_fields(statistic, study, pulsars), dataset::result(statistic, ""),
                description.columns);
  }
  if (study.is_weighted) {
    for (const Statistic statistic : study.statistics)
      description.columns.push_back({dataset::result(statistic, dataset::field::log_weight), "1"});
  }
  describe_array(array, description.fixed);
  describe_search(study, description.fixed);
  describe_cases(study.cases, description.fixed);
  describe_evolution(study, array, description.fixed);
  describe_prior(study, array, description.fixed);
  return description;
}

}  // namespace cwswarm
