#include "kernels/simd_target.hpp"

#include <fmt/core.h>
#include <hwy/targets.h>
#include <strings.h>

#include "core/messages.hpp"

namespace cwswarm {
namespace {

/// Best first. Asked once, because choosing a target hides the others from Highway.
const std::vector<std::int64_t>& usable_targets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::int64_t& chosen_target() {
  static std::int64_t target = usable_targets().front();
  return target;
}

/// Highway's names for AVX-512 and for plain C++ would mean nothing to a user.
std::string target_name(std::int64_t target) {
  if (target == HWY_AVX3) return "AVX512";
  if (target == HWY_SCALAR || target == HWY_EMU128) return "scalar";
  return hwy::TargetName(target);
}

}  // namespace

std::vector<std::string> available_simd_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : usable_targets()) names.push_back(target_name(target));
  return names;
}

std::string current_simd_target() { return target_name(chosen_target()); }

void use_simd_target(const std::string& name) {
  std::string allowed;
  for (const std::int64_t target : usable_targets()) {
    if (strcasecmp(name.c_str(), target_name(target).c_str()) == 0) {
      chosen_target() = target;
      hwy::GetChosenTarget().Update(target);
      return;
    }
    allowed += (allowed.empty() ? "" : ", ") + target_name(target);
  }
  throw InputError(fmt::format("`simd` is '{}'; this machine has {}"_msg, name, allowed));
}

}  // namespace cwswarm
