#include "report.hpp"

#include <fmt/core.h>

#include "cwswarm/errors.hpp"
#include "report/report.hpp"
#include "run/session.hpp"
#include "search_options.hpp"
#include "store/result_file.hpp"

namespace cwswarm {
namespace {

int run_report(const Invocation& call) {
  const std::filesystem::path file = result_operand(call);
  call.session.on_root([&] {
    print_report(file, call.options.flag("json"),
                 {call.options.numbers("value"), call.options.texts("statistic"),
                  call.options.numbers("false-alarm")});
  });
  return exit_done;
}

}  // namespace

std::filesystem::path result_operand(const Invocation& call) {
  const std::vector<std::string>& operands = call.options.operands();
  if (operands.size() != 1) {
    throw InputError(
        fmt::format("{} takes one result file, and was given {}; join shards with merge first",
                    call.command_name, operands.size()));
  }
  return operands.front();
}

void print_report(const std::filesystem::path& file, bool json, const ReportSettings& settings) {
  const Summary summary = summarise(*open_records(file), file, settings);
  const Console console(true);
  console.print(json ? summary.json : summary.text);
  for (const std::string& warning : summary.warnings) console.warn(warning);
}

Command report_command() {
  return {
      .name = "report",
      .summary = "Print the numbers in a result file",
      .description =
          "Prints thresholds, localisation errors, detection probabilities or limits, "
          "as the file's campaign calls for. A file that is unfinished or still being "
          "written is read as far as it goes.",
      .operands = "FILE.h5",
      .example = "cwswarm report null.h5 --statistic full --value 68.2",
      .groups = {{"Noise sets",
                  {{.name = "value",
                    .type = OptionType::number,
                    .value_name = "X",
                    .help = "Give the false-alarm probability of these values of a statistic.",
                    .arity = Arity::list},
                   {.name = "statistic",
                    .type = OptionType::choice,
                    .help = "The statistics that --value belongs to; all in the file otherwise.",
                    .choices = statistic_choices(),
                    .arity = Arity::list},
                   {.name = "false-alarm",
                    .type = OptionType::number,
                    .value_name = "P",
                    .help = "Give thresholds and detection probabilities at these false-alarm "
                            "probabilities, in place of the powers of ten.",
                    .min = 1e-18,
                    .max = 0.999,
                    .arity = Arity::list}}}},
      .run = run_report};
}

}  // namespace cwswarm
