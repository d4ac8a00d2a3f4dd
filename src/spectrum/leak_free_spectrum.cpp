#include "spectrum/leak_free_spectrum.hpp"

#include <algorithm>

namespace cwswarm {

LeakFreeSpectrum::LeakFreeSpectrum(Spectrum& leaky) : leaky_(leaky) {
  // Beyond the default band one of the two parts fades away, and no isotropic metric serves.
  constexpr double most_leakage = 0.5;
  std::vector<Projection> data(leaky.pulsars().size());
  for (std::size_t bin = 0; bin < leaky.grid().count; ++bin) {
    const double leak = std::clamp(leaky.leakage(bin), -most_leakage, most_leakage);
    leaky.swept_slice(bin, 1, data);
    double real = 0;
    double imag = 0;
    for (const Projection& projection : data) {
      real += projection.whitened.real() * projection.whitened.real();
      imag += projection.whitened.imag() * projection.whitened.imag();
    }
    leakages_.push_back(leak);
    power_.push_back(real / (1 + leak) + imag / (1 - leak));
  }
}

void LeakFreeSpectrum::slice(std::size_t bin, std::span<Projection> out) {
  leaky_.slice(bin, out);
  undo_leakage(bin, out);
}

void LeakFreeSpectrum::swept_slice(std::size_t bin, std::size_t stride, std::span<Projection> out) {
  leaky_.swept_slice(bin, stride, out);
  undo_leakage(bin, out);
}

void LeakFreeSpectrum::undo_leakage(std::size_t bin, std::span<Projection> slice) const {
  const double to_real = 1 / (1 + leakages_[bin]);
  const double to_imag = 1 / (1 - leakages_[bin]);
  for (Projection& projection : slice) {
    projection.whitened = {to_real * projection.whitened.real(),
                           to_imag * projection.whitened.imag()};
  }
}

}  // namespace cwswarm
