#pragma once

#include <vector>

#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// A spectrum with its leakage undone. A strong signal's leakage is many times the noise, and would
/// move a sky map by many times its width.
///
/// Each datum becomes the least-squares amplitude, and power() is that fit's exact power. The
/// metrics stay isotropic, which misjudges only the noise, by a few per cent at most.
class LeakFreeSpectrum final : public Spectrum {
 public:
  explicit LeakFreeSpectrum(Spectrum& leaky);

  [[nodiscard]] const std::vector<Pulsar>& pulsars() const override { return leaky_.pulsars(); }
  [[nodiscard]] const FrequencyGrid& grid() const override { return leaky_.grid(); }
  [[nodiscard]] double reference_time_s() const override { return leaky_.reference_time_s(); }
  [[nodiscard]] bool is_isotropic() const override { return leaky_.is_isotropic(); }
  void slice(std::size_t bin, std::span<Projection> out) override;
  void swept_slice(std::size_t bin, std::size_t stride, std::span<Projection> out) override;
  std::span<const double> power() override { return power_; }

 private:
  void undo_leakage(std::size_t bin, std::span<Projection> slice) const;

  Spectrum& leaky_;
  std::vector<double> leakages_;
  std::vector<double> power_;
};

}  // namespace cwswarm
