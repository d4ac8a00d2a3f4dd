#pragma once

#include <pthread.h>

#include <mutex>

namespace cwswarm {

/// Holds the process's one lock on a library that is not thread-safe, which `Library` stands for.
/// A thread may hold it several times over. fork() waits for it, so a child finds it free.
template <class Library>
class ProcessLock {
 public:
  ProcessLock() {
    [[maybe_unused]] static const int registered = pthread_atfork(enter, leave, leave);
    enter();
  }
  ProcessLock(const ProcessLock&) = delete;
  ProcessLock& operator=(const ProcessLock&) = delete;
  ~ProcessLock() { leave(); }

 private:
  static void enter() {
    if (depth++ == 0) mutex.lock();
  }
  static void leave() {
    if (--depth == 0) mutex.unlock();
  }

  static inline std::mutex mutex;
  static inline thread_local int depth = 0;
};

}  // namespace cwswarm
