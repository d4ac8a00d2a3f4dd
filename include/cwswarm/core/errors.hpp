#pragma once

#include <stdexcept>

namespace cwswarm {

/// Bad options or input (exit status 2). The message names the item, the value and what is allowed.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A failure while running (exit status 1), such as a full disk.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace cwswarm
