#include "posterior/parameters.hpp"

#include "core/constants.hpp"

namespace cwswarm {

std::vector<PosteriorParameter> free_parameters(const BinaryPrior& prior, bool has_target) {
  using Of = const Source&;
  std::vector<PosteriorParameter> list;
  if (!has_target) {
    list.push_back({"ra_rad", "RA (rad)", [](Of s) { return s.position.ra_rad; }, two_pi});
    list.push_back({"dec_rad", "Dec (rad)", [](Of s) { return s.position.dec_rad; }});
  }
  if (prior.frequency_hz.high > prior.frequency_hz.low)
    list.push_back({"frequency_hz", "frequency (Hz)", [](Of s) { return s.frequency_hz; }});
  list.push_back({"log10_h0", "log10 h0", [](Of s) { return std::log10(s.h0); }});
  if (prior.has_chirp_mass()) {
    list.push_back({"log10_chirp_mass", "log10 chirp mass",
                    [](Of s) { return std::log10(s.chirp_mass_msun); }});
  }
  list.push_back({"cos_inclination", "cos inclination", [](Of s) { return s.cos_inclination; }});
  list.push_back({"psi_rad", "psi (rad)", [](Of s) { return s.psi_rad; }, pi / 2});
  list.push_back({"phi0_rad", "phi0 (rad)", [](Of s) { return s.phi0_rad; }, two_pi});
  return list;
}

Source with_folded_angles(Source source) {
  const double quarter_turns = std::floor(source.psi_rad / (pi / 2));
  source.psi_rad -= quarter_turns * pi / 2;
  source.phi0_rad = wrap_positive(source.phi0_rad + quarter_turns * pi);
  return source;
}

}  // namespace cwswarm
