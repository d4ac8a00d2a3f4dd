#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "report/json_line.hpp"
#include "store/result_file.hpp"

namespace cwswarm {
namespace {

void print_merged(const Invocation& call, const MergeSettings& settings,
                  const MergeOutcome& outcome) {
  for (const std::string& warning : outcome.warnings) print_warning(warning);
  for (const std::string& gap : outcome.gaps) print_warning("gap: " + gap);
  if (call.general.json) {
    const nlohmann::ordered_json result{{"out", settings.out.string()},
                                        {"jobs", outcome.jobs},
                                        {"finished", outcome.finished},
                                        {"gaps", outcome.gaps}};
    call.print(json_line(result));
    return;
  }
  call.print(fmt::format("{} {} {} of {} jobs{}.", shown_path(settings.out),
                         settings.check_only ? "would hold" : "holds", outcome.finished,
                         outcome.jobs, outcome.gaps.empty() ? "" : ", so it is unfinished"));
}

int run_merge(const Invocation& call, MergeSettings settings) {
  if (settings.out.empty()) {
    throw InputError("--out is missing: name the merged file, as in --out all.h5");
  }
  settings.inputs.assign(call.parsed.operands.begin(), call.parsed.operands.end());
  settings.check_only = call.general.check;
  settings.command = call.command_line;
  call.executor.on_root([&] { print_merged(call, settings, merge_results(settings)); });
  return exit_done;
}

}  // namespace

Command merge_command() {
  const auto settings = std::make_shared<MergeSettings>();
  return {.name = "merge",
          .summary = "Join the shards of a campaign into one file",
          .description =
              "Joins result files of one campaign, such as those made with --shard, into the file "
              "that a single run would have written. Files whose settings differ or whose jobs "
              "overlap are refused. Missing jobs are named, and leave the merged file unfinished.",
          .operands = "FILE.h5...",
          .example = "cwswarm merge null-0.h5 null-1.h5 --out null.h5",
          .groups = {{"Output",
                      {{.name = "out",
                        .member = settings->out,
                        .type = OptionType::output_path,
                        .value_name = "FILE.h5",
                        .help = "The merged file. An earlier merge of the same jobs is replaced."},
                       {.name = "overwrite",
                        .member = settings->overwrite,
                        .help = "Replace `out` whatever it holds."_msg}}}},
          .run = [=](const Invocation& call) { return run_merge(call, *settings); }};
}

}  // namespace cwswarm
