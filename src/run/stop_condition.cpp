#include "run/stop_condition.hpp"

#include <utility>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

thread_local const StopCondition* innermost_condition = nullptr;

}  // namespace

StopCondition::StopCondition(const RunControl& control)
    : control_(control),
      outer_(std::exchange(innermost_condition, this)),
      start_(control.started.value_or(outer_ != nullptr ? outer_->start_
                                                        : std::chrono::steady_clock::now())) {}

StopCondition::~StopCondition() { innermost_condition = outer_; }

bool StopCondition::is_asked() {
  if (!is_asked_ && control_.should_stop) is_asked_ = control_.should_stop();
  return is_asked_;
}

bool StopCondition::is_out_of_time(double grace_s) const {
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  return control_.max_time_s && elapsed.count() > *control_.max_time_s + grace_s;
}

void StopCondition::heed() {
  if (!is_asked() && !is_out_of_time(overtime_s)) return;
  throw Stopped("stopped by " + cause() + " before there was a result");
}

std::string StopCondition::cause() const {
  if (is_asked_) return control_.stop_cause ? control_.stop_cause() : "request";
  return is_out_of_time() ? "`max-time`"_msg : "a signal to another rank";
}

}  // namespace cwswarm
