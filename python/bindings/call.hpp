#pragma once

#include <chrono>
#include <optional>

#include "conversions.hpp"
#include "cwswarm/run_control.hpp"

namespace cwswarm::python {

/// Releases the GIL while it lives. No library code may run without one: a thread that held the
/// GIL could wait for a lock whose owner waits for the GIL. Python's exit waits for them all.
class InLibrary {
 public:
  InLibrary();
  InLibrary(const InLibrary&) = delete;
  InLibrary& operator=(const InLibrary&) = delete;
  ~InLibrary();

 private:
  PyThreadState* thread_;
};

template <class Work>
auto in_library(Work work) {
  const InLibrary released;
  return work();
}

/// Passes a call's notes, warnings and progress on to a Listener of the package, and lets Python's
/// signal handlers run. An exception from either stops the call, and is left in the listener.
class Call {
 public:
  explicit Call(nb::handle listener);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  RunControl control;

 private:
  template <class Action>
  void in_python(Action action);
  bool should_stop();

  nb::handle listener_;
  bool is_interrupted_ = false;
  std::chrono::steady_clock::time_point last_look_ = std::chrono::steady_clock::now();
};

}  // namespace cwswarm::python
