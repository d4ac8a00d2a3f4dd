#pragma once

#include <chrono>
#include <string>

#include "core/stop.hpp"
#include "cwswarm/run_control.hpp"

namespace cwswarm {

/// How long set-up, or a job that has begun, may go on past the time limit. It lets a run with a
/// very short limit make progress. A request to stop gives no such time.
inline constexpr double overtime_s = 3;

/// When a call must stop. Use it only on the thread that made the call.
class StopCondition {
 public:
  /// The time limit counts from control.started, or else from the outermost of the conditions that
  /// live on this thread. While this one lives, heed_stop() throws Stopped when it is met.
  explicit StopCondition(const RunControl& control);
  ~StopCondition();

  /// Whether control.should_stop is true, or ever was.
  bool is_asked();
  [[nodiscard]] bool is_out_of_time(double grace_s = 0) const;

  /// Throws Stopped if asked to stop, or overtime_s past the limit.
  void heed();

  /// As in "stopped by SIGTERM".
  [[nodiscard]] std::string cause() const;

 private:
  RunControl control_;
  const StopCondition* outer_;
  std::chrono::steady_clock::time_point start_;
  bool is_asked_ = false;
  StopScope scope_{[this] { heed(); }};
};

}  // namespace cwswarm
