#include <fmt/format.h>

#include <algorithm>

#include "core/messages.hpp"
#include "io/fits/sky_map_fits.hpp"
#include "tasks/posterior/steps.hpp"
#include "tasks/running/earlier_release.hpp"
#include "tasks/running/run.hpp"

namespace cwswarm {
namespace {

void make_plan(CheckedTask& task) {
  const Analysis::Content& analysis = task.analysis.content();
  analysis.executor.together(
      [&] { task.plan = plan_task(task.request, request_options(task.request), analysis.model); });
}

/// The task with the settings that it was not given taken from the file. Nothing if there are none.
std::optional<CheckedTask> with_recorded(CheckedTask task, const std::vector<Setting>& recorded,
                                         std::vector<Setting>& taken) {
  const Analysis::Content& analysis = task.analysis.content();
  DataSet data = analysis.given_data;
  InputSettings& input = task.request.input;
  const OptionGroups of_input{array_options(input.array, input.read.choice),
                              reading_options(input.read)};
  const auto is_of_input = [&](const std::string& name) {
    return find_option(of_input, name) != nullptr;
  };
  OptionGroups options = request_options(task.request);
  for (OptionGroup& group : options) {
    if (!data.content().is_from_memory()) break;
    std::erase_if(group.options, [&](const Option& option) { return is_of_input(option.name); });
  }
  const std::vector<Setting> now = take_recorded(options, task.plan.description.identity, recorded);
  if (now.empty()) return std::nullopt;
  const Executor& executor = analysis.executor;
  try {
    executor.together([&] {
      if (std::ranges::any_of(now, is_of_input, &Setting::option)) data = data_set_of(input);
      task.analysis = Analysis(data, task.request.model, executor);
    });
    make_plan(task);
  } catch (const InputError&) {
    return std::nullopt;  // the file holds another campaign, as the check of it will say
  }
  taken.insert(taken.end(), now.begin(), now.end());
  return task;
}

/// A search that is run again without --sky-map must not cost its file the map.
void keep_recorded_sky_map(CheckedTask& task, const std::vector<Setting>& recorded) {
  auto* search = std::get_if<CandidateSettings>(&task.request.task);
  if (search == nullptr || task.plan.sky_map ||
      std::ranges::count(recorded, Setting{"sky-map", "a file"}) == 0) {
    return;
  }
  search->keep_sky_map = true;
  make_plan(task);
}

/// The harmonics of an eccentric orbit, and the end of a chirp, can lie far above the band.
void make_room_for_sources(CheckedTask& task) {
  const Analysis::Content& analysis = task.analysis.content();
  if (analysis.model.transform == Transform::dft) return;
  const double reach_hz = signal_reach_hz(task.plan.study, analysis.model.array);
  if (reach_hz == analysis.model.array.grid.signal_hz) return;
  const Executor& executor = analysis.executor;
  executor.together([&] {
    task.analysis = Analysis(std::make_shared<const Analysis::Content>(
        analysis.given_data, analysis.settings, executor, reach_hz));
  });
}

std::string config_of(Request request, const DataSet& data) {
  // A path that leads nowhere, so that the config is refused until the real one is given.
  if (data.content().is_from_memory()) {
    request.input = {
        .data = {"<the data were in memory: write them to a folder and give that as --data>"}};
  }
  if (!request.model.noise_samples.empty())
    request.model.noise_chain = "<the chain was in memory: save it and give it as --noise-chain>";
  return config_text(request_options(request));
}

}  // namespace

CheckedTask check_task(const Analysis& analysis, const Task& task, const RunControl& control) {
  const Analysis::Content& given = analysis.content();
  const Executor& executor = given.executor;
  CheckedTask checked{.analysis = analysis,
                      .request = {given.model.data.content().origin, given.settings, task}};
  RunControl validated = control;
  validate({run_options(validated, task)});
  checked.call_scope = executor.begin(control);
  make_plan(checked);
  executor.require_same_campaign(checked.plan.description);

  const std::vector<Setting> recorded = recorded_identity(command_of(task), control, executor);
  keep_recorded_sky_map(checked, recorded);
  std::vector<Setting> taken;
  while (!recorded.empty()) {
    std::optional<CheckedTask> closer =
        with_recorded(checked, settings_on_offer(recorded, given), taken);
    if (!closer) break;
    checked = std::move(*closer);
  }
  checked.analysis.content().warn_once(control);
  make_room_for_sources(checked);

  CampaignPlan& plan = checked.plan;
  if (plan.posterior && !recorded.empty()) take_recorded_runs(executor, control, plan);
  if (const auto* roc = std::get_if<RocSettings>(&task); roc != nullptr && !roc->null.empty()) {
    reuse_calibration(roc->null, control, executor, plan);
  }
  std::visit(
      [&](const auto& own) {
        if constexpr (requires { own.sky_map; }) {
          if (!own.sky_map.empty()) executor.on_root([&] { check_sky_map_output(own.sky_map); });
        }
      },
      task);
  if (!control.out.empty()) {
    plan.description.command = control.command;
    plan.description.config = control.config.empty() || !taken.empty()
                                  ? config_of(checked.request, given.model.data)
                                  : control.config;
    try {
      executor.check(plan.description, control);
    } catch (const InputError& error) {
      throw InputError(message_of(error) + change_of_reading(recorded, plan.description.identity));
    }
    require_same_dm_unit(recorded, checked.analysis.content(), control);
  }
  for (const Setting& setting : taken) {
    plan.remarks.warnings.push_back(fmt::format("`{}` is not given, so it is {}, as in {}"_msg,
                                                setting.option, printable(setting.value),
                                                shown_path(control.out)));
  }
  plan.remarks.pass_on(control);
  return checked;
}

}  // namespace cwswarm
