#pragma once

#include <chrono>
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
  /// region. It costs one reading of the clock, and may throw Stopped.
  friend void heed_stop();

 private:
  static inline thread_local StopScope* innermost = nullptr;

  std::function<void()> check_;
  StopScope* outer_;
  std::chrono::steady_clock::time_point next_check_;
};

inline void heed_stop() {
  StopScope* scope = StopScope::innermost;
  if (scope == nullptr) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < scope->next_check_) return;
  scope->next_check_ = now + std::chrono::milliseconds(5);
  scope->check_();
}

}  // namespace cwswarm
