#include "tasks/results/documents.hpp"

#include <fmt/format.h>

#include "core/messages.hpp"
#include "run/progress.hpp"
#include "store/staged_file.hpp"

namespace cwswarm {
namespace {

std::string cost_text(const Cost& cost) {
  const char* about = cost.timed_pulsars > 0 ? "about" : "more than";
  std::string text = fmt::format("Time: {} {} on one core", about, duration_text(cost.core_s));
  if (cost.timed_pulsars == 0) {
    text += ", in which not one job ended";
  } else {
    if (cost.workers > 1)
      text += fmt::format(", {} on {}", duration_text(cost.wall_s), cost.workers);
    text += fmt::format(" (set-up {}, each job {:.2g} s", duration_text(cost.setup_s), cost.job_s);
    if (cost.timed_pulsars < cost.pulsars)
      text += fmt::format("; roughly, from {} of {} pulsars", cost.timed_pulsars, cost.pulsars);
    text += ")";
  }
  return fmt::format("{}.\nMemory: {} {} for each process.\nDisk: {}.\n", text, about,
                     bytes_text(cost.memory_bytes),
                     cost.disk_bytes > 0 ? "about " + bytes_text(cost.disk_bytes) : "none");
}

}  // namespace

Document document_of(const Outline& outline, const std::string& command) {
  nlohmann::ordered_json settings = nlohmann::ordered_json::object();
  std::string text;
  for (const auto& [option, value] : outline.settings) {
    settings[option] = value;
    text += fmt::format("{} = {}\n", option, printable(value));
  }
  nlohmann::ordered_json json{{"command", command}, {"settings", settings}, {"jobs", outline.jobs}};
  text += '\n';
  if (const std::optional<Cost>& cost = outline.cost) {
    text += cost_text(*cost);
    json["estimate"] = {{"timed_pulsars", cost->timed_pulsars},
                        {"setup_s", cost->setup_s},
                        {"job_s", cost->job_s},
                        {"core_s", cost->core_s},
                        {"wall_s", cost->wall_s},
                        {"memory_bytes", cost->memory_bytes},
                        {"disk_bytes", cost->disk_bytes}};
  }
  return {.text = fmt::format("{}{} job{}; nothing was run.", text, outline.jobs,
                              outline.jobs == 1 ? "" : "s"),
          .values = json};
}

}  // namespace cwswarm
