#pragma once

#include <optional>
#include <vector>

#include "campaign/fields.hpp"

// What an astronomer looks at before believing a candidate.
namespace cwswarm {

struct Vetting {
  /// The whole search again without each pulsar. Empty if too few pulsars would remain.
  std::vector<Candidate> leave_one_out;

  /// The maximum in each narrow part of the band, in order of frequency.
  std::vector<Candidate> spectrum;

  /// The strongest maxima of that spectrum that lie more than 1 / span apart, strongest first.
  std::vector<Candidate> peaks;

  /// The statistic at sky_profile_points(), at the candidate's frequency. Empty for a statistic
  /// or a search with no free position.
  std::vector<double> sky_profile;
};

/// One statistic's maximum in a data set.
struct Observation {
  Statistic statistic = Statistic::full;
  Candidate found;
  std::optional<Vetting> vetting;
};

/// Searches the data with each of the study's statistics.
std::vector<Observation> observe(const Study& study, Spectrum& data);

/// Takes hundreds of searches, so it uses the swarm whatever the study's optimiser.
Vetting vet(const Study& study, const Observation& observation, Spectrum& data);

std::vector<SkyPosition> sky_profile_points();

/// The angle between the positions from `full` and `marginal`, if both are there and it is too
/// large for them to be the same peak.
std::optional<double> disagreement_rad(const std::vector<Observation>& observations);

/// The fixed datasets that keep the candidates and, where they were vetted, all of that.
std::vector<FixedDataset> observed_datasets(const Study& study,
                                            const std::vector<Observation>& observations,
                                            Spectrum& data);

}  // namespace cwswarm
