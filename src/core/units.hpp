#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cwswarm {

/// What a quantity measures, which fixes the unit it is returned in.
enum class Quantity {
  number,           ///< no unit
  frequency,        ///< Hz; nHz, uHz, mHz, /yr. Refuses what is far outside pulsar timing's reach.
  duration,         ///< seconds; min, h, d, wk, yr, or Slurm's h:m:s and d-h:m:s
  angle,            ///< radians; deg, arcmin, arcsec. Refuses a bare number beyond 2 pi.
  right_ascension,  ///< radians in [0, 2 pi); also 12:27:00, 12h27m00s, 12.45h
  declination,      ///< radians in [-pi/2, pi/2]; also +12:43:00, 12d43m00s
  mass,             ///< solar masses; Msun
  distance,         ///< Mpc; pc, kpc, Gpc. A bare number is refused.
  share,            ///< of one; %
};

/// A finite quantity with an optional unit: "10nHz", "12.7 deg", "15yr". `item` starts the message
/// of the InputError for anything else: named("frequency"), "run.ini:7: frequency".
double parse_quantity(std::string_view text, Quantity quantity, std::string_view item);

/// The same for a number that is no text. `unit` may be empty.
double checked_quantity(double number, std::string_view unit, Quantity quantity,
                        std::string_view item);

/// What one `unit`, in any letter case, is worth in the unit that `quantity` is returned in.
std::optional<double> unit_factor(std::string_view unit, Quantity quantity);

/// A whole number from 0 to 2^64 - 1: "10000", "1e4", "10_000". Throws InputError.
std::uint64_t parse_count(std::string_view text, std::string_view item);

/// true, yes, on or 1, and their opposites, in any letter case. Throws InputError.
bool parse_switch(std::string_view text, std::string_view item);

/// A finite number as people and Fortran write it: "+1.5", "1.5D-3", with the Unicode minus. The
/// decimal mark is a point.
std::optional<double> parse_number(std::string_view text);

/// "12:27:00.5", "-0 43 10", "12h27m00s" or "12°43′10″", in units of the first field.
std::optional<double> parse_sexagesimal(std::string_view text);

/// Without the white space at either end, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// With the ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// With ASCII for the minus signs, dashes, spaces and micro signs of word processors.
std::string plain_signs(std::string_view text);

bool is_utf8(std::string_view text);

/// Users' text made safe for a terminal: control characters and invalid UTF-8 appear as \xNN.
std::string printable(std::string_view text);

/// The same between single quotes and cut short, for a message.
std::string in_quotes(std::string_view text);

}  // namespace cwswarm
