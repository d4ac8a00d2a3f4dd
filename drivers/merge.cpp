#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "report/json_line.hpp"
#include "run/session.hpp"
#include "store/result_file.hpp"

namespace cwswarm {
namespace {

void print_merged(const Invocation& call, const MergeSettings& settings,
                  const MergeOutcome& outcome) {
  for (const std::string& warning : outcome.warnings) call.console.warn(warning);
  for (const std::string& gap : outcome.gaps) call.console.warn("gap: " + gap);
  if (call.options.flag("json")) {
    const nlohmann::ordered_json result{{"out", settings.out.string()},
                                        {"jobs", outcome.jobs},
                                        {"finished", outcome.finished},
                                        {"gaps", outcome.gaps}};
    call.console.print(json_line(result));
    return;
  }
  call.console.print(fmt::format("{} {} {} of {} jobs{}.", shown_path(settings.out),
                                 settings.check_only ? "would hold" : "holds", outcome.finished,
                                 outcome.jobs,
                                 outcome.gaps.empty() ? "" : ", so it is unfinished"));
}

int run_merge(const Invocation& call) {
  const Options& options = call.options;
  if (!options.given("out")) {
    throw InputError("--out is missing: name the merged file, as in --out all.h5");
  }
  const MergeSettings settings{.inputs = {options.operands().begin(), options.operands().end()},
                               .out = options.text("out"),
                               .overwrite = options.flag("overwrite"),
                               .check_only = options.flag("check"),
                               .command = call.command_line};
  call.session.on_root([&] { print_merged(call, settings, merge_results(settings)); });
  return exit_done;
}

}  // namespace

Command merge_command() {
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
                        .type = OptionType::output_path,
                        .value_name = "FILE.h5",
                        .help = "The merged file. An earlier merge of the same jobs is replaced."},
                       {.name = "overwrite", .help = "Replace --out whatever it holds."}}}},
          .run = run_merge};
}

}  // namespace cwswarm
