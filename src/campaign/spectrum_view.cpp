#include "campaign/spectrum_view.hpp"

#include <numeric>

namespace cwswarm {

SpectrumView::SpectrumView(Spectrum& base)
    : base_(&base),
      pulsars_(base.pulsars()),
      index_in_base_(pulsars_.size()),
      turns_(pulsars_.size(), 1.0),
      base_slice_(pulsars_.size()) {
  std::iota(index_in_base_.begin(), index_in_base_.end(), std::size_t{0});
}

SpectrumView SpectrumView::without_pulsar(Spectrum& base, std::size_t pulsar) {
  SpectrumView view(base);
  view.pulsars_.erase(view.pulsars_.begin() + static_cast<std::ptrdiff_t>(pulsar));
  std::erase(view.index_in_base_, pulsar);
  return view;
}

SpectrumView SpectrumView::sky_scrambled(Spectrum& base, RandomKey key) {
  SpectrumView view(base);
  RandomStream random(key, Purpose::sky_scramble);
  for (Pulsar& pulsar : view.pulsars_) pulsar.position = random.isotropic_position();
  return view;
}

SpectrumView SpectrumView::phase_shifted(Spectrum& base, RandomKey key) {
  SpectrumView view(base);
  RandomStream random(key, Purpose::phase_shift);
  for (std::complex<double>& turn : view.turns_) turn = std::polar(1.0, random.uniform(0, two_pi));
  return view;
}

void SpectrumView::alter_into(std::span<Projection> out) const {
  for (std::size_t j = 0; j < pulsars_.size(); ++j) {
    out[j] = base_slice_[index_in_base_[j]];
    // The data are held along the metric's axes, so turning those turns data and noise together.
    out[j].metric.axis *= turns_[index_in_base_[j]];
  }
}

void SpectrumView::slice(std::size_t bin, std::span<Projection> out) {
  base_->slice(bin, base_slice_);
  alter_into(out);
}

void SpectrumView::swept_slice(std::size_t bin, std::size_t stride, std::span<Projection> out) {
  base_->swept_slice(bin, stride, base_slice_);
  alter_into(out);
}

WidebandData SpectrumView::wideband() {
  WidebandData all = base_->wideband();
  WidebandData data{all.basis};
  for (const std::size_t j : index_in_base_)
    data.pulsars.emplace_back(std::move(all.pulsars[j])).turn *= std::conj(turns_[j]);
  return data;
}

std::span<const double> SpectrumView::power() {
  if (pulsars_.size() == base_slice_.size()) return base_->power();
  for (std::size_t bin = subset_power_.size(); bin < grid().count; ++bin) {
    base_->swept_slice(bin, 1, base_slice_);
    double& sum = subset_power_.emplace_back(0);
    for (const std::size_t j : index_in_base_) sum += std::norm(base_slice_[j].whitened);
  }
  return subset_power_;
}

}  // namespace cwswarm
