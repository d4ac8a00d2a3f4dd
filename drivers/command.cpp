#include "command.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>

#include "core/messages.hpp"
#include "report/json_line.hpp"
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

std::vector<Command> commands() {
  std::vector<Command> all = campaign_commands();
  all.insert(all.begin(), {simulate_command(), search_command()});
  all.insert(all.end(), {report_command(), plot_command(), merge_command()});
  return all;
}

OptionGroup general_options(GeneralOptions& general) {
  return {
      "General",
      {{.name = "config",
        .member = general.config,
        .type = OptionType::input_path,
        .value_name = "FILE",
        .help = "Read options from an INI file. The command line wins."},
       {.name = "check",
        .member = general.check,
        .help = "Validate; print the settings, the number of jobs and their cost; write nothing."},
       {.name = "json",
        .member = general.json,
        .help = "Print JSON. Progress and warnings go to standard error."},
       {.name = "help", .member = general.help, .help = "Print this help."}}};
}

void print_line(std::string_view text) {
  const std::string line = fmt::format("{}{}", text, text.ends_with('\n') ? "" : "\n");
  if (std::fwrite(line.data(), 1, line.size(), stdout) != line.size() || std::fflush(stdout) != 0) {
    throw RunError("cannot write to standard output: " + system_reason(errno));
  }
}

void Invocation::print(std::string_view text) const {
  if (executor.is_root()) print_line(text);
}

void Invocation::print(const Summary& summary) const {
  print(general.json ? summary.json : summary.text);
  for (const std::string& warning : summary.warnings) print_warning(warning);
}

void Invocation::print(const Outline& outline) const {
  nlohmann::ordered_json settings = nlohmann::ordered_json::object();
  std::string text;
  for (const auto& [option, value] : outline.settings) {
    settings[option] = value;
    text += fmt::format("{} = {}\n", option, printable(value));
  }
  nlohmann::ordered_json json{
      {"command", command_name}, {"settings", settings}, {"jobs", outline.jobs}};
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
  print(Summary{.text = fmt::format("{}{} job{}; nothing was run.", text, outline.jobs,
                                    outline.jobs == 1 ? "" : "s"),
                .json = json_line(json)});
}

std::filesystem::path Invocation::result_operand() const {
  if (parsed.operands.size() != 1) {
    throw InputError(
        fmt::format("{} takes one result file, and was given {}; join shards with merge first",
                    command_name, parsed.operands.size()));
  }
  return parsed.operands.front();
}

}  // namespace cwswarm
