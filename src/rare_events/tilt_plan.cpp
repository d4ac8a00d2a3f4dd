#include "rare_events/tilt_plan.hpp"

#include "core/stop.hpp"
#include "model/antenna.hpp"
#include "search/particle_moves.hpp"
#include "search/sky/sky_cover.hpp"
#include "search/sky/sky_spread.hpp"

namespace cwswarm {
namespace {

/// The kernels' view of one cell's deviates.
class SinglePrecisionCell {
 public:
  SinglePrecisionCell(const CellNoise& cell, const Eigen::VectorXd& deviates)
      : gains_(cell.gains().cast<std::complex<float>>()),
        mixing_(cell.mixing().cast<std::complex<float>>()),
        deviates_(as_complex(deviates).cast<std::complex<float>>()) {}

  [[nodiscard]] TiltProblem with(std::span<const BasisBlock> patterns) const {
    const auto entries = [](const auto& matrix) {
      return std::span(matrix.data(), static_cast<std::size_t>(matrix.size()));
    };
    return {patterns, entries(gains_), entries(mixing_), entries(deviates_)};
  }

 private:
  Eigen::VectorXcf gains_;
  Eigen::MatrixXcf mixing_;
  Eigen::VectorXcf deviates_;
};

/// A narrow peak gives as many false alarms as a broad one, so the directions are spaced evenly in
/// the array's response and not on the sky. They fill whole blocks.
std::vector<SkyFrame> distinct_directions(Spectrum& array) {
  // Finer ones gain nothing. A large array has so many that coarser ones must do.
  const double mismatch =
      std::clamp(0.0016 * static_cast<double>(array.pulsars().size()), 0.04, 0.15);
  const SkyCover cover =
      cover_sky(array.pulsars(), typical_sensitivities(array, array.grid().all()), mismatch);
  std::vector<SkyFrame> frames;
  for (std::size_t d = 0; d < cover.particles.size(); ++d)
    frames.push_back(frame_towards(direction_of(cover.particles[d])));
  return frames;
}

/// Unit amplitudes of two waves. A linear polarisation can silence a precise pulsar, which makes
/// narrow peaks, so they crowd towards the linear ones.
Eigen::Vector2cd listed_polarisation(double place, double angle_turns) {
  const double signed_place = 2 * place - 1;
  const double circularity = signed_place * std::abs(signed_place);
  const double linearity = std::sqrt(1 - circularity * circularity);
  const double first_share = (1 + linearity * std::cos(two_pi * angle_turns)) / 2;
  const double phase_rad = std::atan2(circularity, linearity * std::sin(two_pi * angle_turns));
  return {std::sqrt(first_share), std::polar(std::sqrt(1 - first_share), phase_rad)};
}

/// The power of an Earth term that diverges from noise by this much. At unit power its pulsar terms
/// have these variances.
double power_for(double divergence, const Eigen::ArrayXd& variances) {
  double power = 2 * divergence;
  const double linear = 0.5 + variances.sum();
  for (int newton = 0; newton < 2; ++newton) {
    const auto growth = 1 + power * variances;
    power -= (power * linear - std::log(growth.prod()) - divergence) /
             (linear - (variances / growth).sum());
  }
  return power;
}

}  // namespace

TiltPlan::TiltPlan(TailShape shape, Spectrum& array, std::optional<SkyPosition> target,
                   double cells, const CellNoise& typical)
    : shape_(shape),
      has_target_(target.has_value()),
      log_cells_(std::log(cells)),
      pulsars_(array.pulsars().size()) {
  if (shape != TailShape::earth_term && shape != TailShape::both_terms) return;
  // A target is listed many times, each with other polarisations.
  const std::size_t copies = shape == TailShape::both_terms ? 8 * block_size : block_size;
  list_patterns(array.pulsars(),
                target ? std::vector(copies, sky_frame(*target)) : distinct_directions(array));
  if (shape == TailShape::both_terms) list_sources(typical);
}

double TiltPlan::divergence(double place) const {
  // Closer together where most users look.
  return log_cells_ + 1 + place * (17 + 12 * place * place);
}

void TiltPlan::list_patterns(const std::vector<Pulsar>& pulsars,
                             const std::vector<SkyFrame>& frames) {
  patterns_.resize(frames.size() / block_size * pulsars_);
  for (std::size_t j = 0; j < pulsars_; ++j) {
    const Vector3 pulsar = unit_vector(pulsars[j].position);
    for (std::size_t d = 0; d < frames.size(); ++d) {
      const AntennaPattern pattern = antenna_pattern(frames[d], pulsar);
      BasisBlock& block = patterns_[d / block_size * pulsars_ + j];
      block.first[d % block_size] = static_cast<float>(pattern.plus);
      block.second[d % block_size] = static_cast<float>(pattern.cross);
    }
  }
}

/// Their powers give them their divergences in a typical cell, and roughly in all.
void TiltPlan::list_sources(const CellNoise& typical) {
  constexpr std::size_t each = sources_per_direction;
  // The list's mixture diverges less from noise than each source, by about the log of the number
  // that can be told apart.
  const double log_distinct = has_target_ ? 4.5 : 8;
  sources_.resize(directions() / block_size * each);
  for (std::size_t d = 0; d < directions(); ++d) {
    heed_stop();
    const Eigen::MatrixX2cd whitened = waves(typical, d).whitened;
    for (std::size_t k = 0; k < each; ++k) {
      const auto [strength, place, angle_turns] = even_sequence(d * each + k);
      const Eigen::Vector2cd unit = listed_polarisation(place, angle_turns);
      const double power =
          power_for(divergence(strength) + log_distinct, (whitened * unit).cwiseAbs2() / 2);
      std::size_t field = 0;
      for (const double value : {unit[0].real(), unit[1].real(), unit[1].imag(), power})
        sources_[d / block_size * each + k].fields[field++][d % block_size] =
            static_cast<float>(value);
    }
  }
}

Polarisations TiltPlan::waves(const CellNoise& cell, std::size_t direction) const {
  Polarisations made{.whitened = Eigen::MatrixX2cd(pulsars_, 2)};
  const BasisBlock* block = &patterns_[direction / block_size * pulsars_];
  for (Eigen::Index j = 0; j < made.whitened.rows(); ++j, ++block) {
    made.whitened(j, 0) = cell.gains()[j] * double{block->first[direction % block_size]};
    made.whitened(j, 1) = cell.gains()[j] * double{block->second[direction % block_size]};
  }
  Eigen::MatrixX2cd& mixed = made.mixed = made.whitened;
  if (cell.mixing().size() > 0) mixed = cell.mixing().lazyProduct(made.whitened);
  const double least = faintest_wave * mixed.norm();
  const auto normalise = [&](Eigen::Index column) {
    const double size = mixed.col(column).norm();
    for (auto* both : {&made.whitened, &mixed}) both->col(column) *= size > least ? 1 / size : 0;
  };
  normalise(0);
  const std::complex<double> overlap = mixed.col(0).dot(mixed.col(1));
  for (auto* both : {&made.whitened, &mixed}) both->col(1) -= overlap * both->col(0);
  normalise(1);
  return made;
}

Eigen::Vector2cd TiltPlan::amplitudes(std::size_t direction, std::size_t source) const {
  const ListedSources& listed = sources_[direction / block_size * sources_per_direction + source];
  const auto field = [&](ListedSources::Field name) -> double {
    return listed.fields[name][direction % block_size];
  };
  const std::complex second(field(ListedSources::second_re), field(ListedSources::second_im));
  return std::sqrt(field(ListedSources::power)) *
         Eigen::Vector2cd(field(ListedSources::first), second);
}

double TiltPlan::earth_terms_log_ratio(const CellNoise& cell, const Eigen::VectorXd& deviates,
                                       std::span<const float> variances) const {
  return log_ratio_of_earth_terms(SinglePrecisionCell(cell, deviates).with(patterns_), variances);
}

double TiltPlan::sources_log_ratio(const CellNoise& cell, const Eigen::VectorXd& deviates) const {
  return log_ratio_of_sources(SinglePrecisionCell(cell, deviates).with(patterns_), sources_);
}

}  // namespace cwswarm
