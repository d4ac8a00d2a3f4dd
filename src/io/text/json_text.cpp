#include "io/text/json_text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t deepest_json = 32;

/// The length of the string that `text` starts with, quotes included.
std::size_t json_string_length(std::string_view text) {
  std::size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  return std::min(end + 1, text.size());
}

std::string strict_json_word(std::string_view word) {
  if (const std::optional<double> number = parse_number(word)) return fmt::format("{}", *number);
  const std::string lower = lower_case(word);
  if (is_one_of(lower, "nan infinity -infinity")) return fmt::format("\"{}\"", word);
  return lower == "none" ? "null" : lower;
}

/// Strict JSON with the same line numbers.
std::string strict_json(const Text& text) {
  constexpr std::string_view punctuation = "{}[],:\" \t#/";
  std::string strict;
  std::size_t open_comma = std::string::npos;  ///< one that nothing has followed yet
  bool in_block_comment = false;
  for (std::string_view line : text.lines) {
    for (line = trimmed(line); !line.empty();) {
      std::size_t length = 1;
      if (in_block_comment || line.starts_with("/*")) {
        const std::size_t end = line.find("*/", in_block_comment ? 0 : 2);
        in_block_comment = end == std::string_view::npos;
        length = in_block_comment ? line.size() : end + 2;
      } else if (line.starts_with('#') || line.starts_with("//")) {
        length = line.size();
      } else {
        const char first = line.front();
        if ((first == '}' || first == ']') && open_comma != std::string::npos)
          strict[open_comma] = ' ';
        open_comma = first == ',' ? strict.size() : std::string::npos;
        const std::size_t word = std::min(line.find_first_of(punctuation), line.size());
        length = first == '"' ? json_string_length(line) : std::max<std::size_t>(word, 1);
        strict += word > 0 ? strict_json_word(line.substr(0, length)) + " "
                           : std::string(line.substr(0, length));
      }
      line = trimmed(line.substr(length));
    }
    strict += '\n';
  }
  return strict;
}

void add_noise_entries(const nlohmann::json& object, const std::string& prefix,
                       const std::string& origin, NoiseEntries& entries) {
  for (auto member = object.begin(); member != object.end(); ++member) {
    NoiseEntry entry{.key = prefix + plain_signs(trimmed(member.key())), .origin = origin};
    constexpr std::size_t longest_key = 1000;
    if (entry.key.size() > longest_key) {
      throw InputError(fmt::format("{}: the key {} is too long", origin, in_quotes(entry.key)));
    }
    if (member->is_object()) {
      add_noise_entries(*member, entry.key + "_", origin, entries);
      continue;
    }
    if (member->is_number()) {
      entry.value = member->get<double>();
    } else if (!member->is_null()) {
      entry.text = member->is_string() ? member->get<std::string>() : member->type_name();
      entry.value = parse_number(*entry.text);
    }
    entries.push_back(std::move(entry));
  }
}

}  // namespace

nlohmann::json parse_json_object(const Text& text) {
  using Event = nlohmann::json::parse_event_t;
  std::vector<std::set<std::string>> keys;
  const auto check = [&](int depth, Event event, const nlohmann::json& parsed) {
    if (static_cast<std::size_t>(depth) > deepest_json) {
      throw InputError(fmt::format("{} nests more than {} levels deep", text.origin, deepest_json));
    }
    if (event == Event::object_start) keys.emplace_back();
    if (event == Event::object_end) keys.pop_back();
    if (event == Event::key && !keys.back().insert(parsed.get<std::string>()).second) {
      throw InputError(fmt::format("{}: the key {} stands twice", text.origin,
                                   in_quotes(parsed.get<std::string>())));
    }
    return true;
  };
  const std::string strict = strict_json(text);
  if (trimmed(strict).empty()) throw InputError(fmt::format("{} is empty", text.origin));
  try {
    nlohmann::json json = nlohmann::json::parse(strict, check);
    if (json.is_object()) return json;
  } catch (const nlohmann::json::parse_error& error) {
    const std::string_view before = std::string_view(strict).substr(0, error.byte - 1);
    const auto breaks = static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n'));
    throw InputError(fmt::format(
        "{}: {}; JSON needs keys in double quotes, commas between entries and decimal points",
        text.place(std::min(breaks, text.lines.size() - 1)),
        breaks < text.lines.size() ? "cannot read " + in_quotes(trimmed(text.lines[breaks]))
                                   : "the file ends too early"));
  } catch (const nlohmann::json::exception&) {
    throw InputError(fmt::format("{} holds a number that is out of range", text.origin));
  }
  throw InputError(fmt::format("{} must be a JSON object, {{\"key\": value, ...}}", text.origin));
}

NoiseEntries noise_entries(const nlohmann::json& object, const std::string& origin) {
  NoiseEntries entries;
  add_noise_entries(object, "", origin, entries);
  return entries;
}

NoiseEntries parse_noise_file(const Text& text) {
  return noise_entries(parse_json_object(text), text.origin);
}

}  // namespace cwswarm
