#include "run/phase_progress.hpp"

#include <fmt/core.h>

#include <atomic>
#include <chrono>

#include "core/messages.hpp"

namespace cwswarm {

std::vector<std::vector<double>> share_with_progress(const Executor& executor,
                                                     const std::string& phase, std::size_t count,
                                                     const SharedWork& work,
                                                     const RunControl& control,
                                                     std::span<const double> costs) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::seconds interval(3);
  const bool speaks = control.on_note && !control.quiet && executor.is_root();
  const auto ranks = static_cast<std::size_t>(executor.size());
  std::atomic<std::size_t> done = 0;
  Clock::time_point next = Clock::now() + interval;
  const auto counted = [&](std::size_t item, std::size_t worker) {
    std::vector<double> numbers = work(item, worker);
    // The other ranks are taken to be as far.
    const std::size_t all_done = ranks * ++done;
    if (speaks && worker == 0 && all_done < count && Clock::now() >= next) {
      send_note(control, fmt::format("{}: {}%", phase, 100 * all_done / count));
      next = Clock::now() + interval;
    }
    return numbers;
  };
  return executor.share_work(count, counted, control, costs);
}

}  // namespace cwswarm
