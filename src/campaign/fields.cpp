#include "campaign/fields.hpp"

#include "campaign/dataset_names.hpp"
#include "posterior/parameters.hpp"

namespace cwswarm {
namespace {

using Numbers = std::span<const double>;
using CandidateFields = std::vector<Field<Candidate>>;
namespace key = dataset::field;

Numbers single(const double& value) { return {&value, 1}; }

Numbers constrained_h0(const Candidate& found) {
  return single(found.h0_is_constrained ? found.source.h0 : not_known);
}

CandidateFields candidate_fields(Statistic statistic, const SearcherSettings& search,
                                 std::size_t pulsars) {
  CandidateFields fields = peak_fields(statistic);
  if (!info(statistic).has_position) return fields;
  if (info(statistic).has_phases) {
    fields.push_back(
        {key::phases, "rad", [](const Candidate& f) { return Numbers(f.phases_rad); }, pulsars});
  }
  fields.push_back({key::h0, "1", constrained_h0});
  fields.push_back({key::cos_inclination, "1",
                    [](const Candidate& f) { return single(f.source.cos_inclination); }});
  fields.push_back({key::psi, "rad", [](const Candidate& f) { return single(f.source.psi_rad); }});
  fields.push_back(
      {key::phi0, "rad", [](const Candidate& f) { return single(f.source.phi0_rad); }});
  if (search.runs > 1) {
    fields.push_back(
        {key::worst_run_value, "1", [](const Candidate& f) { return single(f.worst_run_value); }});
  }
  return fields;
}

}  // namespace

std::vector<Field<InjectedSignal>> truth_fields(const Study& study, std::size_t pulsars) {
  using Signal = const InjectedSignal&;
  std::vector<Field<InjectedSignal>> fields{
      {dataset::truth_ra, "rad", [](Signal s) { return single(s.source.position.ra_rad); }},
      {dataset::truth_dec, "rad", [](Signal s) { return single(s.source.position.dec_rad); }},
      {dataset::truth_frequency, "Hz", [](Signal s) { return single(s.source.frequency_hz); }},
      {dataset::truth_h0, "1", [](Signal s) { return single(s.source.h0); }},
      {dataset::truth_snr, "1", [](Signal s) { return single(s.snr); }},
      {dataset::truth_cos_inclination, "1",
       [](Signal s) { return single(s.source.cos_inclination); }},
      {dataset::truth_psi, "rad", [](Signal s) { return single(s.source.psi_rad); }},
      {dataset::truth_phi0, "rad", [](Signal s) { return single(s.source.phi0_rad); }},
      {dataset::truth_phases, "rad", [](Signal s) { return Numbers(s.phases_rad); }, pulsars}};
  if (study.draws_chirp_masses()) {
    fields.push_back({dataset::truth_chirp_mass, "Msun",
                      [](Signal s) { return single(s.source.chirp_mass_msun); }});
  }
  if (study.draws_distances()) {
    fields.push_back({dataset::truth_distances, "kpc",
                      [](Signal s) { return Numbers(s.distances_kpc); }, pulsars});
  }
  if (study.is_eccentric()) {
    fields.push_back({dataset::truth_periastron, "rad",
                      [](Signal s) { return single(s.orbit.periastron_rad); }});
    fields.push_back({dataset::truth_mean_anomaly, "rad",
                      [](Signal s) { return single(s.orbit.mean_anomaly_rad); }});
  }
  return fields;
}

CandidateFields peak_fields(Statistic statistic) {
  CandidateFields fields{
      {key::value, "1", [](const Candidate& f) { return single(f.value); }},
      {key::frequency, "Hz", [](const Candidate& f) { return single(f.source.frequency_hz); }}};
  if (info(statistic).has_position) {
    fields.push_back(
        {key::ra, "rad", [](const Candidate& f) { return single(f.source.position.ra_rad); }});
    fields.push_back(
        {key::dec, "rad", [](const Candidate& f) { return single(f.source.position.dec_rad); }});
  }
  if (info(statistic).has_chirp_mass) {
    fields.push_back({key::chirp_mass, "Msun",
                      [](const Candidate& f) { return single(f.source.chirp_mass_msun); }});
  }
  return fields;
}

CandidateFields result_fields(Statistic statistic, const Study& study, std::size_t pulsars) {
  CandidateFields fields = candidate_fields(statistic, study.search, pulsars);
  if (study.injects()) {
    fields.push_back(
        {key::value_at_truth, "1", [](const Candidate& f) { return single(f.value_at_truth); }});
  }
  if (info(statistic).is_bayes_factor && study.records_quantiles()) {
    fields.push_back({key::quantiles, "1",
                      [](const Candidate& f) { return Numbers(f.truth_quantiles); },
                      free_parameters(study.search.prior.value()).size() + pulsars});
  }
  if (study.maps(statistic)) {
    fields.push_back(
        {key::credible_level, "1", [](const Candidate& f) { return single(f.credible_level); }});
    fields.push_back(
        {key::area_50, "deg2", [](const Candidate& f) { return single(f.area_50_deg2); }});
    fields.push_back(
        {key::area_90, "deg2", [](const Candidate& f) { return single(f.area_90_deg2); }});
  }
  return fields;
}

CandidateFields observed_fields(Statistic statistic, const SearcherSettings& search,
                                std::size_t pulsars) {
  CandidateFields fields = candidate_fields(statistic, search, pulsars);
  fields.push_back({key::pulsar_shares, "1",
                    [](const Candidate& f) { return Numbers(f.pulsar_shares); }, pulsars});
  if (info(statistic).has_chirp_mass) {
    fields.push_back({key::chirp_mass_low, "Msun",
                      [](const Candidate& f) { return single(f.chirp_mass_low_msun); }});
    fields.push_back({key::chirp_mass_high, "Msun",
                      [](const Candidate& f) { return single(f.chirp_mass_high_msun); }});
    fields.push_back(
        {key::steady_value, "1", [](const Candidate& f) { return single(f.steady_value); }});
  }
  return fields;
}

}  // namespace cwswarm
