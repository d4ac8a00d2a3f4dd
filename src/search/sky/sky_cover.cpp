#include "search/sky/sky_cover.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/stop.hpp"
#include "model/antenna.hpp"
#include "search/particle_moves.hpp"
#include "search/sky/sky_spread.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// The array's weighted antenna patterns at one position, made orthonormal (Gram-Schmidt).
class ResponseBasis {
 public:
  ResponseBasis(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities)
      : sensitivities_(sensitivities), first_(pulsars.size()), second_(pulsars.size()) {
    for (const Pulsar& pulsar : pulsars) directions_.push_back(unit_vector(pulsar.position));
  }

  /// How evenly the array senses the two polarisations at a position, from 0 to 1.
  double evenness(const SkyFrame& position) {
    set_patterns(position);
    const double first = first_.squaredNorm();
    const double second = second_.squaredNorm();
    const double overlap = first_.dot(second_);
    const double area = std::sqrt(std::max(0.0, first * second - overlap * overlap));
    return first + second > 0 ? 2 * area / (first + second) : 0;
  }

  /// In the layout of project_on_bases.
  std::vector<BasisBlock> at_all(const std::vector<SkyFrame>& positions) {
    const std::size_t count = directions_.size();
    std::vector<BasisBlock> bases((positions.size() + block_size - 1) / block_size * count);
    for (std::size_t i = 0; i < positions.size(); ++i) {
      set_patterns(positions[i]);
      first_.normalize();
      second_ -= first_.dot(second_) * first_;
      second_.normalize();
      for (std::size_t j = 0; j < count; ++j) {
        bases[i / block_size * count + j].first[i % block_size] =
            static_cast<float>(first_.data()[j]);
        bases[i / block_size * count + j].second[i % block_size] =
            static_cast<float>(second_.data()[j]);
      }
    }
    return bases;
  }

 private:
  void set_patterns(const SkyFrame& position) {
    heed_stop();
    for (std::size_t j = 0; j < directions_.size(); ++j) {
      const AntennaPattern pattern = antenna_pattern(position, directions_[j]);
      first_.data()[j] = sensitivities_[j] * pattern.plus;
      second_.data()[j] = sensitivities_[j] * pattern.cross;
    }
  }

  const std::vector<double>& sensitivities_;
  std::vector<Vector3> directions_;
  Eigen::VectorXd first_;
  Eigen::VectorXd second_;
};

SkyFrame frame_beside(const SkyFrame& frame, std::complex<double> offset_rad) {
  return frame_towards(frame.direction + offset_rad.real() * frame.east +
                       offset_rad.imag() * frame.north);
}

/// Walks to where the polarisations are sensed least evenly, in ever smaller steps, and adds two
/// blocks of positions from the way. With few pulsars such a valley can be arcminutes wide.
void add_way_down(ResponseBasis& basis, SkyFrame frame, std::vector<SkyFrame>& positions) {
  double lowest = basis.evenness(frame);
  std::complex<double> step_rad = 0.03;
  for (std::size_t scale = 0; scale < block_size; ++scale, step_rad *= std::polar(0.75, 1.0)) {
    const SkyFrame centre = frame;
    for (const std::complex<double> way : {std::complex(1.0, 0.0), {0, 1}, {-1, 0}, {0, -1}}) {
      const SkyFrame probe = frame_beside(centre, way * step_rad);
      if (way.real() + way.imag() > 0) positions.push_back(probe);
      const double evenness = basis.evenness(probe);
      if (evenness >= lowest) continue;
      lowest = evenness;
      frame = probe;
    }
  }
}

