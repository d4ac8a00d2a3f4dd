#include "products/slice_table.hpp"

#include <algorithm>
#include <cmath>

#include "core/stop.hpp"

namespace cwswarm {
namespace {

/// Under an isotropic metric the axis is only a turn, which can go into the data.
PulsarDatum isotropic_datum(std::complex<double> whitened, std::complex<double> axis,
                            double weight) {
  // Spelled out, because std::complex checks every product for infinities.
  return {.whitened_re =
              static_cast<float>(whitened.real() * axis.real() - whitened.imag() * axis.imag()),
          .whitened_im =
              static_cast<float>(whitened.real() * axis.imag() + whitened.imag() * axis.real()),
          .weight = static_cast<float>(weight),
          .axis_ratio = 1,
          .axis_re = 1,
          .axis_im = 0};
}

/// The same best-fitting signal under an isotropic metric. Its gain keeps the mean chi-square to a
/// very large circle of any direction. A flat metric's narrow valleys are then as deep, but far
/// wider.
PulsarDatum made_isotropic(const PulsarDatum& datum) {
  const double ratio = datum.axis_ratio;
  const double along = datum.whitened_re;
  const double across = datum.whitened_im;
  const std::complex<double> signal(along, across / ratio);
  const double power = 2 * (ratio * along * along + across * across) / (1 + ratio);
  const double gain = power > 0 ? std::sqrt(power / std::norm(signal)) : 1;
  return isotropic_datum(gain * signal, {datum.axis_re, datum.axis_im}, datum.weight * gain);
}

/// The same product with any signal, under an isotropic metric of the same trace. The average over
/// the phases favours weak signals, for which that product is all that counts.
PulsarDatum made_isotropic_for_weak_signals(const PulsarDatum& datum) {
  const double gain = std::sqrt((1 + datum.axis_ratio * datum.axis_ratio) / 2);
  return isotropic_datum({datum.whitened_re / gain, datum.whitened_im * datum.axis_ratio / gain},
                         {datum.axis_re, datum.axis_im}, datum.weight * gain);
}

/// Taking a metric as isotropic changes a chi-square by a share of up to the square root of this.
double anisotropy_error_squared(const PulsarDatum& datum) {
  return (1.0 - datum.axis_ratio) * (1.0 - datum.axis_ratio) / datum.axis_ratio;
}

PulsarDatum general_datum(const Projection& projection, double scale, double weight) {
  // These lower limits keep the kernels' squares of blind directions inside single precision's
  // range.
  constexpr double least_weight = 1e-6;
  constexpr double least_axis_ratio = 1e-6;
  const Metric& metric = projection.metric;
  const double axis_ratio = metric.major > 0 ? metric.minor / metric.major : 1;
  return {.whitened_re = static_cast<float>(scale * projection.whitened.real()),
          .whitened_im = static_cast<float>(scale * projection.whitened.imag()),
          .weight = static_cast<float>(std::max(weight, least_weight)),
          .axis_ratio = static_cast<float>(std::clamp(axis_ratio, least_axis_ratio, 1.0)),
          .axis_re = static_cast<float>(metric.axis.real()),
          .axis_im = static_cast<float>(metric.axis.imag())};
}

double inverse_sensitivity(Slice slice) {
  double sum = 0;
  for (const Projection& projection : slice)
    sum += projection.metric.major * projection.metric.major;
  return sum > 0 ? 1 / std::sqrt(sum) : 0;
}

}  // namespace

void SliceTable::reset(Spectrum& spectrum, double scale, PulsarTerms terms) {
  for (const Entry& old : entries_) row_by_bin_[old.bin] = -1;
  row_by_bin_.resize(spectrum.grid().count, -1);
  entries_.clear();
  data_.clear();
  isotropic_data_.clear();
  slice_.resize(spectrum.pulsars().size());
  spectrum_ = &spectrum;
  terms_ = terms;
  is_swept_ = false;
  scale_ = scale;
  inverse_scale_squared_ = 1 / (scale * scale);
}

std::int32_t SliceTable::row_of(std::size_t bin, std::size_t stride) {
  if (holds(bin)) return row_by_bin_[bin];
  heed_stop();
  if (is_swept_) stride = 1;
  stride > 0 ? spectrum_->swept_slice(bin, stride, slice_) : spectrum_->slice(bin, slice_);
  return row_by_bin_[bin] = add_row(bin, slice_);
}

std::int32_t SliceTable::add_row(std::size_t bin, Slice slice) {
  // Isotropic metrics are the same in every bin.
  const bool isotropic = spectrum_->is_isotropic();
  if (entries_.empty() || !isotropic) inverse_sensitivity_ = inverse_sensitivity(slice);
  Entry added{.bin = bin, .unit_s = inverse_sensitivity_ / scale_};
  double anisotropy_errors = 0;
  for (const Projection& projection : slice) {
    added.power += std::norm(projection.whitened);
    const double weight = projection.metric.major * inverse_sensitivity_;
    if (isotropic) {
      data_.emplace_back() =
          isotropic_datum(scale_ * projection.whitened, projection.metric.axis, weight);
      continue;
    }
    data_.push_back(general_datum(projection, scale_, weight));
    const PulsarDatum& datum = data_.back();
    if (terms_ == PulsarTerms::averaged) {
      isotropic_data_.push_back(made_isotropic_for_weak_signals(datum));
      added.stand_in_offset += datum.power() - isotropic_data_.back().power();
      // A weak signal's error is in proportion to its power, of which each pulsar has weight^2.
      anisotropy_errors +=
          static_cast<double>(slice_.size()) * std::pow((1 - datum.axis_ratio) * weight, 2);
    } else {
      isotropic_data_.push_back(made_isotropic(datum));
      anisotropy_errors += anisotropy_error_squared(datum);
    }
  }
  added.anisotropy =
      static_cast<float>(std::sqrt(anisotropy_errors / static_cast<double>(slice_.size())));
  entries_.push_back(added);
  return static_cast<std::int32_t>(entries_.size()) - 1;
}

}  // namespace cwswarm
