#include "core/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "core/constants.hpp"
#include "core/sky.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

struct UnitSpellings {
  Quantity quantity;
  std::string_view spellings;  ///< each between spaces
  double factor;
};

constexpr double hour_rad = pi / 12;

constexpr std::array<UnitSpellings, 25> known_units{{
    {Quantity::frequency, " hz ", 1},
    {Quantity::frequency, " mhz ", 1e-3},
    {Quantity::frequency, " uhz ", 1e-6},
    {Quantity::frequency, " nhz ", 1e-9},
    {Quantity::frequency, " /yr /year yr^-1 ", 1 / year_s},
    {Quantity::duration, " ns nsec nanosecond nanoseconds ", 1e-9},
    {Quantity::duration, " us usec mus microsec microsecond microseconds ", 1e-6},
    {Quantity::duration, " ms msec millisecond milliseconds ", 1e-3},
    {Quantity::duration, " s sec secs second seconds ", 1},
    {Quantity::duration, " m min mins minute minutes ", 60},
    {Quantity::duration, " h hr hrs hour hours ", 3600},
    {Quantity::duration, " d day days ", day_s},
    {Quantity::duration, " w wk week weeks ", 7 * day_s},
    {Quantity::duration, " y yr yrs year years ", year_s},
    {Quantity::angle, " rad radian radians ", 1},
    {Quantity::angle, " d deg degree degrees \u00b0 \u00ba ", degree_rad},
    {Quantity::angle, " arcmin ", degree_rad / 60},
    {Quantity::angle, " arcsec ", degree_rad / 3600},
    {Quantity::right_ascension, " h hr hrs hour hours ", hour_rad},
    {Quantity::mass, " msun m_sun msol solmass ", 1},
    {Quantity::distance, " pc ", 1e-6},
    {Quantity::distance, " kpc ", 1e-3},
    {Quantity::distance, " mpc ", 1},
    {Quantity::distance, " gpc ", 1e3},
    {Quantity::share, " % percent ", 1e-2},
}};

std::string_view expected_form(Quantity quantity) {
  switch (quantity) {
    case Quantity::frequency:
      return "a frequency such as 10nHz or 1e-8 (Hz, mHz, uHz, nHz, /yr)";
    case Quantity::duration:
      return "a time such as 14d, 15yr or 01:30:00 (s, min, h, d, wk, yr)";
    case Quantity::angle:
      return "an angle such as 0.5 or 12.7deg (rad, deg, arcmin, arcsec)";
    case Quantity::right_ascension:
      return "a right ascension such as 3.26, 186.75deg or 12:27:00";
    case Quantity::declination:
      return "a declination such as 0.22, 12.7deg or +12:43:00";
    case Quantity::mass:
      return "a mass in solar masses, such as 1e9";
    case Quantity::distance:
      return "a distance with its unit, such as 16.5Mpc (pc, kpc, Mpc, Gpc)";
    case Quantity::share:
      return "a share such as 20% or 0.2";
    case Quantity::number:
      break;
  }
  return "a finite number";
}

[[noreturn]] void refuse_value(std::string_view item, std::string_view text, std::string_view why) {
  throw InputError(fmt::format("{} is {}, {}", item, in_quotes(text), why));
}

/// A power of ten moves the decimal exponent, so that 10nHz and 1e-8 are the same double.
double scaled_by(double value, double factor) {
  const double decades = std::round(std::log10(factor));
  if (std::abs(factor / std::pow(10.0, decades) - 1) > 1e-12) return value * factor;
  std::array<char, 32> buffer{};
  char* const end =
      std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::scientific).ptr;
  const std::string digits(buffer.data(), end);
  const std::size_t mark = digits.find('e');
  const int exponent = std::stoi(digits.substr(mark + 1)) + static_cast<int>(decades);
  return parse_number(fmt::format("{}e{}", digits.substr(0, mark), exponent))
      .value_or(value * factor);
}

/// Slurm's hours:minutes:seconds, with days and a hyphen in front or not.
std::optional<double> clock_duration_s(std::string_view text) {
  if (std::count(text.begin(), text.end(), ':') != 2) return std::nullopt;
  const std::size_t hyphen = text.find('-');
  const bool has_days = hyphen != std::string_view::npos;
  const std::optional<double> days = has_days ? parse_number(text.substr(0, hyphen)) : 0.0;
  const std::optional<double> hours = parse_sexagesimal(has_days ? text.substr(hyphen + 1) : text);
  if (!days || !hours || *hours < 0) return std::nullopt;
  return *days * day_s + std::round(*hours * 3600e3) / 1e3;
}

std::optional<double> in_sixtieths(std::string_view text, Quantity quantity) {
  if (quantity == Quantity::duration) return clock_duration_s(text);
  if (quantity != Quantity::right_ascension && quantity != Quantity::declination) return {};
  const std::optional<double> value = parse_sexagesimal(text);
  if (!value) return std::nullopt;
  const bool says_hours = text.find_first_of("hH") != std::string_view::npos;
  const bool says_degrees = text.find_first_of("dD\xb0\xba") != std::string_view::npos;
  if (quantity == Quantity::declination && says_hours) return std::nullopt;
  return *value * (quantity == Quantity::declination || says_degrees ? degree_rad : hour_rad);
}

struct TypedValue {
  double value = 0;
  bool bare = false;
};