/// Half of them lie where the array is nearly blind to one polarisation: there the basis turns
/// fast.
std::vector<SkyFrame> positions_to_try(ResponseBasis& basis, const SkySpread& spread,
                                       std::size_t count, std::size_t variant,
                                       std::size_t most_walks) {
  const std::size_t first = 3 * count * variant;
  std::vector<std::pair<double, std::size_t>> by_evenness;
  for (std::size_t i = first + count / 2; i < first + 3 * count; ++i)
    by_evenness.emplace_back(basis.evenness(spread.position(i)), i);
  const auto unused = by_evenness.begin() + static_cast<std::ptrdiff_t>(count / 2);
  std::nth_element(by_evenness.begin(), unused, by_evenness.end());
  std::sort(by_evenness.begin(), unused);
  std::vector<SkyFrame> positions;
  for (std::size_t i = 0; i < count / 2; ++i) {
    positions.push_back(spread.position(first + i));
    positions.push_back(spread.position(by_evenness[i].second));
  }
  constexpr double nearly_blind = 0.05;
  for (std::size_t i = 0; i < most_walks && by_evenness[i].first < nearly_blind; ++i) {
    add_way_down(basis, spread.position(by_evenness[i].second), positions);
  }
  return positions;
}

/// One of the bases as data: its two vectors are the real and imaginary parts. Its projection on
/// another basis is then 2 minus the squared sines of the angles between them.
std::vector<PulsarDatum> basis_as_data(const std::vector<BasisBlock>& bases, std::size_t which,
                                       std::size_t pulsars) {
  std::vector<PulsarDatum> data(pulsars);
  for (std::size_t j = 0; j < pulsars; ++j) {
    const BasisBlock& block = bases[which / block_size * pulsars + j];
    data[j] = {block.first[which % block_size], block.second[which % block_size]};
  }
  return data;
}

/// Grows a cover by taking the worst-matched of some positions again and again.
class GreedyCover {
 public:
  GreedyCover(ResponseBasis& basis, std::size_t pulsars, double mismatch)
      : basis_(basis), pulsars_(pulsars), mismatch_(mismatch) {}

  /// `tried` must fill whole blocks, and then so does the cover.
  void extend(const std::vector<SkyFrame>& tried) {
    const std::vector<BasisBlock> bases = basis_.at_all(tried);
    std::vector<float> best_match(tried.size());
    for (const std::vector<PulsarDatum>& data : chosen_data_)
      raise_matches(bases, data, best_match);
    for (;;) {
      const auto worst = std::ranges::find(
          best_match, Eigen::ArrayXf::Map(best_match.data(), std::ssize(best_match)).minCoeff());
      if (*worst >= 2 - mismatch_ && chosen.size() % block_size == 0) return;
      const auto which = static_cast<std::size_t>(worst - best_match.begin());
      chosen.push_back(tried[which]);
      chosen_data_.push_back(basis_as_data(bases, which, pulsars_));
      raise_matches(bases, chosen_data_.back(), best_match);
      *worst = 2;  // also where the response has fewer than two dimensions
    }
  }

  std::vector<SkyFrame> chosen;

 private:
  void raise_matches(const std::vector<BasisBlock>& bases, const std::vector<PulsarDatum>& data,
                     std::vector<float>& best_match) {
    match_.resize(best_match.size());
    project_on_bases(bases, data, match_);
    for (std::size_t i = 0; i < match_.size(); ++i)
      best_match[i] = std::max(best_match[i], match_[i]);
  }

  ResponseBasis& basis_;
  std::size_t pulsars_;
  double mismatch_;
  std::vector<std::vector<PulsarDatum>> chosen_data_;
  std::vector<float> match_;
};

/// Positions around those from `first` on, on the scale of each one's distance to its nearest.
std::vector<SkyFrame> positions_between(const std::vector<SkyFrame>& chosen, std::size_t first) {
  constexpr int around_each = 8;
  std::vector<SkyFrame> positions;
  for (std::size_t i = first; i < chosen.size(); ++i) {
    double nearest = -1;
    for (std::size_t k = 0; k < chosen.size(); ++k) {
      if (k != i) nearest = std::max(nearest, dot(chosen[k].direction, chosen[i].direction));
    }
    const double spacing_rad = std::sqrt(std::max(2 - 2 * nearest, 1e-8));
    for (int n = 0; n < around_each; ++n) {
      const std::complex<double> offset = std::polar(
          spacing_rad * (n % 2 == 0 ? 0.45 : 1), two_pi * n / around_each + static_cast<double>(i));
      positions.push_back(frame_beside(chosen[i], offset));
    }
  }
  return positions;
}

