#pragma once

#include <initializer_list>
#include <type_traits>
#include <utility>

namespace cwswarm {

/// A setting that has a default, and knows whether it was given. Assign to it as to a T, and read
/// it with *. When a result file is resumed, a setting that was not given takes the file's value.
template <class T>
class Defaulted {
 public:
  using Value = T;

  template <class Given, class = std::enable_if_t<std::is_convertible_v<Given, T>>>
  Defaulted(Given value) : value_(static_cast<T>(std::move(value))) {}

  /// For lists: `statistics = {"full", "earth"}`.
  template <class List = T>
  Defaulted(std::initializer_list<typename List::value_type> values) : value_(values) {}

  static Defaulted by_default(T value) {
    Defaulted setting(std::move(value));
    setting.given_ = false;
    return setting;
  }

  const T& operator*() const { return value_; }
  const T* operator->() const { return &value_; }
  [[nodiscard]] bool given() const { return given_; }

 private:
  T value_;
  bool given_ = true;
};

template <class T>
Defaulted<T> by_default(T value) {
  return Defaulted<T>::by_default(std::move(value));
}

}  // namespace cwswarm
