#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/noise/noise_terms.hpp"
#include "io/par/frames.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/text_formats.hpp"

namespace cwswarm {
namespace {

constexpr std::string_view par_name_keys = "psrj psr psrb";

struct ParLine {
  std::string key;
  std::vector<std::string> values;
  std::string place;

  [[nodiscard]] std::string item() const { return place + ": " + printable(key); }

  /// Nothing but spaces separates values, so a comma can only be a decimal one.
  [[nodiscard]] std::string text(std::size_t index = 0) const {
    std::string value = index < values.size() ? values[index] : "";
    std::replace(value.begin(), value.end(), ',', '.');
    return value;
  }

  [[nodiscard]] double number() const { return parse_quantity(text(), Quantity::number, item()); }
};

/// A par file's lines by their keys in lower case.
class ParLines {
 public:
  explicit ParLines(const Text& text) {
    for (std::size_t i = 0; i < text.lines.size(); ++i) {
      const std::string line = plain_signs(text.lines[i].substr(0, text.lines[i].find('#')));
      const std::vector<std::string_view> words = words_of(line);
      if (words.empty()) continue;
      lines_.emplace(lower_case(words.front()), ParLine{.key = std::string(words.front()),
                                                        .values = {words.begin() + 1, words.end()},
                                                        .place = text.place(i)});
    }
  }

  [[nodiscard]] const std::multimap<std::string, ParLine>& all() const { return lines_; }

  [[nodiscard]] bool has(std::string_view keys) const {
    const std::vector<std::string_view> wanted = words_of(keys);
    return std::any_of(wanted.begin(), wanted.end(),
                       [this](std::string_view key) { return lines_.contains(std::string(key)); });
  }

  /// The line with the earliest of `keys`, or null. Refuses a key that has two values.
  [[nodiscard]] const ParLine* find(std::string_view keys) const {
    for (const std::string_view key : words_of(keys)) {
      const auto [first, end] = lines_.equal_range(std::string(key));
      for (auto other = first; other != end; ++other) {
        if (other->second.text() == first->second.text()) continue;
        throw InputError(fmt::format("{} is given again with another value; see {}",
                                     other->second.item(), first->second.place));
      }
      if (first != end) return &first->second;
    }
    return nullptr;
  }

 private:
  std::multimap<std::string, ParLine> lines_;
};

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
void take_parallax(Pulsar& pulsar, const ParLines& lines) {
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

/// Both of a pair of keys, or neither.
bool has_both(const ParLine* amplitude, const ParLine* slope) {
  if ((amplitude == nullptr) == (slope == nullptr)) return amplitude != nullptr;
  throw InputError(fmt::format("{} is half a power law, which needs an amplitude and an index",
                               (amplitude != nullptr ? amplitude : slope)->item()));
}

std::optional<PowerLaw> temponest_law(const ParLines& lines, const std::string& prefix,
                                      PowerLaw law) {
  const ParLine* amplitude = lines.find(prefix + "amp");
  const ParLine* gamma = lines.find(prefix + "gam");
  if (!has_both(amplitude, gamma)) return std::nullopt;
  law.log10_amplitude = amplitude->number();
  law.gamma = gamma->number();
  if (const ParLine* count = lines.find(prefix + "c")) {
    law.components = checked_components(count->number(), count->item());
  }
  if (const ParLine* index = lines.find(prefix + "idx")) law.chromatic_index = index->number();
  check_power_law(law, amplitude->place);
  return law;
}

std::optional<PowerLaw> tempo_red_law(const ParLines& lines) {
  const ParLine* amplitude = lines.find("rnamp");
  const ParLine* index = lines.find("rnidx");
  if (!has_both(amplitude, index) || amplitude->number() == 0) return std::nullopt;
  // RNAMP^2 is the power of the residuals at 1/yr, in us^2 yr.
  const double strain = amplitude->number() * 1e-6 / year_s * two_pi * std::sqrt(3.0);
  PowerLaw law{.name = "red", .log10_amplitude = std::log10(strain), .gamma = -index->number()};
  if (const ParLine* count = lines.find("tnredc")) {
    law.components = checked_components(count->number(), count->item());
  }
  check_power_law(law, amplitude->place);
  return law;
}

std::vector<PowerLaw> par_power_laws(const ParLines& lines) {
  // Where a file has both forms of the red noise, they state the same process.
  const std::optional<PowerLaw> red = temponest_law(lines, "tnred", {.name = "red"});
  std::vector<PowerLaw> laws;
  for (const std::optional<PowerLaw>& law :
       {red ? red : tempo_red_law(lines),
        temponest_law(lines, "tndm", {.name = "dm", .chromatic_index = 2}),
        temponest_law(lines, "tnchrom", {.name = "chromatic", .chromatic_index = 4})}) {
    if (law) laws.push_back(*law);
  }
  return laws;
}

constexpr std::string_view par_ecorr_keys = "ecorr tnecorr";
constexpr std::string_view par_white_keys =
    "efac equad t2efac t2equad tnef tneq tnglobalef tnglobaleq dmefac dmequad";

bool is_unknown_noise_key(const std::string& key) {
  constexpr std::string_view known =
      "tnredamp tnredgam tnredc tndmamp tndmgam tndmc tnchromamp tnchromgam tnchromc tnchromidx "
      "rnamp rnidx";
  return (key.starts_with("tn") || key.starts_with("rn") || key == "secorr") &&
         !key.starts_with("tnsubtract") && !is_one_of(key, known) &&
         !is_one_of(key, par_white_keys) && !is_one_of(key, par_ecorr_keys);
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
                         .position = par_position(lines, text.origin)},
              .power_laws = par_power_laws(lines),
              .has_white_noise = lines.has(par_white_keys) || lines.has(par_ecorr_keys),
              .has_ecorr = lines.has(par_ecorr_keys)};
  take_parallax(par.pulsar, lines);
  for (const auto& [key, line] : lines.all()) {
    if (is_unknown_noise_key(key)) par.unknown_noise.push_back(line.key);
  }
  return par;
}

}  // namespace cwswarm
