#include "report/evolution_text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace cwswarm {

std::string chirp_mass_text(double mass_msun, double low_msun, double high_msun) {
  if (low_msun > 0 && !std::isnan(high_msun))
    return fmt::format("{:.4g} Msun; 95% from {:.4g} to {:.4g}", mass_msun, low_msun, high_msun);
  if (low_msun > 0) {
    return fmt::format(
        "only bounded: above {:.3g} Msun (95%), up to the heaviest that is searched; best fit "
        "{:.3g}",
        low_msun, mass_msun);
  }
  if (!std::isnan(high_msun))
    return fmt::format("only bounded: below {:.3g} Msun (95%); best fit {:.3g}", high_msun,
                       mass_msun);
  return fmt::format("not constrained within the range that is searched; best fit {:.3g} Msun",
                     mass_msun);
}

std::optional<std::string> evolution_notice(double value, double steady_value) {
  // For a steady source the gain is about chi-square with one degree of freedom. In noise alone the
  // two maxima are unrelated, and differ by up to about 15.
  constexpr double far_better = 20;
  if (!(value - steady_value > far_better)) return std::nullopt;
  return fmt::format(
      "An evolving binary fits far better than a steady one: evolving is {:.1f} higher than at "
      "zero chirp mass. Trust the position from evolving: the steady statistics put the pulsar "
      "terms at the wrong frequency, which biases theirs.",
      value - steady_value);
}

}  // namespace cwswarm
