// Dispersion in the solar wind. Its density at the Earth is a known mean, n_earth, plus a power
// law.
#include <fmt/core.h>

#include <cmath>

#include "model/solar_wind.hpp"
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

constexpr double dispersion_s_mhz2 = 4148.808;  ///< per pc / cm^3

/// The delay of each row for one electron per cm^3 at the Earth.
std::vector<double> solar_wind_delays_s(TermBuilder& term) {
  const TimedPulsar& pulsar = term.pulsar;
  term.require_radio_frequencies();
  term.depends_on(pulsar.sun_distance_s);
  term.depends_on(pulsar.sun_cosine);
  const bool stated = !pulsar.sun_cosine.empty();
  if (!stated) term.draft.note_once("the Sun's positions are computed, since the file has none");
  std::vector<double> delays_s;
  for (std::size_t row = 0; row < pulsar.size(); ++row) {
    const double column_pc = solar_wind_column_pc(
        stated ? SunFromEarth{pulsar.sun_distance_s[row], pulsar.sun_cosine[row]}
               : sun_from_earth(pulsar.times_s[row], pulsar.pulsar.position));
    delays_s.push_back(dispersion_s_mhz2 * column_pc / std::pow(pulsar.radio_mhz[row], 2));
  }
  return delays_s;
}

std::optional<NoiseKey> parse_solar_wind(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  if (entry.term == "n_earth" || entry.term == "n_earth_n_earth")
    return NoiseKey{"mean", "n_earth"};
  return power_law_key(entry, "gp_sw");
}

void add_solar_wind(TermBuilder& term) {
  std::vector<double> delays_s = solar_wind_delays_s(term);
  if (term.instance.subject != "mean") {
    // PINT's default, for a par file that gives no count.
    const bool from_par_file = term.instance.parameters.begin()->second->from_par_file;
    add_power_law(term, {.name = "solar wind",
                         .components = from_par_file ? 100 : PowerLaw().components,
                         .weights = std::move(delays_s),
                         .may_rise = true});
    return;
  }
  const double density = term.number("n_earth", -1e3, 1e3);
  for (double& delay_s : delays_s) delay_s *= density;
  term.pulsar.delays.push_back({fmt::format("solar wind({:.2f} /cm^3)", density), delays_s});
}

}  // namespace

NoiseTerm solar_wind_term() {
  return {.word = "solar-wind",
          .example = "n_earth 4 gp_sw_log10_a -6.5 gp_sw_gamma -1 gp_sw_components 8",
          .parse = parse_solar_wind,
          .add = add_solar_wind,
          .shared_key = "n_earth"};
}

}  // namespace cwswarm
