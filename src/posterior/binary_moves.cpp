#include "posterior/binary_moves.hpp"

#include <limits>

namespace cwswarm {
namespace {

/// Coarse uniform numbers from one word, since drawing a word costs as much as the rest of a step.
class Choices {
 public:
  explicit Choices(std::uint64_t bits) : bits_(bits) {}

  std::uint64_t take(unsigned count) {
    const std::uint64_t taken = bits_ & ((std::uint64_t{1} << count) - 1);
    bits_ >>= count;
    return taken;
  }
  float uniform() { return static_cast<float>(take(8)) / 256; }

 private:
  std::uint64_t bits_;
};

constexpr std::uint64_t all_fields = (1U << BinaryPoint::field_count) - 1;
constexpr std::uint64_t fields_of_fringes =
    1U << BinaryPoint::longitude | 1U << BinaryPoint::sin_latitude |
    1U << BinaryPoint::log_frequency | 1U << BinaryPoint::log_mass;

}  // namespace

/// Differential evolution (ter Braak 2006): a step along the difference of two other samples has
/// the posterior's own scales and correlations.
BinaryPoint BinaryMoves::propose(std::span<const BinaryPoint> points, std::size_t index) {
  BinaryPoint trial = points[index];
  Choices choices(random_.bits());
  const float kind = choices.uniform();
  if (kind < 0.04F) {
    space_.redraw(trial, choices.take(16) % BinaryPoint::log_snr, random_);
    return trial;
  }
  // A whole difference jumps between modes, and a small part of it stays within one.
  float length = std::min(1.0F, std::exp(-2.5F + 2.8F * choices.uniform()));
  std::uint64_t chosen = kind < 0.65F ? all_fields : choices.take(BinaryPoint::field_count);
  if (follows_fringes_) {
    const float fringe_kind = choices.uniform();
    if (fringe_kind < 0.25F) chosen = all_fields & ~fields_of_fringes;
    if (fringe_kind > 0.6F) length *= std::exp(-9 * choices.uniform());
  }
  Choices partners(random_.bits());
  const auto other = [&]() -> const BinaryPoint& {
    const std::size_t place = partners.take(32) * (points.size() - 1) >> 32U;
    return points[place + (place >= index ? 1 : 0)];
  };
  const BinaryPoint& from = other();
  const BinaryPoint& to = other();
  for (std::size_t field = 0; field < BinaryPoint::field_count; ++field) {
    const double scale = static_cast<double>(chosen >> field & 1U) * length;
    double difference = to[field] - from[field];
    const bool is_angle = field < BinaryPoint::sin_latitude;
    if (is_angle) difference -= static_cast<int>(2 * difference);
    trial[field] += scale * difference;
    if (is_angle) trial[field] -= static_cast<int>(trial[field] + 1) - 1;
  }
  return trial;
}

/// Delayed acceptance (Christen & Fox 2005): a trial must first pass a penalty on its S/N alone,
/// which its allowance then gives back.
std::span<const double> BinaryMoves::operator()(std::span<const BinaryPoint> points,
                                                std::span<BinaryPoint> trials) {
  const auto penalty = [&](const BinaryPoint& point) {
    return 4 * std::max(0.0, point[BinaryPoint::log_snr] - log_expected_snr_);
  };
  const auto allowed_rise = [&] { return -2 * std::log(1 - random_.uniform()); };
  allowances_.resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    trials[i] = propose(points, i);
    const double rise = penalty(trials[i]) - penalty(points[i]);
    allowances_[i] = allowed_rise() + rise;
    // A trial that goes nowhere must not count as a move.
    if ((rise > 0 && rise > allowed_rise()) || trials[i].fields == points[i].fields)
      trials[i][BinaryPoint::cos_inclination] = std::numeric_limits<double>::infinity();
  }
  return allowances_;
}

}  // namespace cwswarm
