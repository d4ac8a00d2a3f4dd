#include "products/node_spacing.hpp"

#include <Eigen/Core>
#include <algorithm>

namespace cwswarm {
namespace {

// The spacing of the nodes in distance, in widths of the narrowest peak that they must resolve.
// They were chosen with the constants of search/evolving/evolving_tuning.hpp.
constexpr double rough_node_step = 1.8;
constexpr double precise_node_step = 1.1;

}  // namespace

NodeSpacing::NodeSpacing(ArrayProducts& array) : array_(array) {
  for (const ArrayPulsar& pulsar : array.pulsars()) {
    const DistancePrior& prior = pulsar.prior;
    const auto probes = [&](double reach) {
      Probes made{};
      for (std::size_t k = 0; k < 4; ++k) {
        constexpr double nudge = 0.01;
        const double deviate = std::clamp(reach * (static_cast<double>(k) / 1.5 - 1),
                                          0.7 * prior.lowest_deviate, 0.7 * prior.highest_deviate);
        const double distance_kpc = prior.distance_kpc(deviate);
        made.distance_kpc[k] = static_cast<float>(distance_kpc);
        made.slope_kpc[k] =
            static_cast<float>((distance_kpc - prior.distance_kpc(deviate - nudge)) / nudge);
      }
      return made;
    };
    probes_.push_back({probes(1.5), probes(3)});
  }
}

const DistanceRule& NodeSpacing::rule(std::size_t pulsar, double cycles, double rate_per_kpc,
                                      double squared_size, bool precise, double density) {
  const Probes& probes = probes_[pulsar][precise ? 1 : 0];
  const auto rate = static_cast<float>(rate_per_kpc);
  const auto squared_snr =
      static_cast<float>(squared_size * array_.noises()[array_.pulsars()[pulsar].noise]
                                            .peak_metric[static_cast<std::size_t>(2 * cycles) + 2]);
  // Even a faint term has the detail of the noise, which is as if it had this squared S/N.
  constexpr float faintest = 5;
  const Eigen::Array4f age = 1 + rate * Eigen::Array4f::Map(probes.distance_kpc.data());
  Eigen::Array4f squared_growth;
  for (Eigen::Index k = 0; k < 4; ++k) squared_growth[k] = std::sqrt(std::sqrt(age[k]));
  const Eigen::Array4f slowing = rate * Eigen::Array4f::Map(probes.slope_kpc.data()) / age;
  const float steepest = (slowing.square() * (squared_snr * squared_growth + faintest) /
                          (squared_growth * squared_growth * squared_growth))
                             .maxCoeff();
  const double widths_per_deviate = 3.0 / 8 * cycles * std::sqrt(cycles_curvature * steepest);
  const double step = precise ? precise_node_step : rough_node_step;
  return array_.rule(pulsar, std::min(precise ? 0.75 : 1.0, step / widths_per_deviate) / density,
                     precise);
}

}  // namespace cwswarm
