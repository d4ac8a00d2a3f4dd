#pragma once

#include <functional>
#include <variant>

#include "model/binary.hpp"
#include "model/binary_prior.hpp"
#include "sampler/points.hpp"

namespace cwswarm {

/// A source as a likelihood takes it. A Binary spares the tuned kernels its trigonometry.
using TrialSource = std::variant<Binary, ModelSource>;

/// The part of a prior that one run of the sampler covers.
struct SampledRegion {
  LogRange band_hz;
  SkyPosition centre;  ///< near which the posterior is expected

  /// The squared S/N of a sinusoid of one second in every pulsar.
  std::function<double(double frequency_hz)> sensitivity;
};

/// A model's prior in the coordinates of the sampler.
class SourceSpace {
 public:
  virtual ~SourceSpace() = default;

  /// A screened one is the log of the S/N. Rugged ones move the phases of the pulsar terms.
  [[nodiscard]] virtual std::vector<Coordinate> coordinates() const = 0;

  /// Draws a point, seldom one above this S/N. Returns the log of its density over the prior's.
  virtual double draw(std::span<double> point, double top_snr, RandomStream& random) const = 0;

  /// Appends the point's source and returns its oversampling, or returns 0 outside the prior.
  virtual double place(std::span<const double> point, std::vector<TrialSource>& trials) const = 0;

  [[nodiscard]] virtual ModelSource source_at(std::span<const double> point) const = 0;

  /// How much more often than under the prior the point is to be sampled, up to a constant factor.
  [[nodiscard]] virtual double oversampling(std::span<const double> /*point*/) const { return 1; }

  /// The squared S/N of the faintest sources that the prior allows.
  [[nodiscard]] virtual double least_power() const { return 0; }
};

/// The prior that makes a source from this many uniform numbers between 0 and 1.
std::unique_ptr<SourceSpace> unit_cube_space(
    std::size_t dimensions, std::function<ModelSource(std::span<const double>)> source_at);

/// Circular binaries oversample loud sources in proportion to their S/N, from about this on.
inline constexpr double knee_snr = 3;

/// Isotropic circular binaries that are log-uniform in frequency, in h0, and in the chirp mass if
/// the model has one. The prior must outlive the space.
std::unique_ptr<SourceSpace> circular_space(const BinaryPrior& prior, const SampledRegion& region);

}  // namespace cwswarm
