#pragma once

#include <string>
#include <vector>

#include "tasks/running/run.hpp"

// An unfinished file of release 1.1 or earlier resumes under the stated noise model, unless that
// release misread its input. `recorded` is the file's identity as it stands.
namespace cwswarm {

/// The settings that a file may supply. A timing model that was incomplete is none of them.
std::vector<Setting> settings_on_offer(const std::vector<Setting>& recorded,
                                       const Analysis::Content& analysis);

/// For the refusal of the file: a sentence on why its input may be the same, though it reads
/// otherwise now. Empty if that cannot be the cause.
std::string change_of_reading(const std::vector<Setting>& recorded,
                              const std::vector<Setting>& ours);

/// Collective. Throws InputError if a preset gave the file's rows a DM unit that the likelihood
/// rejects. No identity shows that.
void require_same_dm_unit(const std::vector<Setting>& recorded, const Analysis::Content& analysis,
                          const RunControl& control);

}  // namespace cwswarm
