#include "commands/task_command.hpp"

namespace cwswarm {
namespace {

int run_campaign(const Invocation& call, const Request& request, RunControl control) {
  if (control.out.empty() && !call.general.check) {
    throw InputError("--out is missing: name the result file, as in --out results.h5");
  }
  attach_terminal(control);
  const Analysis analysis = analysis_for(call, request.input, request.model, control);
  if (call.general.check) {
    call.print(analysis.estimate(request.task, control));
    return exit_done;
  }
  const Table table = analysis.run(request.task, control);
  // A run that was told to stop may have only a moment left, and a report reads every row.
  if (table.was_stopped()) return exit_stopped;
  call.executor.on_root([&] { call.print(table.report()); });
  return exit_done;
}

}  // namespace

std::vector<Command> campaign_commands() {
  return {
      task_command(
          {.summary = "Measure detection thresholds on realizations without a source",
           .description =
               "Searches many realizations that hold no source, and prints the value that each "
               "statistic "
               "exceeds at each false-alarm probability. With --data they have that array's "
               "sampling and noise. Run the command again to resume or extend it.",
           .example = "cwswarm calibrate --array ipta12 --realizations 10000 --out null.h5"},
          CalibrateSettings(), run_campaign),
      task_command(
          {.summary = "Measure how well one source is located",
           .description =
               "Injects one source into many noise realizations, and prints the bias and the "
               "scatter of its position, frequency and pulsar phases under each statistic.",
           .example = "cwswarm localize --array ipta12 --source virgo --snr 100 --realizations 500 "
                      "--out virgo.h5"},
          LocalizeSettings(), run_campaign),
      task_command(
          {.summary = "Measure detection probability against false-alarm probability",
           .description =
               "Searches noise realizations and injections with the same settings, and prints the "
               "share of "
               "sources that each statistic detects at each false-alarm probability. Several "
               "strengths give efficiency curves.",
           .example =
               "cwswarm roc --array ipta12 --snr 8 --chirp-mass 0,1e9,3e9 --noise-sets 10000 "
               "--realizations 2000 --out roc.h5"},
          RocSettings(), run_campaign),
      task_command(
          {.summary = "Measure localisation all over the sky",
           .description =
               "Places the source at each location in turn, in many noise realizations, and prints "
               "the scatter and the bias of its position at each and over the sky.",
           .example = "cwswarm survey --array ipta12 --snr 100 --locations 140 --realizations 200 "
                      "--out survey.h5"},
          SurveySettings(), run_campaign),
      task_command(
          {.summary = "Set upper limits on h0, or find an array's sensitivity",
           .description =
               "With --data, finds at each frequency the strain at which 95% of sources would give "
               "a larger statistic than the data do. With --array, finds the strain that is "
               "detected with a given probability. Directions and orientations are averaged over "
               "unless options fix them. Distances are for --chirp-mass, by default 1e9 with no "
               "evolution.",
           .example = "cwswarm limit --data epta_dr2 --fmax 100nHz --out limit.h5"},
          LimitSettings(), run_campaign)};
}

}  // namespace cwswarm
