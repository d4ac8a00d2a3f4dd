#include "call.hpp"

#include <pthread.h>

#include <atomic>
#include <thread>

#include "keywords.hpp"
#include "run/machine.hpp"
#include "topics.hpp"

namespace cwswarm::python {
namespace {

/// Often enough for Ctrl-C, and too seldom to slow the other Python threads.
constexpr std::chrono::milliseconds signal_interval{50};

std::atomic<int> running_calls = 0;
thread_local int running_calls_of_thread = 0;
std::atomic<bool> python_is_exiting = false;
thread_local bool is_exiting_thread = false;

bool is_abandoned() { return python_is_exiting && !is_exiting_thread; }

/// Python would otherwise end a daemon thread in the middle of the library, which aborts.
void wait_for_calls() {
  is_exiting_thread = true;
  python_is_exiting = true;
  const nb::gil_scoped_release released;
  while (running_calls > 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

}  // namespace

InLibrary::InLibrary() {
  if (is_abandoned()) {
    PyErr_SetNone(PyExc_SystemExit);
    throw nb::python_error();
  }
  ++running_calls;
  ++running_calls_of_thread;
  thread_ = PyEval_SaveThread();
}

InLibrary::~InLibrary() {
  PyEval_RestoreThread(thread_);
  --running_calls_of_thread;
  --running_calls;
}

template <class Action>
void Call::in_python(Action action) {
  const nb::gil_scoped_acquire held;
  try {
    action();
  } catch (const nb::python_error& error) {
    if (!is_interrupted_) listener_.attr("interruption") = error.value();
    is_interrupted_ = true;
  }
}

Call::Call(nb::handle listener) : listener_(listener) {
  control.on_note = [this](const std::string& text) {
    in_python([&] { listener_.attr("note")(text); });
  };
  control.on_warning = [this](const std::string& text) {
    in_python([&] { listener_.attr("warn")(text); });
  };
  control.on_progress = [this](std::uint64_t done, std::uint64_t total) {
    in_python([&] { listener_.attr("progress")(done, total); });
  };
  control.spelling = as_keyword;
  control.should_stop = [this] { return should_stop(); };
  control.stop_cause = [] { return "an interruption"; };
}

bool Call::should_stop() {
  const auto now = std::chrono::steady_clock::now();
  if (is_interrupted_ || now - last_look_ < signal_interval) return is_interrupted_;
  last_look_ = now;
  in_python([] {
    if (is_abandoned()) PyErr_SetNone(PyExc_SystemExit);
    if (PyErr_Occurred() != nullptr || PyErr_CheckSignals() != 0) throw nb::python_error();
  });
  return is_interrupted_;
}

void bind_calls(nb::module_& core) {
  core.def("usable_cores", usable_cores);
  nb::module_::import_("atexit").attr("register")(nb::cpp_function(wait_for_calls));
  // The other threads' calls do not live on in a child process.
  pthread_atfork(nullptr, nullptr, [] { running_calls = running_calls_of_thread; });
}

}  // namespace cwswarm::python
