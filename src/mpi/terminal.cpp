#include "mpi/terminal.hpp"

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <limits>
#include <optional>

#include "core/messages.hpp"
#include "mpi/launch.hpp"
#include "mpi/program.hpp"
#include "run/clock.hpp"
#include "run/progress.hpp"

namespace cwswarm {
namespace {

std::atomic<int> received_signal{0};
static_assert(std::atomic<int>::is_always_lock_free);

std::optional<std::chrono::steady_clock::time_point> program_start;
bool is_silent = false;
std::optional<Progress> progress_shown;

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

/// When to stop for Slurm's time limit, in program time, with a margin in which to save the rows.
double slurm_deadline_s() {
  // One rank asks Slurm's controller for all.
  const std::optional<double> left_s = slurm_time_left_s(!is_silent);
  if (!left_s) return std::numeric_limits<double>::infinity();
  return program_time_s() + *left_s - std::clamp(*left_s / 10, 3.0, 30.0);
}

bool is_near_slurms_limit() {
  // The controller is asked late, so that short commands never ask it.
  if (program_time_s() < 1) return false;
  static const double deadline_s = slurm_deadline_s();
  return program_time_s() > deadline_s;
}

std::string terminal_stop_cause() {
  switch (received_signal) {
    case SIGUSR1:
      return "SIGUSR1";
    case SIGTERM:
      return "SIGTERM";
    case SIGINT:
      return "SIGINT";
    default:
      return "Slurm's time limit";
  }
}

void show_progress(std::uint64_t done, std::uint64_t total) {
  if (is_silent) return;
  if (!progress_shown) {
    progress_shown.emplace(total, done,
                           errors_reach_a_terminal() ? Progress::Style::bar : Progress::Style::log);
  }
  if (done == total) return progress_shown.reset();
  progress_shown->update(done, program_time_s());
}

void print_on_standard_error(const std::string& text) {
  progress_shown.reset();
  std::cout.flush();
  std::fflush(stdout);
  std::fputs((spelled(text) + '\n').c_str(), stderr);
}

}  // namespace

void start_terminal() {
  program_time_s();
  program_start = std::chrono::steady_clock::now();
  catch_signal(SIGUSR1);
  std::signal(SIGXFSZ, SIG_IGN);
}

void silence_terminal() { is_silent = true; }

void print_message(const std::string& text) { print_on_standard_error("cwswarm: " + text); }

void print_note(const std::string& text) {
  if (is_silent || text.empty()) return;
  // Sentences and tables, such as the summary of the input, stand as they are.
  const bool is_prose = text.ends_with('.') || text.find('\n') != std::string::npos;
  print_on_standard_error(is_prose ? text : "cwswarm: " + text);
}

void print_warning(const std::string& text) {
  if (!is_silent) print_message("warning: " + text);
}

void attach_terminal(RunControl& control) {
  for (const int number : {SIGUSR1, SIGTERM, SIGINT}) catch_signal(number);
  control.started = program_start;
  control.on_note = print_note;
  control.on_warning = print_warning;
  control.on_progress = show_progress;
  control.should_stop = [] { return received_signal != 0 || is_near_slurms_limit(); };
  control.stop_cause = terminal_stop_cause;
}

}  // namespace cwswarm