/// Wherever a pass still adds positions, the next looks between them.
std::vector<SkyFrame> choose_cover(ResponseBasis& basis, const SkySpread& spread, double mismatch,
                                   std::size_t variant, Thoroughness thoroughness) {
  const bool quick = thoroughness == Thoroughness::quick;
  const int most_passes = quick ? 0 : tuning::earth::most_passes;
  const std::size_t pulsars = spread.pulsars().size();
  const double blocks = std::clamp(static_cast<double>(pulsars) * 2 / mismatch, 128.0, 2048.0);
  const std::size_t count =
      block_size *
      static_cast<std::size_t>(quick ? blocks * tuning::earth::quick_trial_share : blocks);
  GreedyCover cover(basis, pulsars, mismatch);
  cover.extend(positions_to_try(basis, spread, count, variant,
                                quick ? tuning::earth::quick_walks : tuning::earth::most_walks));
  std::size_t settled = 0;
  for (int pass = 0;
       pass < most_passes && settled < cover.chosen.size() && cover.chosen.size() < count; ++pass) {
    const std::vector<SkyFrame> between = positions_between(cover.chosen, settled);
    settled = cover.chosen.size();
    cover.extend(between);
  }
  return cover.chosen;
}

/// Moves to the front the few positions that cover the others roughly, and returns their number.
std::size_t put_outline_first(ResponseBasis& basis, std::size_t pulsars, double mismatch,
                              std::vector<SkyFrame>& positions) {
  GreedyCover outline(basis, pulsars, mismatch);
  outline.extend(positions);
  std::stable_partition(positions.begin(), positions.end(), [&](const SkyFrame& position) {
    return std::any_of(outline.chosen.begin(), outline.chosen.end(), [&](const SkyFrame& chosen) {
      return length(chosen.direction - position.direction) == 0;
    });
  });
  return outline.chosen.size();
}

}  // namespace

SkyCover cover_sky(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
                   double mismatch, std::size_t variant, Thoroughness thoroughness) {
  ResponseBasis basis(pulsars, sensitivities);
  const SkySpread spread(pulsars, sensitivities,
                         {.near_pulsars = tuning::earth::near_pulsars,
                          .near_antipodes = tuning::earth::near_antipodes});
  std::vector<SkyFrame> chosen = choose_cover(basis, spread, mismatch, variant, thoroughness);
  const std::size_t outline_size = put_outline_first(basis, pulsars.size(), 4 * mismatch, chosen);

  SkyCover cover{.bases = basis.at_all(chosen), .outline_size = outline_size};
  std::vector<float> match(chosen.size());
  std::vector<std::uint32_t> order(chosen.size());
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    cover.particles.add(particle_at(chosen[i]));
    project_on_bases(cover.bases, basis_as_data(cover.bases, i, pulsars.size()), match);
    match[i] = 3;  // so that it sorts first, ahead of its neighbours
    std::iota(order.begin(), order.end(), 0);
    SkyCover::Neighbours& neighbours = cover.neighbours.emplace_back();
    std::partial_sort(order.begin(), order.begin() + 1 + std::ssize(neighbours), order.end(),
                      [&](std::uint32_t a, std::uint32_t b) {
                        return std::pair(match[a], a) > std::pair(match[b], b);
                      });
    std::copy_n(order.begin() + 1, neighbours.size(), neighbours.begin());
  }
  return cover;
}

}  // namespace cwswarm
