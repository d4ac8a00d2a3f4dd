#include <algorithm>

#include "core/bytes.hpp"
#include "core/messages.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "store/result_file.hpp"
#include "tasks/planning/plan.hpp"

namespace cwswarm {
namespace {

/// False for what an identity says of a file or a draw, which no option can be set to.
bool is_a_value(const Setting& setting) {
  const std::string& text = setting.value;
  if (setting.option == "common-correlation") return true;
  return text != "none" && text != "a file" && text.find("digest") == std::string::npos;
}

}  // namespace

std::vector<Setting> recorded_identity(const std::string& kind, const RunControl& control,
                                       const Executor& executor) {
  if (control.out.empty() || control.overwrite) return {};
  std::vector<Setting> identity;
  executor.on_root([&] {
    std::error_code absent;
    if (!std::filesystem::is_regular_file(control.out, absent)) return;
    try {
      const CampaignDescription recorded = recorded_description(control.out);
      if (recorded.kind == kind) identity = recorded.identity;
    } catch (const InputError&) {
      // The check of the output file says what is wrong with it.
    }
  });
  std::string bytes = to_bytes(identity);
  executor.broadcast(bytes);
  return from_bytes<std::vector<Setting>>(bytes);
}

std::vector<Setting> take_recorded(const OptionGroups& options, const std::vector<Setting>& ours,
                                   const std::vector<Setting>& recorded) {
  std::vector<Setting> taken;
  std::vector<Setting> in_order = recorded;
  std::stable_partition(in_order.begin(), in_order.end(),
                        [](const Setting& one) { return one.option == "noise-model"; });
  for (const Setting& theirs : in_order) {
    const Option* option = find_option(options, theirs.option);
    if (option == nullptr || option->given() || contradiction_of(*option, options) != nullptr ||
        !is_a_value(theirs) || std::ranges::count(ours, theirs) > 0) {
      continue;
    }
    try {
      Texts typed = split(theirs.value, ',');
      for (std::string& value : typed) value += option->type == OptionType::distance ? "Mpc" : "";
      if (option->arity == Arity::one && typed.size() > 1) continue;
      option->assign(checked_values(*option, typed, named(theirs.option)));
      taken.push_back(theirs);
      // It changes other defaults, which may then need no taking.
      if (theirs.option == "noise-model") return taken;
    } catch (const InputError&) {
      // Such as a position of "random". The file is then refused for this setting.
    }
  }
  return taken;
}

}  // namespace cwswarm
