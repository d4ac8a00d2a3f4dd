#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "plot_python.hpp"
#include "report.hpp"
#include "report/json_line.hpp"
#include "report/report.hpp"
#include "report/report_parts.hpp"
#include "run/session.hpp"
#include "store/result_file.hpp"

namespace cwswarm {
namespace {

std::filesystem::path figure_folder(const Options& options, const std::filesystem::path& file) {
  std::filesystem::path folder = file.parent_path() / (file.stem().string() + "-figures");
  if (options.given("out")) folder = options.text("out");
  std::error_code error;
  if (std::filesystem::exists(folder, error) && !std::filesystem::is_directory(folder, error)) {
    throw InputError(
        fmt::format("{} is a file; give --out a folder for the figures", shown_path(folder)));
  }
  return folder;
}

void print_figure_files(const Invocation& call, const Records& records,
                        const std::vector<std::filesystem::path>& files) {
  const Proportion jobs = finished_jobs(records);
  nlohmann::ordered_json json{{"jobs", jobs.total}, {"finished", jobs.count}};
  std::string text = jobs.total > 0 ? progress_text(records) + "\n" : "";
  for (const std::filesystem::path& file : files) {
    json["files"].push_back(file.string());
    text += shown_path(file) + "\n";
  }
  call.console.print(call.options.flag("json") ? json_line(json) : text);
}

int run_plot(const Invocation& call) {
  const std::filesystem::path file = result_operand(call);
  const std::unique_ptr<Records> records = open_records(file);
  const std::filesystem::path folder = figure_folder(call.options, file);
  std::vector<Figure> figures = figures_of(*records, file);
  if (!call.session.is_root()) return exit_done;

  std::vector<Drawing> drawings;
  std::vector<std::filesystem::path> files;
  for (Figure& figure : figures) {
    drawings.push_back({.figure = figure});
    for (const std::string& format : call.options.texts("format")) {
      files.push_back(folder / (figure.name + "." + format));
      drawings.back().files.push_back(files.back());
    }
  }
  const PythonPlotter plotter;
  if (!call.options.flag("check")) plotter.draw(drawings);
  print_figure_files(call, *records, files);
  return exit_done;
}

}  // namespace

Command plot_command() {
  return {.name = "plot",
          .summary = "Draw the figures of a result file",
          .description =
              "Draws every figure that the file allows, from its finished jobs, and "
              "lists them. It needs a Python with matplotlib: the one that "
              "CWSWARM_PYTHON names, or else the first that it finds.",
          .operands = "FILE.h5",
          .example = "cwswarm plot virgo.h5 --out figures",
          .groups = {{"Figures",
                      {{.name = "out",
                        .type = OptionType::output_path,
                        .value_name = "DIR",
                        .help = "The folder for the figures; FILE-figures otherwise. Figures of "
                                "the same names are replaced."},
                       {.name = "format",
                        .type = OptionType::choice,
                        .help = "The file formats.",
                        .fallback = "png,pdf",
                        .choices = {"png", "pdf", "svg"},
                        .arity = Arity::list}}}},
          .run = run_plot};
}

}  // namespace cwswarm
