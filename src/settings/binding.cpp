#include "settings/binding.hpp"

#include <fmt/format.h>

#include "core/units.hpp"
#include "core/words.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {

Binding Binding::of_common_amplitude(ModelSettings& model) {
  Binding binding(model.common_amplitude);
  binding.member_ = &model;
  binding.texts_ = [](void* at, const Texts& /*choices*/) {
    const auto& own = *static_cast<ModelSettings*>(at);
    Texts texts = texts_of(own.common_amplitude, {});
    if (own.fit_common_amplitude) texts.emplace_back("fit");
    return texts;
  };
  binding.assign_ = [](void* at, const Texts& texts, const Texts& /*choices*/) {
    auto& own = *static_cast<ModelSettings*>(at);
    own.fit_common_amplitude = texts.at(0) == "fit";
    own.common_amplitude = parse_number(texts.at(0));
  };
  binding.given_ = [](void* at) {
    const auto& own = *static_cast<ModelSettings*>(at);
    return own.fit_common_amplitude || own.common_amplitude.has_value();
  };
  return binding;
}

std::string text_of(bool flag) { return flag ? "true" : ""; }
std::string text_of(Count count) { return std::to_string(count); }
std::string text_of(double number) { return fmt::format("{}", number + 0.0); }  // -0 is 0
std::string text_of(const std::string& text) { return text; }
std::string text_of(const std::filesystem::path& path) { return path.string(); }

std::string text_of(const Level& level) {
  return (level.statistic.empty() ? "" : level.statistic + "=") + text_of(level.value);
}

std::string text_of(const Locations& locations) {
  if (const auto* count = std::get_if<Count>(&locations)) return text_of(*count);
  if (const auto* table = std::get_if<std::filesystem::path>(&locations)) return text_of(*table);
  return fmt::format("{} positions", std::get<std::vector<SkyPosition>>(locations).size());
}

std::string text_of(Shard shard) {
  return shard == Shard{} ? "" : fmt::format("{}/{}", shard.index, shard.count);
}

Texts texts_of_spans(const NoiseSpans& spans) {
  Texts texts;
  for (const auto& [term, span] : spans.by_term)
    texts.push_back((term.empty() ? "" : term + "=") +
                    (span == NoiseSpan::array ? "array" : "pulsar"));
  return texts;
}

NoiseSpans spans_from(const Texts& texts) {
  std::map<std::string, NoiseSpan> spans;
  for (const std::string& text : texts) {
    const Texts sides = split(lower_case(text), '=');
    const std::string_view span = trimmed(sides.back());
    if (sides.size() > 2 || !is_one_of(span, "pulsar array") ||
        !spans
             .emplace(sides.size() == 2 ? trimmed(sides.front()) : "",
                      span == "array" ? NoiseSpan::array : NoiseSpan::pulsar)
             .second) {
      throw InputError(fmt::format(
          "--noise-span has {}; it takes pulsar or array, or TERM=pulsar or TERM=array, each once",
          in_quotes(text)));
    }
  }
  return spans;
}

void read_into(bool& flag, const std::string& text) { flag = text == "true"; }
void read_into(Count& count, const std::string& text) { count = std::stoull(text); }
void read_into(double& number, const std::string& text) { number = parse_number(text).value(); }
void read_into(std::string& copy, const std::string& text) { copy = text; }
void read_into(std::filesystem::path& path, const std::string& text) { path = text; }

void read_into(Level& level, const std::string& text) {
  const std::size_t equals = text.find('=');
  const bool named = equals != std::string::npos;
  level = {
      named ? lower_case(trimmed(text.substr(0, equals))) : "",
      parse_quantity(named ? text.substr(equals + 1) : text, Quantity::number, "--keep-above")};
}

void read_into(Locations& locations, const std::string& text) {
  locations = parse_number(text) ? Locations(parse_count(text, "--locations"))
                                 : Locations(std::filesystem::path(text));
}

void read_into(Shard& shard, const std::string& text) {
  const std::size_t slash = text.find('/');
  if (slash != std::string::npos) {
    const Count index = parse_count(text.substr(0, slash), "--shard");
    const Count count = parse_count(text.substr(slash + 1), "--shard");
    if (count >= 1 && count <= INT32_MAX && index <= count) {
      shard = {index % count, count};
      return;
    }
  }
  throw InputError(fmt::format(
      "--shard is {}; write I/N for one of N shards, numbered from 0 to N-1 or from 1 to N",
      in_quotes(text)));
}

}  // namespace cwswarm
