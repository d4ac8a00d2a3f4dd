// What the report of every campaign with a prior says of it, and of the truth's quantiles.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "campaign/posterior_names.hpp"
#include "report/prior_text.hpp"
#include "summary/truth_quantiles.hpp"
#include "tasks/posterior/summary.hpp"
#include "tasks/results/sections.hpp"

namespace cwswarm {

std::string prior_text(const BinaryPrior& prior, bool has_target, double host_redshift) {
  const LogRange band_hz = prior.frequency_hz;
  std::string text =
      fmt::format("The prior is for {} with an isotropic orientation, {}. Its frequency is {}.",
                  prior.model->description, has_target ? "at the target" : "anywhere on the sky",
                  band_hz.high > band_hz.low ? fmt::format("log-uniform from {:.4g} to {:.4g} nHz",
                                                           1e9 * band_hz.low, 1e9 * band_hz.high)
                                             : fmt::format("{:.6g} nHz", 1e9 * band_hz.low));
  if (prior.has_chirp_mass()) {
    text += fmt::format(" The redshifted chirp mass is log-uniform from {:g} to {:g} solar masses.",
                        prior.chirp_mass_msun.low, prior.chirp_mass_msun.high);
  }
  if (!prior.host_distance_mpc) {
    text += fmt::format(" h0 is log-uniform from {:g} to {:g}.", prior.h0.low, prior.h0.high);
  } else if (std::isnan(host_redshift)) {
    text += fmt::format(" h0 follows from it at {:.4g} Mpc.", *prior.host_distance_mpc);
  } else {
    text += fmt::format(
        " h0 follows from it at {:.4g} Mpc, the luminosity distance of a redshift of {:g} (Planck "
        "2018: flat, H0 = {:g} km/s/Mpc, matter density {:g}).",
        *prior.host_distance_mpc, host_redshift, hubble_constant_km_s_mpc, matter_density);
  }
  if (!prior.keeps(band_hz.high, prior.chirp_mass_msun.high)) {
    const double top_hz = prior.kept_band_hz().high;
    text += fmt::format(
        " Binaries that pass their last stable orbit or {:.3g} nHz within the span are left out, "
        "and the rest is renormalised: at {:.3g} nHz, those above {:.2g} solar masses.",
        1e9 * prior.highest_hz, 1e9 * top_hz, prior.heaviest_msun(top_hz));
  }
  return text;
}

void add_prior_json(const BinaryPrior& prior, double host_redshift, nlohmann::ordered_json& json) {
  json["model"] = std::string(prior.model->name);
  nlohmann::ordered_json& own = json["priors"];
  own["frequency_hz"] = {prior.frequency_hz.low, prior.frequency_hz.high};
  if (!prior.host_distance_mpc) own["h0"] = {prior.h0.low, prior.h0.high};
  if (prior.has_chirp_mass())
    own["chirp_mass_msun"] = {prior.chirp_mass_msun.low, prior.chirp_mass_msun.high};
  if (prior.host_distance_mpc) own["distance_mpc"] = *prior.host_distance_mpc;
  if (!std::isnan(host_redshift)) own["redshift"] = host_redshift;
}

void report_prior(Report& report) {
  const std::optional<BinaryPrior> prior = prior_in(report.records);
  if (!prior) return;
  const double redshift = fixed_number(report.records, dataset::prior_host_redshift);
  add_prior_json(*prior, redshift, report.json);
  report.paragraph(prior_text(*prior, has_target(report.records), redshift));
}

void report_truth_quantiles(Report& report, std::uint64_t case_index,
                            nlohmann::ordered_json& json) {
  const std::vector<QuantileSample> samples = truth_quantiles(report.records, case_index);
  if (samples.empty()) return;
  std::vector<std::vector<std::string>> rows{{"", "sources", "distance", "p-value"}};
  double least = 1;
  for (const QuantileSample& sample : samples) {
    json["quantiles"][sample.name] = {{"count", sample.sorted.size()},
                                      {"distance", sample.distance},
                                      {"p_value", sample.p_value}};
    rows.push_back({sample.name, std::to_string(sample.sorted.size()),
                    fixed_point(sample.distance, 3), significant(sample.p_value, 2)});
    least = std::min(least, sample.p_value);
  }
  const double together = std::min(1.0, least * static_cast<double>(samples.size()));
  json["quantiles_p_value"] = together;
  report.paragraph(fmt::format(
      "bayes: Kolmogorov-Smirnov tests that the truth's posterior quantiles are uniform, as they "
      "are for sources drawn from the prior. Allowing for their number, the p-value is {}.",
      significant(together, 2)));
  report.table(rows);
}

}  // namespace cwswarm
