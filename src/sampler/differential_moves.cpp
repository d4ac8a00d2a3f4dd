#include "sampler/differential_moves.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cwswarm {
namespace {

/// Coarse uniform numbers from one word, since drawing a word costs as much as the rest of a step.
class RandomBits {
 public:
  explicit RandomBits(std::uint64_t bits) : bits_(bits) {}

  std::uint64_t take(std::size_t count) {
    const std::uint64_t taken = bits_ & ((std::uint64_t{1} << count) - 1);
    bits_ >>= count;
    return taken;
  }
  float uniform() { return static_cast<float>(take(8)) / 256; }

 private:
  std::uint64_t bits_;
};

/// A mask chooses the coordinates of a step. Those that lie this far apart share a bit.
constexpr std::size_t mask_bits = 32;

}  // namespace

DifferentialMoves::DifferentialMoves(std::vector<Coordinate> coordinates, RandomStream& random)
    : coordinates_(std::move(coordinates)), random_(random) {
  for (std::size_t k = 0; k < coordinates_.size(); ++k) {
    if (std::isfinite(coordinates_[k].high - coordinates_[k].low)) bounded_.push_back(k);
    periods_.push_back(coordinates_[k].is_periodic ? 1 : 0);
    if (coordinates_[k].is_screened) screened_ = k;
    if (!coordinates_[k].is_rugged) smooth_mask_ |= std::uint64_t{1} << k % mask_bits;
  }
}

void DifferentialMoves::step(const Points& samples, std::size_t index, std::span<double> trial) {
  RandomBits choices(random_.bits());
  const float kind = choices.uniform();
  // A fresh draw of one coordinate can reach a mode in which no sample is left.
  if (kind < 0.04F && !bounded_.empty()) {
    const std::size_t k = bounded_[choices.take(16) % bounded_.size()];
    trial[k] = random_.uniform(coordinates_[k].low, coordinates_[k].high);
    return;
  }
  // A whole difference jumps between modes, and a small part of it stays within one.
  float length = std::min(1.0F, std::exp(-2.5F + 2.8F * choices.uniform()));
  std::uint64_t mask = kind < 0.65F ? ~0ULL : choices.take(std::min(dimensions(), mask_bits));
  if (follows_fine_structure_) {
    const float fine_kind = choices.uniform();
    if (fine_kind < 0.25F) mask = smooth_mask_;
    if (fine_kind > 0.6F) length *= std::exp(-9 * choices.uniform());
  }
  RandomBits partners(random_.bits());
  const std::size_t others = samples.size() - 1;
  const auto other = [&] {
    const std::size_t place = partners.take(32) * others >> 32U;
    return samples[place + (place >= index ? 1 : 0)];
  };
  const std::span<const double> from = other();
  const std::span<const double> to = other();
  // Without branches, the compiler takes several coordinates at a time.
  for (std::size_t k = 0; k < trial.size(); ++k) {
    double difference = to[k] - from[k];
    difference -= periods_[k] * static_cast<int>(periods_[k] * 2 * difference);
    const double moved = trial[k] + length * difference;
    trial[k] = moved - periods_[k] * (static_cast<int>(periods_[k] * moved + 1) - 1);
  }
  for (std::size_t k = 0; mask != ~0ULL && k < trial.size(); ++k) {
    const std::array choice{samples[index][k], trial[k]};
    trial[k] = choice[mask >> k % mask_bits & 1U];
  }
}

/// The screen is delayed acceptance (Christen & Fox 2005): a trial must first pass a penalty, which
/// the second test then gives back.
std::optional<double> DifferentialMoves::propose(const Points& samples, std::size_t index,
                                                 std::span<double> trial) {
  const auto penalty = [&](std::span<const double> point) {
    return screened_ ? 2 * std::max(0.0, point[*screened_] - screen_) : 0;
  };
  step(samples, index, trial);
  const double rise = penalty(trial) - penalty(samples[index]);
  const double uniform = 1 - random_.uniform();
  if (rise > 0 && rise > -std::log(1 - random_.uniform())) return std::nullopt;
  // A trial that goes nowhere must not count as a move. Branches here would be mispredicted.
  const std::span<const double> start = samples[index];
  std::size_t changed = 0;
  std::size_t outside = 0;
  for (std::size_t k = 0; k < dimensions(); ++k) {
    changed += trial[k] != start[k] ? 1 : 0;
    outside += std::clamp(trial[k], coordinates_[k].low, coordinates_[k].high) != trial[k] ? 1 : 0;
  }
  if (changed == 0 || outside > 0) return std::nullopt;
  return rise - std::log(uniform);
}

}  // namespace cwswarm
