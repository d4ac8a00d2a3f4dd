#include "search/slice_table.hpp"

#include <algorithm>
#include <cmath>

namespace cwswarm {
namespace {

PulsarDatum round_datum(const Projection& projection, double scale, double weight) {
  // Under a round metric the axis is only a turn, which can go into the data.
  const std::complex<double> whitened = scale * projection.whitened * projection.metric.axis;
  return {.whitened_re = static_cast<float>(whitened.real()),
          .whitened_im = static_cast<float>(whitened.imag()),
          .weight = static_cast<float>(weight),
          .roundness = 1,
          .axis_re = 1,
          .axis_im = 0};
}

PulsarDatum general_datum(const Projection& projection, double scale, double weight) {
  // These floors keep the kernels' squares of blind directions inside single precision's range.
  constexpr double least_weight = 1e-6;
  constexpr double least_roundness = 1e-6;
  const Metric& metric = projection.metric;
  const double roundness = metric.major > 0 ? metric.minor / metric.major : 1;
  return {.whitened_re = static_cast<float>(scale * projection.whitened.real()),
          .whitened_im = static_cast<float>(scale * projection.whitened.imag()),
          .weight = static_cast<float>(std::max(weight, least_weight)),
          .roundness = static_cast<float>(std::clamp(roundness, least_roundness, 1.0)),
          .axis_re = static_cast<float>(metric.axis.real()),
          .axis_im = static_cast<float>(metric.axis.imag())};
}

}  // namespace

void SliceTable::reset(Spectrum& spectrum, double scale) {
  for (const Entry& old : entries_) slot_by_bin_[old.bin] = -1;
  slot_by_bin_.resize(spectrum.grid().count, -1);
  entries_.clear();
  data_.clear();
  slice_.resize(spectrum.pulsars().size());
  spectrum_ = &spectrum;
  scale_ = scale;
  inverse_scale_squared_ = 1 / (scale * scale);
}

std::int32_t SliceTable::slot_of(std::size_t bin, std::size_t stride) {
  if (holds(bin)) return slot_by_bin_[bin];
  stride > 0 ? spectrum_->swept_slice(bin, stride, slice_) : spectrum_->slice(bin, slice_);

  double power = 0;
  double sensitivity_squared = 0;
  for (const Projection& projection : slice_) {
    power += std::norm(projection.whitened);
    sensitivity_squared += projection.metric.major * projection.metric.major;
  }
  const double inverse_sensitivity =
      sensitivity_squared > 0 ? 1 / std::sqrt(sensitivity_squared) : 0;
  const bool round = spectrum_->is_round();
  for (const Projection& projection : slice_) {
    const double weight = projection.metric.major * inverse_sensitivity;
    data_.push_back(round ? round_datum(projection, scale_, weight)
                          : general_datum(projection, scale_, weight));
  }
  slot_by_bin_[bin] = static_cast<std::int32_t>(entries_.size());
  entries_.push_back({.bin = bin, .power = power, .unit_s = inverse_sensitivity / scale_});
  return slot_by_bin_[bin];
}

}  // namespace cwswarm
