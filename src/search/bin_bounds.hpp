#pragma once

#include <span>
#include <vector>

#include "kernels/kernels.hpp"
#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// A certain bound on a statistic in each bin of a range.
class BinBounds {
 public:
  /// 2Fp, which bounds every statistic that uses one frequency at a time.
  void set_to_power(Spectrum& spectrum, BinRange bins);

  /// The stride with which to load all the bins above `level`; see sweep_stride.
  [[nodiscard]] std::size_t stride_above(const FrequencyGrid& grid, double level) const;

  /// Whether they came from Spectrum::power, and not bin by bin.
  [[nodiscard]] bool is_swept() const { return is_swept_; }

  [[nodiscard]] BinRange bins() const { return bins_; }
  [[nodiscard]] double operator[](std::size_t bin) const { return bounds_[bin - bins_.first]; }
  [[nodiscard]] std::size_t highest_bin() const { return highest_bin_; }

 private:
  void find_highest();

  BinRange bins_;
  bool is_swept_ = false;
  std::size_t highest_bin_ = 0;
  std::vector<double> bounds_;
  std::vector<Projection> slice_;
};

/// A bound on the marginal statistic in one bin, for isotropic metrics and unscaled data.
double marginal_bound(std::span<const PulsarDatum> data);

/// Neighbouring bins that one exploration serves. The bound falls away from the anchor.
struct Peak {
  std::size_t anchor = 0;
  BinRange bins;
};

/// Shares out all the bins whose bound exceeds `level` among peaks, each within the reach of its
/// anchor. The highest comes first.
void find_peaks(const BinBounds& bounds, double level, std::span<const std::size_t> reach,
                std::vector<Peak>& peaks);

/// `stride` if one transform of the band at that stride costs less than summing this many bins
/// directly, and otherwise 0.
std::size_t sweep_stride(const FrequencyGrid& grid, std::size_t bin_count, std::size_t stride);

}  // namespace cwswarm
