#include "cwswarm/cwswarm.hpp"

#include <limits>

#include "campaign/vetting.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "data_input.hpp"
#include "run/session.hpp"
#include "search_options.hpp"

namespace cwswarm {
namespace {

Options library_options(const std::vector<std::string>& words) {
  std::vector<OptionGroup> groups = search_input_options();
  for (const OptionGroup& group : search_options()) groups.push_back(group);
  Options options(groups, words);
  if (!options.operands().empty()) {
    throw InputError(in_quotes(options.operands().front()) + " belongs to no option");
  }
  return options;
}

Maximum maximum_of(const Observation& observation) {
  const Candidate& best = observation.found;
  return {.statistic = std::string(info(observation.statistic).name),
          .value = best.value,
          .frequency_hz = best.source.frequency_hz,
          .ra_rad = best.source.position.ra_rad,
          .dec_rad = best.source.position.dec_rad,
          .h0 = best.h0_is_constrained ? best.source.h0 : std::numeric_limits<double>::quiet_NaN(),
          .cos_inclination = best.source.cos_inclination,
          .psi_rad = best.source.psi_rad,
          .phi0_rad = best.source.phi0_rad,
          .phases_rad = best.phases_rad};
}

}  // namespace

Findings v1::search(const std::vector<std::filesystem::path>& data,
                    const std::vector<std::string>& options) {
  if (data.empty()) throw InputError("search needs a data set: name its folder or its files");
  const Options parsed = library_options(options);
  const Study study = read_study(parsed);
  const ArrayInput input =
      read_array_input(parsed, data, parsed.optional_number("target-frequency"));
  for (const Statistic statistic : study.statistics) {
    check_searchable(statistic, study.search, input.pulsars.size());
  }
  const LoadedArray loaded = load_array(input, Session::alone());

  Findings findings{.warnings = input.warnings};
  findings.warnings.insert(findings.warnings.end(), loaded.warnings.begin(), loaded.warnings.end());
  for (const Pulsar& pulsar : input.pulsars) findings.pulsars.push_back(pulsar.name);
  for (const Observation& observation : observe(study, *loaded.spectrum)) {
    findings.maxima.push_back(maximum_of(observation));
  }
  return findings;
}

std::string v1::version() { return CWSWARM_VERSION; }

}  // namespace cwswarm
