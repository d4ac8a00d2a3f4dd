#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/sky.hpp"
#include "model/chirp.hpp"
#include "model/parameters.hpp"
#include "model/pulsar_terms.hpp"

namespace cwswarm {

struct BinaryPrior;
struct SampledRegion;
class SourceSpace;

/// The residual Re(amplitude x chirp.wave(t)).
struct WaveTerm {
  std::complex<double> amplitude_s;
  Chirp chirp;

  /// The same term, with time counted from `time_s`.
  [[nodiscard]] WaveTerm from(double time_s) const {
    return {amplitude_s * chirp.wave(time_s), chirp.from(time_s)};
  }
};

/// A source's signal in one pulsar.
struct TermPair {
  WaveTerm earth;
  WaveTerm pulsar;
};

/// A fast way to average over the pulsar terms of circular binaries. It must give what the model's
/// own terms give.
enum class TunedKernel { none, sinusoids, chirps };

/// All that the program knows of a kind of source. Each is defined in its own file of this folder.
struct SignalModel {
  std::string_view name;         ///< for --model, and in result files
  std::string_view description;  ///< as in "the prior is for a steady binary"
  std::vector<const Parameter*> parameters;

  /// Its prior within one subband, in the coordinates that are sampled.
  std::unique_ptr<SourceSpace> (*prior)(const BinaryPrior&, const SampledRegion&) = nullptr;

  /// From the first epoch, in a pulsar that the wave passed `delay_s` before the Earth. The pulsar
  /// term leaves out the phase by which it lags, which likelihoods average over. The Earth term's
  /// chirp is the same in every pulsar.
  TermPair (*terms)(const ModelSource&, Vector3 pulsar, double delay_s) = nullptr;

  // The rest is optional.

  /// Whether the prior keeps a source of this frequency and chirp mass. Null keeps all.
  bool (*keeps)(const BinaryPrior&, double frequency_hz, double mass_msun) = nullptr;

  /// The statistic whose maximum lies near the peak of the model's likelihood.
  std::string_view statistic = "marginal";

  /// Of a circular binary's Earth term. Its prior and the tuned kernels need it.
  Chirp (*chirp)(const Source&) = nullptr;
  TunedKernel kernel = TunedKernel::none;

  /// Set if the kernel of the steady searches gives this likelihood, with free pulsar phases.
  std::optional<PulsarTerms> search_kernel;

  [[nodiscard]] bool has(const Parameter& one) const {
    return std::ranges::count(parameters, &one) > 0;
  }

  /// Whether adding pi / 2 to psi and pi to phi0 gives the same wave.
  [[nodiscard]] bool has_twin_angles() const { return has(parameter::psi) && has(parameter::phi0); }
};

const SignalModel& steady_model();
const SignalModel& evolving_model();
const SignalModel& earth_term_model();

/// The list: the values of --model. Only append to it, since a SourceModel is a place in it.
inline std::vector<const SignalModel*>& offered_models() {
  static std::vector<const SignalModel*> list{&steady_model(), &evolving_model()};
  return list;
}

}  // namespace cwswarm
