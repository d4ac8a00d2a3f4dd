#include "search/sky_cover.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cwswarm/model/antenna.hpp"
#include "search/particle_moves.hpp"
#include "search/sky_spread.hpp"
#include "search/tune.hpp"

namespace cwswarm {
namespace {

/// The array's weighted antenna patterns at one position, made orthonormal (Gram-Schmidt).
class ResponseBasis {
 public:
  ResponseBasis(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities)
      : sensitivities_(sensitivities), first_(pulsars.size()), second_(pulsars.size()) {
    for (const Pulsar& pulsar : pulsars) directions_.push_back(unit_vector(pulsar.position));
  }

  /// Returns how evenly the array senses the two polarisations there, from 0 to 1.
  double move_to(const SkyFrame& position) {
    for (std::size_t j = 0; j < directions_.size(); ++j) {
      const AntennaPattern pattern = antenna_pattern(position, directions_[j]);
      first_[j] = sensitivities_[j] * pattern.plus;
      second_[j] = sensitivities_[j] * pattern.cross;
    }
    const double total = inner(first_, first_) + inner(second_, second_);
    const double first_size = normalise(first_);
    const double overlap = inner(first_, second_);
    for (std::size_t j = 0; j < directions_.size(); ++j) second_[j] -= overlap * first_[j];
    const double area = first_size * normalise(second_);
    return total > 0 ? 2 * area / total : 0;
  }

  /// In the layout of project_on_bases.
  std::vector<BasisBlock> at_all(const std::vector<SkyFrame>& positions) {
    const std::size_t count = directions_.size();
    std::vector<BasisBlock> bases((positions.size() + block_size - 1) / block_size * count);
    for (std::size_t i = 0; i < positions.size(); ++i) {
      move_to(positions[i]);
      for (std::size_t j = 0; j < count; ++j) {
        bases[i / block_size * count + j].first[i % block_size] = static_cast<float>(first_[j]);
        bases[i / block_size * count + j].second[i % block_size] = static_cast<float>(second_[j]);
      }
    }
    return bases;
  }

 private:
  static double inner(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }

  static double normalise(std::vector<double>& column) {
    const double size = std::sqrt(inner(column, column));
    const double scale = size > 0 ? 1 / size : 0;
    for (double& entry : column) entry *= scale;
    return size;
  }

  const std::vector<double>& sensitivities_;
  std::vector<Vector3> directions_;
  std::vector<double> first_;
  std::vector<double> second_;
};

/// Half of them lie where the array is nearly blind to one polarisation: there the basis turns
/// fast.
std::vector<SkyFrame> positions_to_try(ResponseBasis& basis, const SkySpread& spread,
                                       std::size_t count) {
  std::vector<std::pair<double, std::size_t>> by_evenness;
  for (std::size_t i = count / 2; i < 3 * count; ++i)
    by_evenness.emplace_back(basis.move_to(spread.position(i)), i);
  std::sort(by_evenness.begin(), by_evenness.end());
  std::vector<SkyFrame> positions;
  for (std::size_t i = 0; i < count / 2; ++i) {
    positions.push_back(spread.position(i));
    positions.push_back(spread.position(by_evenness[i].second));
  }
  return positions;
}

/// How well each basis matches number `which`: 2 minus the squared sines of the angles between
/// them.
void match_with(const std::vector<BasisBlock>& bases, std::size_t which,
                std::vector<float>& match) {
  std::vector<PulsarDatum> as_data(bases.size() * block_size / match.size());
  for (std::size_t j = 0; j < as_data.size(); ++j) {
    const BasisBlock& block = bases[which / block_size * as_data.size() + j];
    as_data[j] = {block.first[which % block_size], block.second[which % block_size]};
  }
  project_on_bases(bases, as_data, match);
  match[which] = 3;  // the best of all, even where the response has fewer than two dimensions
}

/// Takes the worst-matched position again and again.
std::vector<SkyFrame> choose_cover(ResponseBasis& basis, const std::vector<SkyFrame>& tried,
                                   double mismatch) {
  const std::vector<BasisBlock> bases = basis.at_all(tried);
  std::vector<SkyFrame> chosen;
  std::vector<float> best_match(tried.size());
  std::vector<float> match(tried.size());
  for (std::size_t worst = 0;
       best_match[worst] < 2 - mismatch || chosen.size() % block_size != 0;) {
    chosen.push_back(tried[worst]);
    match_with(bases, worst, match);
    float lowest = std::numeric_limits<float>::max();
    for (std::size_t i = 0; i < match.size(); ++i) {
      best_match[i] = std::max(best_match[i], match[i]);
      if (best_match[i] >= lowest) continue;
      lowest = best_match[i];
      worst = i;
    }
  }
  return chosen;
}

}  // namespace

SkyCover cover_sky(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
                   double mismatch) {
  ResponseBasis basis(pulsars, sensitivities);
  const double blocks =
      std::clamp(static_cast<double>(pulsars.size()) * TUNE(TRY, 8) / mismatch, 256.0, 2048.0);
  const std::size_t count = block_size * static_cast<std::size_t>(blocks);
  const std::vector<SkyFrame> tried = positions_to_try(
      basis, SkySpread(pulsars, sensitivities, {.near_pulsars = 0.45, .near_antipodes = 0.08}),
      count);
  const std::vector<SkyFrame> chosen = choose_cover(basis, tried, mismatch);

  SkyCover cover{.bases = basis.at_all(chosen)};
  std::vector<float> match(chosen.size());
  std::vector<std::uint32_t> order(chosen.size());
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    cover.particles.add(particle_at(chosen[i]));
    match_with(cover.bases, i, match);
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
