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

/// The string, comment, word or single character that `text` starts with.
std::string_view first_token(std::string_view text) {
  if (text.starts_with("/*")) return text.substr(0, std::min(text.find("*/", 2), text.size()) + 2);
  if (text.starts_with('#') || text.starts_with("//")) return text.substr(0, text.find('\n'));
  if (!text.starts_with('"'))
    return text.substr(0, std::max<std::size_t>(text.find_first_of("{}[],:\" \t\n#/"), 1));
  std::size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  return text.substr(0, end + 1);
}

std::string standard_token(std::string_view token) {
  if (token.find_first_of("\"/ \t\n") == 0) return std::string(token);
  if (const std::optional<double> number = parse_number(token)) return fmt::format("{} ", *number);
  const std::string word = lower_case(trimmed(token));
  if (is_one_of(word, "nan infinity -infinity")) return fmt::format("\"{}\"", trimmed(token));
  return word == "none" ? "null" : word;
}

/// Respells what noise files may hold and the JSON library cannot read: trailing commas, Fortran
/// exponents, # comments and Python's words. Every token stays on its line.
std::string standard_json(std::string_view text) {
  std::string json;
  std::size_t last_comma = std::string::npos;  // while nothing has followed it
  for (std::string_view token; !text.empty(); text.remove_prefix(token.size())) {
    token = first_token(text);
    if (token.starts_with('#')) continue;
    if ((token == "}" || token == "]") && last_comma != std::string::npos) json[last_comma] = ' ';
    if (!trimmed(token).empty() && !token.starts_with('/'))
      last_comma = token == "," ? json.size() : std::string::npos;
    json += standard_token(token);
  }
  return json;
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
  const std::string standard = standard_json(joined(text.lines, "\n") + "\n");
  if (trimmed(standard).empty()) throw InputError(fmt::format("{} is empty", text.origin));
  try {
    nlohmann::json json = nlohmann::json::parse(standard, check, true, /*ignore_comments=*/true);
    if (json.is_object()) return json;
  } catch (const nlohmann::json::parse_error& error) {
    const auto breaks =
        static_cast<std::size_t>(std::ranges::count(standard.substr(0, error.byte - 1), '\n'));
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
