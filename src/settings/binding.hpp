#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "cwswarm/run_control.hpp"
#include "cwswarm/settings.hpp"

// Between a typed setting and the text of its values, whatever its type.
namespace cwswarm {

using Texts = std::vector<std::string>;

// Numbers are written as the shortest text that reads back exactly, and a value that stands for
// "none" as empty text. The text that is read has been through checked_values.
std::string text_of(bool flag);
std::string text_of(Count count);
std::string text_of(double number);
std::string text_of(const std::string& text);
std::string text_of(const std::filesystem::path& path);
std::string text_of(const Level& level);
std::string text_of(const Locations& locations);
std::string text_of(Shard shard);
void read_into(bool& flag, const std::string& text);
void read_into(Count& count, const std::string& text);
void read_into(double& number, const std::string& text);
void read_into(std::string& copy, const std::string& text);
void read_into(std::filesystem::path& path, const std::string& text);
void read_into(Level& level, const std::string& text);
void read_into(Locations& locations, const std::string& text);
void read_into(Shard& shard, const std::string& text);

Texts texts_of_spans(const NoiseSpans& spans);
NoiseSpans spans_from(const Texts& texts);

template <class T, template <class...> class Template>
inline constexpr bool is_a = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool is_a<Template<Arguments...>, Template> = true;

/// Refers to a member of a settings struct, which must outlive it. The values of an enum are in
/// the order of its option's `choices`.
class Binding {
 public:
  template <class Member,
            class = std::enable_if_t<!std::is_same_v<Member, Binding> && !std::is_const_v<Member>>>
  Binding(Member& member)
      : member_(&member),
        texts_([](void* at, const Texts& choices) {
          return texts_of(*static_cast<Member*>(at), choices);
        }),
        assign_([](void* at, const Texts& texts, const Texts& choices) {
          *static_cast<Member*>(at) = from<Member>(texts, choices);
        }),
        given_([](void* at) { return is_given(*static_cast<Member*>(at)); }) {}

  /// --common-amplitude, which is a number or "fit", and so takes two members.
  static Binding of_common_amplitude(ModelSettings& model);

  [[nodiscard]] Texts texts(const Texts& choices) const { return texts_(member_, choices); }
  void assign(const Texts& texts, const Texts& choices) const { assign_(member_, texts, choices); }
  [[nodiscard]] bool given() const { return given_(member_); }

 private:
  template <class T>
  static Texts texts_of(const T& value, const Texts& choices) {
    if constexpr (is_a<T, Defaulted>) {
      return texts_of(*value, choices);
    } else if constexpr (is_a<T, std::optional>) {
      return value ? texts_of(*value, choices) : Texts();
    } else if constexpr (is_a<T, std::vector>) {
      Texts texts;
      texts.reserve(value.size());
      for (const auto& item : value) texts.push_back(text_of(item));
      return texts;
    } else if constexpr (std::is_same_v<T, NoiseSpans>) {
      return texts_of_spans(value);
    } else if constexpr (std::is_enum_v<T>) {
      const auto index = static_cast<std::size_t>(value);
      return {index < choices.size() ? choices[index] : "choice " + std::to_string(index)};
    } else {
      const std::string text = text_of(value);
      return text.empty() ? Texts() : Texts{text};
    }
  }

  template <class T>
  static T from(const Texts& texts, const Texts& choices) {
    if constexpr (is_a<T, Defaulted>) {
      return from<typename T::Value>(texts, choices);
    } else if constexpr (is_a<T, std::optional>) {
      return from<typename T::value_type>(texts, choices);
    } else if constexpr (std::is_same_v<T, NoiseSpans>) {
      return spans_from(texts);
    } else if constexpr (std::is_enum_v<T>) {
      return static_cast<T>(std::ranges::find(choices, texts.at(0)) - choices.begin());
    } else {
      T value{};
      if constexpr (is_a<T, std::vector>) {
        for (const std::string& text : texts) read_into(value.emplace_back(), text);
      } else {
        read_into(value, texts.at(0));
      }
      return value;
    }
  }

  template <class T>
  static bool is_given(const T& value) {
    if constexpr (is_a<T, Defaulted>) {
      return value.given();
    } else {
      return !texts_of(value, {}).empty();
    }
  }

  void* member_;
  Texts (*texts_)(void*, const Texts&);
  void (*assign_)(void*, const Texts&, const Texts&);
  bool (*given_)(void*);
};

}  // namespace cwswarm
