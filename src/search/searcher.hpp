#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "cwswarm/candidate.hpp"
#include "likelihood/statistic.hpp"
#include "model/source.hpp"
#include "spectrum/spectrum.hpp"

namespace cwswarm {

enum class Optimizer { swarm, pso };

struct SearcherSettings {
  Optimizer optimizer = Optimizer::swarm;
  double effort = 1;           ///< scales the swarm's particle count, which follows the array
  std::size_t particles = 0;   ///< 0: the optimiser's own choice
  std::size_t iterations = 0;  ///< 0: the optimiser's own choice
  std::size_t runs = 1;        ///< independent runs; the best is reported
  std::optional<SkyPosition> fixed_position;
  int threads = 1;  ///< never changes a result
};

/// Maximises statistics for one array. Making one costs milliseconds, so reuse it for all data
/// sets with the same pulsars and metrics. A result depends only on the arguments of the call.
class Searcher {
 public:
  /// Throws InputError if the array has too few pulsars.
  Searcher(Spectrum& spectrum, const SearcherSettings& settings);
  Searcher(Searcher&&) noexcept;
  Searcher& operator=(Searcher&&) noexcept;
  ~Searcher();

  Candidate maximise(Statistic statistic, Spectrum& spectrum, RandomKey key);

  /// Over some bins only. A few bins cost no transform of the whole band.
  Candidate maximise(Statistic statistic, Spectrum& spectrum, RandomKey key, BinRange bins);

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

/// Throws InputError if the optimiser cannot maximise the statistic (`pso` and `marginal`), or if
/// the array has too few pulsars for it.
void check_searchable(Statistic statistic, const SearcherSettings& settings, std::size_t pulsars);

/// The statistic at a source's true parameters, in the bin nearest its frequency.
double value_at_truth(Statistic statistic, Spectrum& spectrum, const Source& source,
                      std::span<const double> phases_rad);

/// The statistic maximised over everything but the sky position, in one bin, at each position.
std::vector<double> sky_profile(Statistic statistic, Spectrum& spectrum, std::size_t bin,
                                std::span<const SkyPosition> positions);

}  // namespace cwswarm
