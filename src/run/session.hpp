#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "../mpi/program.hpp"

namespace cwswarm {

/// An Executor under the names that drivers/ uses.
class Session {
 public:
  static int run(const std::function<int(const Session&)>& body) {
    return run_as_program([&](const Executor& executor) { return body(Session(executor)); });
  }
  static Session alone() { return Session(in_process()); }

  [[nodiscard]] const Executor& executor() const { return *executor_; }
  [[nodiscard]] int rank() const { return executor_->rank(); }
  [[nodiscard]] int size() const { return executor_->size(); }
  [[nodiscard]] bool is_root() const { return executor_->is_root(); }
  void together(const std::function<void()>& step) const { executor_->together(step); }
  void on_root(const std::function<void()>& step) const { executor_->on_root(step); }
  void broadcast(std::vector<double>& values) const { executor_->broadcast(values); }
  [[nodiscard]] std::vector<std::vector<double>> share_work(
      std::size_t count, const std::function<std::vector<double>(std::size_t)>& work,
      std::span<const double> costs = {}) const {
    return executor_->share_work(
        count, [&](std::size_t item, std::size_t) { return work(item); }, {}, costs);
  }
  void plan_transforms(const std::function<void()>& plan) const {
    executor_->plan_transforms(plan);
  }
  void warn(const std::string& message) const { print_warning(message); }

 private:
  explicit Session(const Executor& executor) : executor_(&executor) {}
  const Executor* executor_;
};

}  // namespace cwswarm
