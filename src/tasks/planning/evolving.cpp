// What a task needs where binaries evolve: the priors on distance, and room for their frequencies.
#include <fmt/format.h>

#include <algorithm>

#include "core/digest.hpp"
#include "core/messages.hpp"
#include "model/distance_prior.hpp"
#include "search/evolving/chirp_limits.hpp"
#include "tasks/planning/plan.hpp"

namespace cwswarm {

Texts distance_notes(const TimingData& data, std::optional<double> distance_error) {
  Texts unknown;
  std::size_t without_error = 0;
  for (const TimedPulsar& timed : data.pulsars) {
    const Pulsar& pulsar = timed.pulsar;
    if (!pulsar.distance_kpc) unknown.push_back(printable(pulsar.name));
    if (pulsar.distance_kpc && !pulsar.distance_error_kpc) ++without_error;
  }
  Texts notes;
  if (without_error > 0) {
    notes.push_back(fmt::format(
        "The distances of {} of the {} pulsars have no error, and are taken as known to {:g}% "
        "(`distance-error`)."_msg,
        without_error, data.pulsars.size(), 100 * distance_error.value_or(default_distance_error)));
  }
  if (!unknown.empty()) {
    notes.push_back(fmt::format(
        "No distance is known for {}. Each is taken as log-normal about {:g} kpc, within a factor "
        "of {:g} at one standard deviation.",
        joined(unknown, ", "), unknown_distance_kpc, unknown_distance_factor));
  }
  return notes;
}

Texts evolving_notes(const ArrayModel& model, const SearcherSettings& search) {
  Texts notes = distance_notes(model.timing(), model.distance_error);
  const SinusoidBasis basis = wideband_basis(model);
  const double top_hz = model.array.grid.frequency_hz(model.array.grid.count - 1);
  const evolving::ChirpLimits limits(top_hz, top_hz, basis.highest_hz, search.max_chirp_mass_msun,
                                     basis.span_s);
  const double heaviest_msun = Chirp{top_hz, limits.most_rate_hz(top_hz)}.chirp_mass_msun();
  if (heaviest_msun < 0.999 * search.max_chirp_mass_msun) {
    notes.push_back(fmt::format(
        "evolving leaves out binaries that pass their last stable orbit or {:.3g} nHz within the "
        "span: at {:.3g} nHz, those above a chirp mass of {:.2g} solar masses.",
        basis.highest_hz * 1e9, top_hz * 1e9, heaviest_msun));
  }
  return notes;
}

std::vector<Setting> distance_identity(const ArrayModel& model) {
  Digest digest;
  for (const TimedPulsar& timed : model.timing().pulsars) {
    digest.add(timed.pulsar.distance_error_kpc.value_or(-1));
    digest.add_word(timed.pulsar.distance_from_parallax ? 1 : 0);
  }
  return {{"distance-error", text_of(model.distance_error.value_or(default_distance_error))},
          {"pulsar-distances", fmt::format("with errors of digest {:016x}", digest.value())}};
}

void plan_evolving(const SearchSettings& search, Planning& planning) {
  const ArrayModel& model = planning.model;
  const Study& study = planning.plan.study;
  if (!study.fits_chirp_mass()) {
    if (search.max_chirp_mass_msun) {
      planning.plan.remarks.warnings.emplace_back(
          "`max-chirp-mass` does nothing without `statistic evolving`"_msg);
    }
    return;
  }
  check_wideband_size(model);
  planning.identify({{"max-chirp-mass", text_of(study.search.max_chirp_mass_msun)}});
  planning.identify(distance_identity(model));
}

double signal_reach_hz(const Study& study, const SearchedArray& array) {
  // SeriesFit holds 1.6 times its band, and the end of a fast chirp spreads beyond its frequency.
  constexpr double chirp_headroom = 1.25;
  double reach_hz = 0;
  std::optional<double> last_hz;
  double last_msun = 0;
  for (const Case& one : study.cases) {
    if (!one.injection) continue;
    const Injection& source = *one.injection;
    const double frequency_hz =
        source.frequency_hz.value_or(array.grid.frequency_hz(array.grid.count - 1));
    if (last_hz == frequency_hz && last_msun == source.chirp_mass_msun) continue;
    last_hz = frequency_hz;
    last_msun = source.chirp_mass_msun;
    reach_hz =
        std::max(reach_hz, followed_up_to_hz(source, frequency_hz, array.span_s) /
                               (source.eccentricity ? SinusoidBasis::headroom : chirp_headroom));
  }
  return reach_hz > array.grid.frequency_hz(array.grid.count) ? reach_hz : 0;
}

}  // namespace cwswarm
