#pragma once

#include "posterior/binary_space.hpp"

namespace cwswarm {

/// Where the samples of a posterior try to go; for Population::move.
class BinaryMoves {
 public:
  BinaryMoves(const BinarySpace& space, RandomStream& random) : space_(space), random_(random) {}

  /// Trials far above this S/N are costly and seldom kept, so most are turned down unseen.
  void expect_snr_below(double snr) { log_expected_snr_ = std::log(snr); }

  /// Also takes the tiny steps that stay on one fringe of a pulsar with a known phase.
  void follow_fringes() { follows_fringes_ = true; }

  std::span<const double> operator()(std::span<const BinaryPoint> points,
                                     std::span<BinaryPoint> trials);

 private:
  BinaryPoint propose(std::span<const BinaryPoint> points, std::size_t index);

  const BinarySpace& space_;
  RandomStream& random_;
  double log_expected_snr_ = 0;
  bool follows_fringes_ = false;
  std::vector<double> allowances_;
};

}  // namespace cwswarm
