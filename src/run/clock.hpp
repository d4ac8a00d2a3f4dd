#pragma once

#include <algorithm>
#include <chrono>
#include <thread>

namespace cwswarm {

/// Seconds since the first call, which run_as_program makes at once.
inline double program_time_s() {
  static const auto start = std::chrono::steady_clock::now();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Sleeps until `is_ready` holds. MPI's own waiting would spin a whole core.
template <class Condition>
void sleep_until(const Condition& is_ready) {
  constexpr std::chrono::microseconds longest{2000};
  for (std::chrono::microseconds pause{8}; !is_ready(); pause = std::min(pause * 5 / 4, longest)) {
    std::this_thread::sleep_for(pause);
  }
}

/// Says when finished work is due to be put on the disk: soon at first, so that a disk that fails
/// does so early, and then every `interval_s`.
class CommitTimer {
 public:
  explicit CommitTimer(double interval_s) : interval_s_(interval_s), wait_s_(interval_s / 4) {}

  bool is_due(double now_s) {
    if (now_s < last_s_ + wait_s_) return false;
    last_s_ = now_s;
    wait_s_ = std::min(2 * wait_s_, interval_s_);
    return true;
  }

 private:
  double interval_s_;
  double wait_s_;
  double last_s_ = program_time_s();
};

}  // namespace cwswarm
