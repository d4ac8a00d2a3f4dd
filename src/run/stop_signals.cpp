#include "run/stop_signals.hpp"

#include <atomic>
#include <csignal>

#include "run/run_campaign.hpp"

namespace cwswarm {
namespace {

std::atomic<int> received_signal{0};
static_assert(std::atomic<int>::is_always_lock_free);

void note_signal(int number) {
  if (received_signal.exchange(number) == SIGINT && number == SIGINT) {
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
}

void catch_signal(int number) {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  sigaction(number, &action, nullptr);
}

}  // namespace

void catch_batch_signals() {
  catch_signal(SIGUSR1);
  std::signal(SIGXFSZ, SIG_IGN);
}

void catch_stop_signals() {
  for (const int number : {SIGUSR1, SIGTERM, SIGINT}) catch_signal(number);
}

int stop_signal() { return received_signal.load(std::memory_order_relaxed); }

}  // namespace cwswarm
