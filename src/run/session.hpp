#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace cwswarm {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_stopped = 75;

/// The ranks of one run of the program. Without mpirun or srun there is one rank, and MPI is never
/// started. Every rank must call the functions marked "collective", in the same order.
class Session {
 public:
  /// Starts MPI, runs `body` on every rank, ends MPI and returns the exit status. An exception on
  /// any number of ranks becomes one message and no hang: status 2 for InputError, else 1.
  static int run(const std::function<int(const Session&)>& body);

  /// One rank that never calls MPI, for use inside another program.
  static Session alone() { return {}; }

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  /// Collective. Runs `step`, which must make no collective call, on every rank. If it throws on
  /// any, every rank throws the error of the lowest such rank.
  void together(const std::function<void()>& step) const;

  /// Collective. As `together`, but only rank 0 runs the step.
  void on_root(const std::function<void()>& step) const;

  /// Collective. Gives every rank the value of rank `from`.
  void broadcast(std::string& text, int from = 0) const;
  void broadcast(std::vector<double>& values, int from = 0) const;

  /// Collective. The lowest rank on which `condition` holds, or size() if there is none.
  [[nodiscard]] int first_rank_with(bool condition) const;

  /// Collective. Spreads work(0) ... work(count - 1) over the ranks, and gives all results to every
  /// rank. Relative `costs`, if given, balance the load. Errors are handled as in `together`.
  [[nodiscard]] std::vector<std::vector<double>> share_work(
      std::size_t count, const std::function<std::vector<double>(std::size_t)>& work,
      std::span<const double> costs = {}) const;

  /// Collective. Runs `plan` on rank 0, broadcasts FFTW's wisdom, then runs `plan` on the other
  /// ranks, so that all round alike. Errors are handled as in `together`.
  void plan_transforms(const std::function<void()>& plan) const;

  /// Prints "cwswarm: warning: ..." on standard error, on rank 0 only.
  void warn(const std::string& message) const;

 private:
  Session() = default;

  int rank_ = 0;
  int size_ = 1;
};

}  // namespace cwswarm
