#pragma once

#include <optional>
#include <string>

// What `search` and `report` say of a candidate's evolution.
namespace cwswarm {

/// A chirp mass with its interval, whose ends may be 0 or NaN as in a Candidate.
std::string chirp_mass_text(double mass_msun, double low_msun, double high_msun);

/// Which position to trust, if the statistic lies far above its maximum at zero mass.
std::optional<std::string> evolution_notice(double value, double steady_value);

}  // namespace cwswarm
