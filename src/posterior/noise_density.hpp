#pragma once

#include "noise_fit/noise_table.hpp"
#include "posterior/sampled_noise.hpp"

namespace cwswarm {

/// The tables' likelihoods of the data less some signal: [pulsar][common index].
using ArrayLikelihoods = std::vector<std::shared_ptr<const std::vector<CellLikelihoods>>>;

/// Of one pulsar. `signal` is one column on the functions of the basis, or empty.
ArrayLikelihoods::value_type likelihoods_without(const SampledNoise& noise, std::size_t pulsar,
                                                 const WaveColumns& signal,
                                                 Eigen::Index amplitudes);

/// A density to draw noise from, whose value is known exactly. Given the common process, the
/// pulsars are independent in it.
class NoiseDensity {
 public:
  /// Nearly the noise's posterior under those likelihoods, but wider. `noise` must outlive it.
  NoiseDensity(const SampledNoise& noise, const ArrayLikelihoods& likelihoods);

  /// Makes each of its marginals the mean of those of all that were added.
  void add(const NoiseDensity& other);

  /// Roughly Kullback and Leibler's divergence of this density from the other.
  [[nodiscard]] double divergence_from(const NoiseDensity& other) const;

  /// How many of the grid's amplitudes, from the first, hold all of it.
  [[nodiscard]] Eigen::Index reach() const;

 private:
  friend class NoiseMixture;

  /// The cells of all pulsars, one after another. Each pulsar's add up to the weight.
  struct CellTable {
    double weight = 0;
    Eigen::ArrayXf cells;
  };

  const SampledNoise* noise_;
  std::vector<Eigen::Index> starts_;  ///< of each pulsar's cells, and last their end
  double members_ = 1;
  Eigen::ArrayXXd common_;         ///< [index, step of the amplitude]; it adds up to the members
  std::vector<CellTable> tables_;  ///< [amplitude of the grid][index]; empty where not needed
  CellTable pooled_;
};

/// A weighted sum of such densities. Each pulsar is sometimes drawn from a wider one, so that no
/// weight is unbounded.
class NoiseMixture {
 public:
  /// The parts must outlive it.
  NoiseMixture(std::vector<const NoiseDensity*> parts, std::vector<double> weights);

  /// That density as it is, for draws that get no weight.
  static NoiseMixture exactly(const NoiseDensity& one);

  /// The common amplitude rises with `stratum`, which is uniform from 0 to 1. `part` is set to the
  /// one that was drawn from.
  NoisePoint draw(double stratum, RandomStream& random, std::size_t* part = nullptr) const;

  /// The log of each part's term in the density, and of their sum.
  [[nodiscard]] Eigen::ArrayXd log_terms(const NoisePoint& point) const;
  [[nodiscard]] double log_density(const NoisePoint& point) const;

 private:
  /// The two tables between which a step of the amplitude lies, each with its share over its
  /// weight.
  using Neighbours = std::array<std::pair<const NoiseDensity::CellTable*, double>, 2>;
  [[nodiscard]] Neighbours neighbours(std::size_t part, Eigen::Index index,
                                      Eigen::Index step) const;

  std::vector<const NoiseDensity*> parts_;
  std::vector<double> weights_;     ///< over the members
  std::vector<double> cumulative_;  ///< [step][index][part]
  Eigen::ArrayXf wide_;             ///< as the cells of a CellTable
  double wide_share_;
};

}  // namespace cwswarm
