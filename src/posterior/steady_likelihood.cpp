#include <optional>

#include "posterior/binary_likelihood.hpp"
#include "posterior/tied_phase.hpp"

namespace cwswarm {
namespace {

class SteadyLikelihood final : public BinaryLikelihood {
 public:
  explicit SteadyLikelihood(const ArrayProducts& array)
      : array_(array), terms_(array.pulsars().size()) {
    for (const ArrayPulsar& pulsar : array.pulsars())
      spreads_rad_per_hz_.push_back(phase_spread_rad_per_hz(pulsar.prior));
  }

  void enter(const SubbandProducts& subband) override { subband_ = &subband; }

  void log_ratios(std::span<const Binary> binaries, const Tempering& tempering,
                  std::span<double> values) override {
    for (std::size_t first = 0; first < binaries.size(); first += node_block) {
      const auto some = binaries.subspan(first, std::min(node_block, binaries.size() - first));
      evaluate(some, tempering);
      for (std::size_t lane = 0; lane < some.size(); ++lane) {
        double& value = values[first + lane] = block_.fields[SteadyBlock::log_ratio][lane];
        if (tempering.blur_rad >= free_spread_rad || std::isinf(value)) continue;
        for (std::size_t j = 0; j < terms_.size(); ++j) {
          if (const auto tie = tied_phase(some[lane], lane, j, tempering.blur_rad)) {
            value += tie->log_mean(array_.pulsars()[j].prior) -
                     terms_[j].fields[SteadyTerms::log_mean][lane];
          }
        }
      }
    }
  }

  std::vector<double> draw_distances_kpc(const Binary& binary, double power,
                                         RandomStream& random) override {
    evaluate({&binary, 1}, {.power = power});
    std::vector<double> distances_kpc;
    for (std::size_t j = 0; j < terms_.size(); ++j) {
      const DistancePrior& prior = array_.pulsars()[j].prior;
      const std::optional<TiedPhase> tie = tied_phase(binary, 0, j, 0);
      distances_kpc.push_back(tie ? tie->draw_kpc(prior, random) : prior.draw_kpc(random));
    }
    return distances_kpc;
  }

  std::vector<TermPair> choose_terms(std::span<const Binary> binaries, double power,
                                     std::span<const TermChoice> choices) override {
    std::vector<TermPair> pairs;
    pairs.reserve(choices.size());
    for (std::size_t b = 0; b < binaries.size(); ++b) {
      const std::size_t lane = b % node_block;
      if (lane == 0)
        evaluate(binaries.subspan(b, std::min(node_block, binaries.size() - b)), {.power = power});
      const std::vector<std::complex<double>> earth_s = array_.earth_terms_s(binaries[b]);
      for (std::size_t j = 0; j < terms_.size(); ++j) {
        const double quantile = choices[pairs.size()].phase;
        const std::optional<TiedPhase> tie = tied_phase(binaries[b], lane, j, 0);
        const std::complex<double> u =
            tie ? tie->choose(array_.pulsars()[j].prior, quantile)
                : choose_free_phase(complex_field(SteadyTerms::linear, lane, j),
                                    complex_field(SteadyTerms::quadratic, lane, j), quantile);
        pairs.push_back({earth_s[j], u * earth_s[j], binaries[b].chirp});
      }
    }
    return pairs;
  }

 private:
  [[nodiscard]] std::complex<double> complex_field(std::size_t field, std::size_t lane,
                                                   std::size_t j) const {
    return {terms_[j].fields[field][lane], terms_[j].fields[field + 1][lane]};
  }

  void evaluate(std::span<const Binary> binaries, const Tempering& tempering) {
    const double per_unit = 1 / array_.amplitude_unit_s();
    for (std::size_t lane = 0; lane < node_block; ++lane) {
      const auto& [sky, chirp, amplitudes] = binaries[std::min(lane, binaries.size() - 1)];
      std::size_t field = 0;
      const auto put = [&](auto... numbers) {
        ((block_.fields[field++][lane] = static_cast<float>(numbers)), ...);
      };
      put(subband_->place(chirp.frequency_hz));
      for (const Vector3& axis : {sky.direction, sky.east, sky.north}) put(axis.x, axis.y, axis.z);
      for (const std::complex<double> part : {amplitudes.plus, amplitudes.cross})
        put(per_unit * part.real(), per_unit * part.imag());
    }
    steady_log_ratios({.pulsars = subband_->pulsars(),
                       .data_scale = static_cast<float>(std::sqrt(tempering.inverse_temperature)),
                       .allowed_power = static_cast<float>(tempering.allowed_power()),
                       .precise = tempering.precise},
                      block_, terms_);
  }

  [[nodiscard]] std::optional<TiedPhase> tied_phase(const Binary& binary, std::size_t lane,
                                                    std::size_t j, double blur_rad) const {
    const double frequency_hz = binary.chirp.frequency_hz;
    const double own_rad =
        spreads_rad_per_hz_[j] * frequency_hz * terms_[j].fields[SteadyTerms::lag][lane];
    const double variance = own_rad * own_rad + blur_rad * blur_rad;
    if (!(variance < free_spread_rad * free_spread_rad)) return std::nullopt;
    const ArrayPulsar& pulsar = array_.pulsars()[j];
    return TiedPhase{.linear = complex_field(SteadyTerms::linear, lane, j),
                     .quadratic = complex_field(SteadyTerms::quadratic, lane, j),
                     .phase_rad = two_pi * frequency_hz * pulsar.prior.centre_kpc *
                                  delay_s_per_kpc(binary.sky.direction, pulsar.direction),
                     .spread_rad = std::sqrt(variance)};
  }

  const ArrayProducts& array_;
  const SubbandProducts* subband_ = nullptr;
  std::vector<double> spreads_rad_per_hz_;
  SteadyBlock block_{};
  std::vector<SteadyTerms> terms_;
};

}  // namespace

std::unique_ptr<BinaryLikelihood> make_steady_likelihood(const ArrayProducts& array) {
  return std::make_unique<SteadyLikelihood>(array);
}

}  // namespace cwswarm
