// The released interface by option words, as an adapter to Analysis.
#include "cwswarm/cwswarm.hpp"

#include "core/units.hpp"
#include "cwswarm/analysis.hpp"
#include "options/parsed_options.hpp"
#include "settings/options.hpp"

namespace cwswarm {
namespace {

Maximum maximum_of(const StatisticResult& result) {
  const Candidate& best = result.best;
  return {.statistic = result.statistic,
          .value = best.value,
          .frequency_hz = best.source.frequency_hz,
          .ra_rad = best.source.position.ra_rad,
          .dec_rad = best.source.position.dec_rad,
          .h0 = best.h0_is_constrained ? best.source.h0 : not_known,
          .cos_inclination = best.source.cos_inclination,
          .psi_rad = best.source.psi_rad,
          .phi0_rad = best.source.phi0_rad,
          .phases_rad = best.phases_rad};
}

}  // namespace

Findings v1::search(const std::vector<std::filesystem::path>& data,
                    const std::vector<std::string>& options) {
  ReadSettings read;
  ModelSettings model;
  Task request = CandidateSettings();
  const auto& task = std::get<CandidateSettings>(request);
  const OptionGroups of_data{choice_options(read.choice), reading_options(read)};
  const Texts operands =
      parse_options(of_data + model_options(model) + search_options(request), options).operands;
  if (!operands.empty()) throw InputError(in_quotes(operands.front()) + " belongs to no option");

  const DataSet data_set = read_data_set(data, read);
  Findings findings{.pulsars = data_set.pulsar_names()};
  const RunControl control{
      .on_warning = [&](const std::string& warning) { findings.warnings.push_back(warning); }};
  const SearchResult found = Analysis(data_set, model).search(task, control);
  for (const StatisticResult& result : found.results())
    findings.maxima.push_back(maximum_of(result));
  return findings;
}

std::string v1::version() { return CWSWARM_VERSION; }

}  // namespace cwswarm
