#include "report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "command.hpp"
#include "cwswarm/campaign/dataset_names.hpp"
#include "cwswarm/core/errors.hpp"
#include "cwswarm/core/messages.hpp"
#include "cwswarm/core/units.hpp"
#include "cwswarm/parallel/session.hpp"
#include "cwswarm/store/result_file.hpp"
#include "cwswarm/summary/convergence.hpp"
#include "cwswarm/summary/figures.hpp"
#include "json_line.hpp"
#include "report_parts.hpp"
#include "search_options.hpp"

namespace cwswarm {
namespace {

constexpr std::array result_kinds{
    ResultKind{"calibrate", report_calibration, calibration_figures, true},
    ResultKind{"localize", report_localisation, localisation_figures},
    ResultKind{"roc", report_roc, roc_figures, true},
    ResultKind{"survey", report_survey, survey_figures},
    ResultKind{"limit", report_limit, limit_figures},
    ResultKind{"search", report_search, search_figures, true},
};

void report_heading(Report& report, const std::filesystem::path& file) {
  const Records& records = report.records;
  const Proportion jobs = finished_jobs(records);
  const double fmin_hz = fixed_number(records, dataset::band_fmin);
  const double fmax_hz = fixed_number(records, dataset::band_fmax);
  const std::span<const std::string> pulsars = fixed_texts(records, dataset::array_names);
  report.json["file"] = file.string();
  report.json["kind"] = records.description().kind;
  report.json["jobs"] = jobs.total;
  report.json["finished"] = jobs.count;
  report.json["pulsars"] = std::vector<std::string>(pulsars.begin(), pulsars.end());
  report.json["fmin_hz"] = fmin_hz;
  report.json["fmax_hz"] = fmax_hz;
  report.text += fmt::format(
      "{}: {}, {} pulsars, {} nHz{}\n", shown_path(file), records.description().kind,
      pulsars.size(),
      fmin_hz == fmax_hz ? significant(1e9 * fmin_hz, 5)
                         : significant(1e9 * fmin_hz, 4) + " to " + significant(1e9 * fmax_hz, 4),
      jobs.total > 0 ? ", " + progress_text(records) : "");
  if (jobs.count < jobs.total) report.text += "Unfinished: only the finished jobs are used.\n";
}

void report_convergence(Report& report) {
  std::vector<std::vector<std::string>> rows{
      {"", "reaches the value at the truth", "runs agree within 0.1%"}};
  for (const Statistic statistic : statistics_in(report.records)) {
    const Convergence rates = convergence_of(report.records, statistic);
    if (rates.reaches_truth.total == 0 && rates.runs_agree.total == 0) continue;
    report.json["convergence"][name_of(statistic)] = {{"reaches_truth", rates.reaches_truth},
                                                      {"runs_agree", rates.runs_agree}};
    rows.push_back({name_of(statistic), percent_with_interval(rates.reaches_truth),
                    percent_with_interval(rates.runs_agree)});
    for (const auto& [rate, criterion] :
         {std::pair{rates.reaches_truth.share(), "the search reaches the value at the truth"},
          {rates.runs_agree.share(), "independent runs agree within 0.1%"}}) {
      if (!(rate < good_convergence_rate)) continue;
      report.warnings.push_back(fmt::format(
          "poor convergence for {}: {} in only {} of the jobs; raise --effort (swarm), or "
          "--particles and --iterations (pso)",
          name_of(statistic), criterion, percent(rate)));
    }
  }
  if (rows.size() == 1) return;
  report.paragraph("Convergence, with 95% intervals. Agreement needs --runs 2 or more.");
  report.table(rows);
}

void finish_report(Report& report, const std::filesystem::path& file, bool as_json) {
  const ResultKind& kind = result_kind(report.records);
  report_heading(report, file);
  kind.report(report);
  report_convergence(report);
  report.json["warnings"] = report.warnings;
  const Console console(true);
  console.print(as_json ? json_line(report.json) : report.text);
  for (const std::string& warning : report.warnings) console.warn(warning);
}

/// Those that --value is asked of.
std::vector<Statistic> statistics_for_values(const Options& options, const Records& records) {
  std::vector<Statistic> held = statistics_in(records);
  if (!options.given("statistic")) return held;
  if (!options.given("value")) throw InputError("--statistic goes with --value, which is missing");
  std::vector<Statistic> chosen;
  for (const std::string& name : options.texts("statistic")) {
    chosen.push_back(statistic_named(name));
    if (std::find(held.begin(), held.end(), chosen.back()) == held.end()) {
      std::string names;
      for (const Statistic statistic : held)
        names += (names.empty() ? "" : ", ") + name_of(statistic);
      throw InputError(fmt::format("--statistic {}: the file holds only {}", name, names));
    }
  }
  return chosen;
}

int run_report(const Invocation& call) {
  const std::filesystem::path file = result_operand(call);
  const std::unique_ptr<Records> records = open_records(file);
  for (const char* option : {"value", "false-alarm"}) {
    if (call.options.given(option) && !result_kind(*records).has_noise_sets) {
      throw InputError(fmt::format("--{} needs noise sets, and {} is from {}; use calibrate",
                                   option, shown_path(file), records->description().kind));
    }
  }
  nlohmann::ordered_json json;
  Report report{.records = *records,
                .json = json,
                .false_alarms = call.options.numbers("false-alarm"),
                .values = call.options.numbers("value"),
                .value_statistics = statistics_for_values(call.options, *records)};
  if (call.session.is_root()) finish_report(report, file, call.options.flag("json"));
  return exit_done;
}

}  // namespace

const ResultKind& result_kind(const Records& records) {
  for (const ResultKind& kind : result_kinds) {
    if (records.description().kind == kind.name) return kind;
  }
  throw InputError(fmt::format("this version of cwswarm knows no results of the kind {}",
                               in_quotes(records.description().kind)));
}

std::filesystem::path result_operand(const Invocation& call) {
  const std::vector<std::string>& operands = call.options.operands();
  if (operands.size() != 1) {
    throw InputError(
        fmt::format("{} takes one result file, and was given {}; join shards with merge first",
                    call.command_name, operands.size()));
  }
  return operands.front();
}

void print_report(const std::filesystem::path& file, bool json) {
  const std::unique_ptr<Records> records = open_records(file);
  nlohmann::ordered_json object;
  Report report{.records = *records, .json = object};
  finish_report(report, file, json);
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
