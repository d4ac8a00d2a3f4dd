#pragma once

#include <optional>
#include <vector>

#include "core/random.hpp"
#include "spectrum/hellings_downs.hpp"
#include "spectrum/reduced_pulsar.hpp"

namespace cwswarm {

/// [pulsar][free power law]
using NoiseShapes = std::vector<std::vector<PowerLawShape>>;

/// How an array's true noise differs from the fixed noise of independent pulsars that its
/// statistics assume.
struct NoiseVariation {
  /// Of the common process, which is then the last free law of every pulsar.
  std::optional<HellingsDowns> correlation;

  /// Of the free laws, if they are uncertain.
  std::vector<NoiseShapes> draws;

  // These are needed only with draws.
  NoiseShapes assumed;
  std::vector<ReducedPulsar> pulsars;

  [[nodiscard]] bool is_none() const { return !correlation && draws.empty(); }

  /// The true scatter of a pulsar's free coefficients in one realization, over the assumed one.
  /// Realizations take the draws in turn.
  [[nodiscard]] std::vector<double> scatters(const CompressedPulsar& model, std::size_t pulsar,
                                             RandomKey key) const;

  /// One realization: each pulsar's weighted residuals on its nodes.
  [[nodiscard]] std::vector<std::vector<double>> realization(
      std::span<const CompressedPulsar> models, RandomKey key) const;

  /// A linear function of each pulsar's values on its nodes has some covariance with the values of
  /// the other pulsars. This adds that to `on_nodes`, and returns it as each pulsar's
  /// coefficients of the common process.
  std::vector<std::vector<double>> add_cross_covariance(
      std::span<const CompressedPulsar> models, std::span<const std::vector<double>> functions,
      std::span<std::vector<double>* const> on_nodes) const;

  /// Sets the covariances among such functions of different pulsars. Each pulsar has two.
  void set_cross_covariance(std::span<const CompressedPulsar> models,
                            std::span<const std::vector<double>> functions,
                            std::vector<double>& covariance) const;
};

}  // namespace cwswarm
