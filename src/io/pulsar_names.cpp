#include "io/pulsar_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/limits.hpp"
#include "io/par/frames.hpp"
#include "io/text/text.hpp"

namespace cwswarm {
namespace {

bool is_digit_at(std::string_view text, std::size_t i) {
  return i < text.size() && text[i] >= '0' && text[i] <= '9';
}

bool is_letter_at(std::string_view text, std::size_t i) {
  return i < text.size() &&
         ((text[i] >= 'a' && text[i] <= 'z') || (text[i] >= 'A' && text[i] <= 'Z'));
}

/// The length of the hhmm+dd or hhmm+ddmm that the text starts with, or 0.
std::size_t coordinates_length(std::string_view text) {
  std::size_t end = 0;
  while (end < 5 && is_digit_at(text, end)) ++end;
  if (end != 4 || end == text.size() || (text[end] != '+' && text[end] != '-')) return 0;
  for (++end; end < 10 && is_digit_at(text, end);) ++end;
  return end >= 7 && end <= 9 ? end : 0;
}

/// hhmm+ddmm, cut off and not rounded, as names are made.
std::string spelled_position(SkyPosition position) {
  const auto minutes = static_cast<int>(wrap_positive(position.ra_rad) / two_pi * 24 * 60);
  const auto arcminutes = static_cast<int>(std::abs(position.dec_rad) / degree_rad * 60);
  return fmt::format("{:02}{:02}{}{:02}{:02}", minutes / 60, minutes % 60,
                     position.dec_rad < 0 ? '-' : '+', arcminutes / 60, arcminutes % 60);
}

constexpr std::size_t b_name_length = 7;
constexpr std::size_t j_name_length = 9;

/// How far `position` lies from the one that the name spells; 0 if it spells none.
double degrees_from_name(std::string_view name, SkyPosition position) {
  const std::string key = name_key(name);
  const std::size_t length = coordinates_length(key);
  if (length == 0) return 0;
  const auto two_digits = [&key](std::size_t i) {
    return 10.0 * (key[i] - '0') + (key[i + 1] - '0');
  };
  const double hours = two_digits(0) + two_digits(2) / 60;
  const double degrees = two_digits(5) + (length == j_name_length ? two_digits(7) / 60 : 0.5);
  if (hours >= 24 || degrees > 91) return 0;
  const SkyPosition spelled{hours * pi / 12, (key[4] == '-' ? -degrees : degrees) * degree_rad};
  return separation_rad(spelled, position) / degree_rad;
}

}  // namespace

std::optional<std::string> names_contradict_positions(const std::vector<Pulsar>& pulsars) {
  // A name cuts off up to half a degree each way, and a B name has precessed by up to 0.7 degrees.
  constexpr double most_deg = 2;
  std::vector<std::string> found;
  bool hours_fit = true;
  for (const Pulsar& pulsar : pulsars) {
    const double off_deg = degrees_from_name(pulsar.name, pulsar.position);
    if (off_deg <= most_deg) continue;
    found.push_back(fmt::format("{} by {:.0f} degrees", pulsar.name, off_deg));
    const SkyPosition as_hours{15 * pulsar.position.ra_rad, pulsar.position.dec_rad};
    hours_fit = hours_fit && degrees_from_name(pulsar.name, as_hours) <= most_deg;
  }
  if (found.empty()) return std::nullopt;
  return fmt::format("the names contradict the positions, which are used as given: {}; {}",
                     listed(found, 4),
                     hours_fit ? "the right ascensions seem to be hours, so name that column ra_h"
                               : "check the coordinates and their units");
}

std::string checked_name(std::string_view text, std::string_view place) {
  std::string name(trimmed(text));
  if (name.empty()) throw InputError(fmt::format("{}: the pulsar has no name", place));
  if (name.size() > limits::name_bytes || printable(name) != name) {
    throw InputError(fmt::format("{}: the name {} must be printable text of at most {} bytes",
                                 place, in_quotes(name), limits::name_bytes));
  }
  return catalogue_name_in(name) ? plain_signs(name) : name;
}

std::string name_key(std::string_view name) {
  const std::string plain = lower_case(plain_signs(trimmed(name)));
  std::string_view key = plain;
  if (key.starts_with("psr"))
    key.remove_prefix(std::min(key.find_first_not_of(" _", 3), key.size()));
  if (key.starts_with('j') || key.starts_with('b')) key.remove_prefix(1);
  return coordinates_length(key) > 0 ? std::string(key) : plain;
}

bool is_other_name(std::string_view name, const Pulsar& pulsar) {
  const std::string own = name_key(pulsar.name);
  const std::size_t length = coordinates_length(own);
  // The letter that tells the pulsars of one cluster apart is the same in both names.
  const std::string letters = own.substr(length);
  if (length == b_name_length) return name_key(name) == spelled_position(pulsar.position) + letters;
  return length == j_name_length &&
         name_key(name) ==
             spelled_position(in_b1950(pulsar.position)).substr(0, b_name_length) + letters;
}

bool is_called(const Pulsar& pulsar, std::string_view name) {
  return name_key(name) == name_key(pulsar.name) || is_other_name(name, pulsar);
}

bool are_same_pulsar(const Pulsar& a, const Pulsar& b) {
  const std::string key_a = name_key(a.name);
  const std::string key_b = name_key(b.name);
  if (key_a == key_b) return true;
  const std::size_t length_a = coordinates_length(key_a);
  const std::size_t length_b = coordinates_length(key_b);
  constexpr double arcminute_rad = degree_rad / 60;
  return length_a > 0 && length_b > 0 && length_a != length_b &&
         key_a.substr(length_a) == key_b.substr(length_b) &&
         separation_rad(a.position, b.position) < arcminute_rad;
}

std::optional<std::string> catalogue_name_in(std::string_view text) {
  const std::string plain = plain_signs(text);
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const std::size_t length = coordinates_length(std::string_view(plain).substr(i));
    if (length == 0 || (i > 0 && is_digit_at(plain, i - 1))) continue;
    const bool prefixed =
        i > 0 && std::string_view("JBjb").find(plain[i - 1]) != std::string_view::npos;
    std::size_t end = i + length;
    // Without a prefix, 2024-01-31 is a date.
    if (!prefixed && plain.compare(end, 1, "-") == 0 && is_digit_at(plain, end + 1)) continue;
    std::size_t letters = 0;
    while (is_letter_at(plain, end + letters)) ++letters;
    if (letters <= 2) end += letters;
    const std::size_t start = prefixed ? i - 1 : i;
    return plain.substr(start, end - start);
  }
  return std::nullopt;
}

std::string file_stem_for(std::string_view name) {
  // The pulsar table's name, and those that a reader passes over.
  const bool reserved = is_one_of(lower_case(name.substr(0, name.find('.'))),
                                  "pulsars readme license licence copying");
  std::string stem;
  for (const char c : name) {
    const bool unsafe = std::string_view("/\\%:*?\"<>|").find(c) != std::string_view::npos ||
                        static_cast<unsigned char>(c) < ' ' ||
                        (stem.empty() && (reserved || c == '.' || c == '-' || c == '~'));
    stem += unsafe ? fmt::format("%{:02X}", static_cast<unsigned char>(c)) : std::string(1, c);
  }
  return stem;
}

}  // namespace cwswarm
