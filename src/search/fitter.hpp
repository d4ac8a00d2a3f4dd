#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/kernels.hpp"
#include "products/slice_table.hpp"
#include "search/searcher_settings.hpp"
#include "search/tuning.hpp"

namespace cwswarm {

/// A particle with the statistic that the kernels found for it.
struct Scored {
  Particle particle;
  double value = -std::numeric_limits<double>::infinity();
};

/// A particle in double precision and in the sky's own terms.
struct TrialWave {
  std::size_t bin = 0;
  SkyPosition position;
  Amplitudes amplitudes;  ///< at the spectrum's reference time
};

/// Joins one data set and one statistic to the kernels, and ranks particles by the result.
class Fitter {
 public:
  Fitter(const std::vector<Pulsar>& pulsars, const SearcherSettings& settings);

  /// `typical_power` sets the kernels' units, so that no strength of signal leaves their range.
  void start(PulsarTerms terms, Spectrum& spectrum, double typical_power);

  [[nodiscard]] PulsarTerms terms() const { return problem_.terms; }
  [[nodiscard]] bool isotropic() const { return problem_.isotropic; }
  [[nodiscard]] bool fixed_sky() const { return fixed_position_.has_value(); }
  SliceTable& table() { return table_; }

  /// Valid until the table loads another bin.
  const Problem& problem();

  /// In the axes that the particles use.
  [[nodiscard]] Vector3 nearest_pulsar(Vector3 direction) const;

  void descend(Swarm& swarm, int steps) { cwswarm::descend(problem(), swarm.blocks(), steps); }

  /// The same for half the cost or less. It takes metrics as isotropic within the `tolerance` of
  /// SliceTable::nearly_isotropic, and leaves out pulsars below Problem::least_power. The
  /// chi-squares are then some per cent off: enough to tell which particles deserve more work. The
  /// particles may change their order.
  void descend_roughly(Swarm& swarm, int steps, double least_power = 0,
                       double tolerance = tuning::descent::tolerable_anisotropy);

  /// problem(), without the pulsars below this power.
  Problem problem_above(double least_power);

  [[nodiscard]] double value(const Swarm& swarm, std::size_t i) const {
    return table_.power(swarm.table_row(i)) - table_.unscaled(swarm.chi_square(i));
  }
  [[nodiscard]] Scored scored(const Swarm& swarm, std::size_t i) const {
    return {swarm[i], value(swarm, i)};
  }

  /// Keeps the `count` particles of highest value, in their old order.
  void keep_best(Swarm& swarm, std::size_t count) { keep(swarm, count, 0); }

  /// The same, but counting on each particle to keep up its latest rate of gain for a while.
  void keep_promising(Swarm& swarm, std::size_t count) {
    keep(swarm, count, tuning::swarm::steps_ahead);
  }

  [[nodiscard]] TrialWave trial_wave(const Particle& particle) const;

 private:
  void group_by_isotropy(Swarm& swarm, double tolerance);
  void keep(Swarm& swarm, std::size_t count, float steps_ahead);

  std::optional<SkyPosition> fixed_position_;
  std::vector<std::array<float, 3>> directions_;
  Problem problem_;
  SliceTable table_;
  std::vector<float> values_;
  std::vector<float> ranked_;
  std::vector<std::uint32_t> kept_;
  Swarm grouped_;
};

}  // namespace cwswarm
