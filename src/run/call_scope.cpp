#include "run/call_scope.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <algorithm>

#include "core/messages.hpp"
#include "core/process_lock.hpp"
#include "kernels/simd_target.hpp"
#include "run/clock.hpp"
#include "run/stop_condition.hpp"
#include "store/output_file.hpp"

namespace cwswarm {
namespace {

/// The instruction set belongs to the whole process, so it changes only when no call is using it.
class Call {
 public:
  Call(const RunControl& control, const std::string& target) : stop_(control) {
    sleep_until([&] {
      if (try_to_enter(target)) return true;
      stop_.heed();
      return false;
    });
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() {
    const Lock lock;
    --calls_of_thread;
    if (--calls == 0) use_simd_target(available_simd_targets().front());
  }

  static inline thread_local int calls_of_thread = 0;

 private:
  using Lock = ProcessLock<Call>;

  static bool try_to_enter(const std::string& target) {
    // The other threads' calls do not live on in a child process.
    [[maybe_unused]] static const int registered =
        pthread_atfork(nullptr, nullptr, [] { calls = calls_of_thread; });
    const Lock lock;
    if (calls == 0) use_simd_target(target);
    if (strcasecmp(target.c_str(), current_simd_target().c_str()) != 0) {
      if (calls_of_thread == 0) return false;
      throw InputError(fmt::format("`simd` is {}, inside a call that uses {}"_msg, target,
                                   current_simd_target()));
    }
    ++calls;
    ++calls_of_thread;
    return true;
  }

  static inline int calls = 0;
  StopCondition stop_;
};

}  // namespace

std::string choose_simd_target(const RunControl& control,
                               const std::vector<std::string>& available) {
  if (!control.simd.empty()) return control.simd;
  if (Call::calls_of_thread > 0) return current_simd_target();
  const bool may_resume = !control.out.empty() && !control.overwrite;
  const std::string recorded = may_resume ? recorded_simd_target(control.out) : "";
  const bool can_keep = std::find(available.begin(), available.end(), recorded) != available.end();
  return can_keep ? recorded : available.front();
}

std::shared_ptr<void> open_call(const RunControl& control, const std::string& simd_target) {
  return std::make_shared<Call>(control, simd_target);
}

}  // namespace cwswarm
