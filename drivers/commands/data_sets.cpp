#include "commands/data_sets.hpp"

#include <fmt/format.h>

#include "analysis/analysis_content.hpp"
#include "commands/task_command.hpp"
#include "core/units.hpp"
#include "figures/figures.hpp"
#include "figures/python_plotter.hpp"

namespace cwswarm {
namespace {

using Paths = std::vector<std::filesystem::path>;

/// Each folder is a data set, and all the files together are one.
std::vector<Paths> data_sets_among(const Paths& paths) {
  std::vector<Paths> data_sets;
  std::optional<std::size_t> of_files;
  for (const std::filesystem::path& path : paths) {
    std::error_code unreadable;
    if (std::filesystem::is_directory(path, unreadable)) {
      data_sets.push_back({path});
    } else if (of_files) {
      data_sets[*of_files].push_back(path);
    } else {
      of_files = data_sets.size();
      data_sets.push_back({path});
    }
  }
  return data_sets;
}

std::filesystem::path figure_beside(std::filesystem::path map) {
  return map.replace_extension(".png");
}

void check_file_names(const std::filesystem::path& map, const std::filesystem::path& out,
                      std::size_t data_sets, const std::string& command) {
  if (data_sets == 0) throw InputError(command + " needs a data set: name its folder or its files");
  if (data_sets > 1 && !(out.empty() && map.empty())) {
    throw InputError(
        fmt::format("--{} is one file, and {} data sets are named; take them one at a time",
                    out.empty() ? "sky-map" : "out", data_sets));
  }
  if (map.empty()) return;
  const auto whole = [](const std::filesystem::path& path) {
    return path.empty() ? path : std::filesystem::absolute(path).lexically_normal();
  };
  const std::filesystem::path figure = figure_beside(map);
  if (whole(map) == whole(figure) || whole(map) == whole(out) || whole(figure) == whole(out)) {
    throw InputError(fmt::format(
        "--sky-map is {}; the map, its figure {} and --out need three different names, as with "
        "--sky-map map.fits",
        in_quotes(map.string()), in_quotes(figure.string())));
  }
}

}  // namespace

int for_each_data_set(const Invocation& call, const Request& request,
                      const std::filesystem::path& sky_map, const RunControl& control,
                      const std::function<bool(const Analysis&)>& analyse) {
  const std::vector<Paths> data_sets = data_sets_among(request.input.data);
  check_file_names(sky_map, control.out, data_sets.size(), call.command_name);
  std::vector<Analysis> analyses;
  for (const Paths& paths : data_sets) {
    analyses.push_back(
        analysis_for(call, {.data = paths, .read = request.input.read}, request.model, control));
    if (data_sets.size() > 1) analyses.back().check(request.task, control);
  }
  for (std::size_t i = 0; i < analyses.size(); ++i) {
    if (i > 0 && !call.general.json) call.print("");
    const Analysis analysis = std::move(analyses[i]);  // so that its memory is freed in turn
    if (call.general.check) {
      call.print(analysis.estimate(request.task, control));
    } else if (!analyse(analysis)) {
      return exit_stopped;
    }
  }
  return exit_done;
}

std::string draw_sky_map(const SkyMap& map, const Analysis& analysis,
                         const std::filesystem::path& file) {
  const std::filesystem::path png = figure_beside(file);
  try {
    PythonPlotter().draw({{sky_map_figure(map, analysis.content().model.array.pulsars), {png}}});
    return png;
  } catch (const RunError& error) {
    print_warning(fmt::format("the sky map was not drawn: {}", error.what()));
    return "";
  }
}

}  // namespace cwswarm
