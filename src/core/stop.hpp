#pragma once

#include <cstdint>
#include <ctime>
#include <functional>
#include <utility>

namespace cwswarm {

/// While it lives, heed_stop() on this thread calls `check`, which throws Stopped to end the work.
class StopScope {
 public:
  explicit StopScope(std::function<void()> check)
      : check_(std::move(check)), outer_(std::exchange(innermost, this)) {}
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope() { innermost = outer_; }

  /// Call it in any loop that can take more than a fraction of a second, but not in an OpenMP
  /// region. It costs a few nanoseconds, and may throw Stopped.
  friend void heed_stop();

 private:
  static inline thread_local StopScope* innermost = nullptr;

  std::function<void()> check_;
  StopScope* outer_;
  std::int64_t next_check_ms_ = 0;
};

inline void heed_stop() {
  StopScope* scope = StopScope::innermost;
  if (scope == nullptr) return;
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  const std::int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1000000;
  if (now_ms < scope->next_check_ms_) return;
  scope->next_check_ms_ = now_ms + 5;
  scope->check_();
}

}  // namespace cwswarm
