#pragma once

#include <functional>
#include <stdexcept>
#include <string>

#pragma GCC visibility push(default)
namespace cwswarm {

/// How a front end writes a setting, such as "target-ra", with the value that a message puts after
/// it, which may be empty. An empty Spelling gives the command-line option, as in --effort 10.
using Spelling = std::function<std::string(const std::string& setting, const std::string& value)>;

/// The base of the library's exceptions. what() names settings by their command-line options.
class LibraryError : public std::runtime_error {
 public:
  explicit LibraryError(const std::string& message);

  [[nodiscard]] std::string message(const Spelling& spelling) const;

  /// The first setting that the message names, such as "target-ra". Empty if it names none.
  [[nodiscard]] std::string setting() const;

 private:
  std::runtime_error unspelled_;  ///< unlike a string, it is copied without throwing
};

/// Bad settings or input (exit status 2). The message names the item, the value and what is
/// allowed.
class InputError : public LibraryError {
 public:
  using LibraryError::LibraryError;
};

/// A failure while running (exit status 1), such as a full disk.
class RunError : public LibraryError {
 public:
  using LibraryError::LibraryError;
};

/// A call was told to stop, or ran out of time, before it had a result (exit status 75).
class Stopped : public LibraryError {
 public:
  using LibraryError::LibraryError;
};

}  // namespace cwswarm
#pragma GCC visibility pop
