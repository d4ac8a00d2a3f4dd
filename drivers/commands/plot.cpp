#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "figures/python_plotter.hpp"
#include "report/json_line.hpp"
#include "report/report_parts.hpp"
#include "tasks/results/report.hpp"

namespace cwswarm {
namespace {

struct PlotSettings {
  std::filesystem::path out;
  Defaulted<Texts> formats = by_default<Texts>({"png", "pdf"});
};

std::filesystem::path figure_folder(const PlotSettings& settings,
                                    const std::filesystem::path& file) {
  std::filesystem::path folder = file.parent_path() / (file.stem().string() + "-figures");
  if (!settings.out.empty()) folder = settings.out;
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
  call.print(call.general.json ? json_line(json) : text);
}

void plot(const Invocation& call, const PlotSettings& settings) {
  const std::filesystem::path file = call.result_operand();
  const Table table = open_table(file);
  for (const std::string& warning : table.warnings()) print_warning(warning);
  const std::filesystem::path folder = figure_folder(settings, file);
  std::vector<Figure> figures = figures_of(table.records(), file);

  std::vector<Drawing> drawings;
  std::vector<std::filesystem::path> files;
  for (Figure& figure : figures) {
    drawings.push_back({.figure = figure});
    for (const std::string& format : *settings.formats) {
      files.push_back(folder / (figure.name + "." + format));
      drawings.back().files.push_back(files.back());
    }
  }
  const PythonPlotter plotter;
  if (!call.general.check) plotter.draw(drawings);
  print_figure_files(call, table.records(), files);
}

}  // namespace

Command plot_command() {
  const auto settings = std::make_shared<PlotSettings>();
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
                        .member = settings->out,
                        .type = OptionType::output_path,
                        .value_name = "DIR",
                        .help = "The folder for the figures; FILE-figures otherwise. Figures of "
                                "the same names are replaced."},
                       {.name = "format",
                        .member = settings->formats,
                        .type = OptionType::choice,
                        .help = "The file formats.",

                        .choices = {"png", "pdf", "svg"},
                        .arity = Arity::list}}}},
          .run = [=](const Invocation& call) {
            call.executor.on_root([&] { plot(call, *settings); });
            return exit_done;
          }};
}

}  // namespace cwswarm
