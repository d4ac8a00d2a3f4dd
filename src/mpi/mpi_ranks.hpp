#pragma once

#include <mpi.h>

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace cwswarm {

/// The least of the ranks' values, or nothing if some rank has not come by the program time
/// `give_up_s`. Ranks that come early sleep.
std::optional<int> least_of_ranks(int value, MPI_Comm ranks,
                                  double give_up_s = std::numeric_limits<double>::infinity());

/// All ranks of the job. Every member function is collective, except the accessors.
class Ranks {
 public:
  Ranks();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] int on_this_node() const { return on_this_node_; }

  /// The lowest rank on which `condition` holds, or size() if there is none.
  [[nodiscard]] int first_with(bool condition) const;

  /// Gives every rank the value of rank `from`.
  void broadcast(std::string& text, int from = 0) const;
  void broadcast(std::vector<double>& values, int from = 0) const;

  /// "host node7 (rank 56)".
  [[nodiscard]] std::string place_of(int rank) const;

  /// These do what the Executor's functions of the same names do.
  void together(const std::function<void()>& step) const { run_step(step, true); }
  void on_root(const std::function<void()>& step) const;

  /// As `together`, for a step whose errors say themselves where they arose.
  void together_unplaced(const std::function<void()>& step) const { run_step(step, false); }

 private:
  void run_step(const std::function<void()>& step, bool names_host) const;

  int rank_ = 0;
  int size_ = 1;
  int on_this_node_ = 1;
};

}  // namespace cwswarm