std::optional<TypedValue> typed_value(std::string_view text, Quantity quantity) {
  if (const auto bare = parse_number(text)) return TypedValue{*bare, true};
  if (const auto value = in_sixtieths(text, quantity)) return TypedValue{*value, false};
  constexpr std::size_t longest_unit = 16;
  for (std::size_t length = 1; length < std::min(text.size(), longest_unit); ++length) {
    const std::string_view unit = text.substr(text.size() - length);
    const std::optional<double> factor = unit_factor(unit, quantity);
    const std::optional<double> number = parse_number(text.substr(0, text.size() - length));
    if (factor && number && unit != "MHz") return TypedValue{scaled_by(*number, *factor), false};
  }
  return std::nullopt;
}

/// Why a value that reads well is surely not what was meant; empty if it may be.
std::string slip_in(TypedValue typed, Quantity quantity) {
  const double size = std::abs(typed.value);
  const std::string as_degrees =
      typed.bare
          ? fmt::format("; a bare number is in radians, so for degrees write {}deg", typed.value)
          : "";
  constexpr double rounding = 1 + 1e-4;  // 1.5708 and 6.2832 are how people write the limits
  switch (quantity) {
    case Quantity::frequency:
      if (size == 0 || (size >= 1e-12 && size <= 1e-3)) return {};
      return "outside the 1e-12 to 1e-3 Hz that pulsar timing can reach" +
             (typed.bare && size > 1e-3
                  ? fmt::format("; a bare number is in Hz, so for nanohertz write {}nHz", size)
                  : "");
    case Quantity::angle:
      return typed.bare && size > two_pi * rounding ? "beyond 2 pi" + as_degrees : "";
    case Quantity::right_ascension:
      return size > two_pi * rounding ? "beyond the full circle" + as_degrees : "";
    case Quantity::declination:
      return size > pi / 2 * rounding ? "beyond the pole" + as_degrees : "";
    case Quantity::mass:
      return size == 0 || (size >= 1e3 && size <= 1e13)
                 ? ""
                 : "outside 1e3 to 1e13 solar masses; give the mass itself, such as 1e9, not its "
                   "logarithm";
    case Quantity::distance:
      return typed.bare ? fmt::format("which has no unit; write {0}Mpc or {0}kpc", typed.value)
                        : "";
    case Quantity::share:
      return typed.bare && size > 1 ? fmt::format("above 1; for per cent write {}%", size) : "";
    default:
      return {};
  }
}

double accepted(const std::optional<TypedValue>& typed, std::string_view text, Quantity quantity,
                std::string_view item) {
  if (!typed || !std::isfinite(typed->value)) {
    const bool comma = text.find(',') != std::string_view::npos;
    refuse_value(item, text,
                 fmt::format("which is not {}{}", expected_form(quantity),
                             comma ? "; give one value, with a point as its decimal mark" : ""));
  }
  const std::string slip = slip_in(*typed, quantity);
  if (!slip.empty()) refuse_value(item, text, slip);
  if (quantity == Quantity::right_ascension) return wrap_positive(typed->value);
  if (quantity == Quantity::declination) return std::clamp(typed->value, -pi / 2, pi / 2);
  return typed->value;
}

}  // namespace

std::optional<double> unit_factor(std::string_view unit, Quantity quantity) {
  const std::string word = lower_case(plain_signs(unit));
  if (word.find(' ') != std::string::npos) return std::nullopt;
  const bool on_sky = quantity == Quantity::right_ascension || quantity == Quantity::declination;
  const std::string spaced = " " + word + " ";
  for (const UnitSpellings& known : known_units) {
    const bool fits = known.quantity == quantity || (on_sky && known.quantity == Quantity::angle);
    if (fits && known.spellings.find(spaced) != std::string_view::npos) return known.factor;
  }
  return std::nullopt;
}

double parse_quantity(std::string_view text, Quantity quantity, std::string_view item) {
  return accepted(typed_value(trimmed(text), quantity), text, quantity, item);
}

double checked_quantity(double number, std::string_view unit, Quantity quantity,
                        std::string_view item) {
  std::optional<TypedValue> typed;
  if (unit.empty()) {
    typed = {number, true};
  } else if (const auto factor = unit_factor(unit, quantity); factor && std::isfinite(number)) {
    typed = {scaled_by(number, *factor), false};
  }
  return accepted(typed, fmt::format("{}{}", number, unit), quantity, item);
}

std::uint64_t parse_count(std::string_view text, std::string_view item) {
  std::string digits(trimmed(text));
  std::erase(digits, '_');
  const char* const end = digits.data() + digits.size();
  std::uint64_t count = 0;
  const std::from_chars_result result = std::from_chars(digits.data(), end, count);
  if (result.ec == std::errc() && result.ptr == end) return count;

  // Where the point groups thousands, 10.000 is not ten.
  const bool maybe_grouped = digits.ends_with(".000");
  const std::optional<double> value = parse_number(digits);
  if (!value || maybe_grouped || *value < 0 || *value >= 0x1p64 || *value != std::floor(*value)) {
    refuse_value(item, text,
                 "which is not a whole number from 0 to 2^64 - 1, such as 10000 or 1e4");
  }
  return static_cast<std::uint64_t>(*value);
}

bool parse_switch(std::string_view text, std::string_view item) {
  const std::string word = lower_case(trimmed(text));
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  refuse_value(item, text, "which is neither true nor false");
}

}  // namespace cwswarm
