#include "spectrum/spectrum.hpp"

#include <algorithm>
#include <stdexcept>

#include "spectrum/reduced_pulsar.hpp"

namespace cwswarm {

bool Spectrum::may_exceed(double level) {
  // The transform and the plain statistic round differently.
  constexpr double rounding = 1e-9;
  const std::span<const double> bound = power();
  return *std::max_element(bound.begin(), bound.end()) * (1 + rounding) > level;
}

WidebandData Spectrum::wideband() {
  throw std::logic_error("this spectrum holds single frequencies only");
}

std::unique_ptr<ArraySpectrum> ArraySpectrum::under_noise_draw(std::size_t /*draw*/) const {
  throw std::logic_error("this spectrum's noise is fixed");
}

ReducedPulsar Spectrum::free_noise(std::size_t /*pulsar*/) const {
  throw std::logic_error("this spectrum has no free noise");
}

std::vector<Projection> slice_at(Spectrum& spectrum, std::size_t bin) {
  std::vector<Projection> slice(spectrum.pulsars().size());
  spectrum.slice(bin, slice);
  return slice;
}

}  // namespace cwswarm
