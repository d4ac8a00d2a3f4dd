#pragma once

#include <stdexcept>
#include <string>

#pragma GCC visibility push(default)
namespace cwswarm {

/// Bad settings or input (exit status 2). The message names the item, the value and what is
/// allowed. It spells a setting as the command line does, as in --target-ra.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  /// The first setting that the message names, such as "target-ra". Empty if it names none.
  [[nodiscard]] std::string setting() const;
};

/// A failure while running (exit status 1), such as a full disk.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A call was told to stop, or ran out of time, before it had a result (exit status 75).
class Stopped : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace cwswarm
#pragma GCC visibility pop
