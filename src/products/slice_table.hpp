#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/kernels.hpp"
#include "kernels/tuning.hpp"
#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// The bins that a search has visited, in the kernels' single precision. Each is a row of the
/// table.
class SliceTable {
 public:
  /// Empties the table. The kernels will see the data times `scale`. The isotropic stand-ins are
  /// made for `terms`.
  void reset(Spectrum& spectrum, double scale, PulsarTerms terms = PulsarTerms::maximised);

  /// Until the next reset, takes all bins from a fast transform that has been made already.
  void use_sweep() { is_swept_ = true; }

  /// Loads the bin if it is new. A stride above 0 takes it from Spectrum::swept_slice.
  std::int32_t row_of(std::size_t bin, std::size_t stride = 0);

  /// A row for a slice at or near this bin, which row_of does not know.
  std::int32_t add_row(std::size_t bin, Slice slice);

  [[nodiscard]] bool holds(std::size_t bin) const { return row_by_bin_[bin] >= 0; }
  [[nodiscard]] std::size_t bin(std::int32_t table_row) const { return entry(table_row).bin; }
  [[nodiscard]] double power(std::int32_t table_row) const { return entry(table_row).power; }

  /// A particle's amplitudes times this are seconds.
  [[nodiscard]] double amplitude_unit_s(std::int32_t table_row) const {
    return entry(table_row).unit_s;
  }

  /// A chi-square or a power from the kernels' units to the statistic's.
  [[nodiscard]] double unscaled(float power) const { return power * inverse_scale_squared_; }

  [[nodiscard]] std::span<const PulsarDatum> data() const { return data_; }
  [[nodiscard]] std::span<const PulsarDatum> data(std::int32_t table_row) const {
    return data().subspan(static_cast<std::size_t>(table_row) * slice_.size(), slice_.size());
  }

  /// For a spectrum that is not isotropic: data() with each metric made isotropic. That is a fair
  /// stand-in in the rows that are nearly isotropic.
  [[nodiscard]] std::span<const PulsarDatum> isotropic_data() const { return isotropic_data_; }
  [[nodiscard]] bool nearly_isotropic(
      std::int32_t table_row, double tolerance = tuning::descent::tolerable_anisotropy) const {
    return entry(table_row).anisotropy < tolerance;
  }

  /// What to add to a chi-square on the stand-ins, in the kernels' units, to estimate the true one.
  [[nodiscard]] float stand_in_offset(std::int32_t table_row) const {
    return entry(table_row).stand_in_offset;
  }

 private:
  struct Entry {
    std::size_t bin;
    double power;
    double unit_s;
    float anisotropy;  ///< the share by which the stand-ins may change a chi-square
    float stand_in_offset;
  };

  [[nodiscard]] const Entry& entry(std::int32_t table_row) const {
    return entries_[static_cast<std::size_t>(table_row)];
  }

  Spectrum* spectrum_ = nullptr;
  PulsarTerms terms_ = PulsarTerms::maximised;
  bool is_swept_ = false;
  double scale_ = 1;
  double inverse_scale_squared_ = 1;
  double inverse_sensitivity_ = 0;  ///< of the whole array, in the bin last loaded
  std::vector<Projection> slice_;
  std::vector<Entry> entries_;
  std::vector<PulsarDatum> data_;
  std::vector<PulsarDatum> isotropic_data_;
  std::vector<std::int32_t> row_by_bin_;
};

}  // namespace cwswarm
