#include <fmt/core.h>

#include <cmath>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/par/frames.hpp"
#include "io/par/par_lines.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/text_formats.hpp"

namespace cwswarm {
namespace {

constexpr std::string_view par_name_keys = "psrj psr psrb";

double par_sexagesimal_rad(const ParLine& line, Quantity quantity) {
  if (!parse_sexagesimal(line.text())) {
    throw InputError(fmt::format("{} is {}, which is not of the form {}", line.item(),
                                 in_quotes(line.text()),
                                 quantity == Quantity::declination ? "+dd:mm:ss" : "hh:mm:ss"));
  }
  return parse_quantity(line.text(), quantity, line.item());
}

double par_number_within(const ParLine& line, double most) {
  if (std::abs(line.number()) <= most) return line.number();
  throw InputError(
      fmt::format("{0} is {1}, outside [-{2}, {2}] degrees", line.item(), line.number(), most));
}

SkyPosition par_position(const ParLines& lines, const std::string& origin) {
  const ParLine* ra = lines.find("raj ra");
  const ParLine* dec = lines.find("decj dec");
  if (ra != nullptr && dec != nullptr) {
    return {par_sexagesimal_rad(*ra, Quantity::right_ascension),
            par_sexagesimal_rad(*dec, Quantity::declination)};
  }
  const ParLine* longitude = lines.find("elong lambda");
  const ParLine* latitude = lines.find("elat beta");
  if (longitude == nullptr || latitude == nullptr) {
    throw InputError(fmt::format(
        "{} has no position: it needs RAJ and DECJ, ELONG and ELAT, or LAMBDA and BETA", origin));
  }
  return from_ecliptic(par_number_within(*longitude, 360) * degree_rad,
                       par_number_within(*latitude, 90) * degree_rad);
}

/// Only from a parallax that is measured to better than a third.
void read_par_distance(const ParLines& lines, Pulsar& pulsar) {
  const ParLine* line = lines.find("px");
  if (line == nullptr) return;
  const double parallax_mas = line->number();
  // The uncertainty follows the value, or the flag that says whether it was fitted.
  const bool flagged = line->text(1) == "0" || line->text(1) == "1";
  const double error_mas = parse_number(line->text(flagged ? 2 : 1)).value_or(0);
  if (parallax_mas < 1e-3 || parallax_mas < 3 * error_mas) return;
  pulsar.distance_kpc = 1 / parallax_mas;
  pulsar.distance_from_parallax = true;
  if (error_mas > 0) pulsar.distance_error_kpc = error_mas / (parallax_mas * parallax_mas);
}

}  // namespace

bool is_par_file(const Text& text) {
  const ParLines lines(text);
  const bool has_position = lines.has("raj elong lambda") && lines.has("decj elat beta");
  return has_position || (lines.has(par_name_keys) && lines.has("f0 p0 raj elong lambda"));
}

ParFile parse_par_file(const Text& text) {
  const ParLines lines(text);
  const ParLine* name = lines.find(par_name_keys);
  if (name == nullptr) {
    throw InputError(fmt::format("{} names no pulsar: it needs a line PSR or PSRJ", text.origin));
  }
  ParFile par{.origin = text.origin,
              .pulsar = {.name = checked_name(name->values.empty() ? "" : name->values.front(),
                                              name->place),
                         .position = par_position(lines, text.origin)}};
  par.lines = std::make_shared<const ParLines>(lines);
  read_par_distance(lines, par.pulsar);
  read_par_noise(lines, par);
  return par;
}

}  // namespace cwswarm
