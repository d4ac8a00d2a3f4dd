#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <stdexcept>

#include "campaign/study.hpp"
#include "spectrum/dft_spectrum.hpp"

namespace cwswarm::testing {

inline constexpr EvenSampling paper_sampling;

/// ipta12 from 5 to 30 nHz.
inline SearchedArray narrow_ipta12() {
  return {built_in_array("ipta12").value(), band_grid(paper_sampling.span_s(), 32, 5e-9, 3e-8),
          paper_sampling.span_s()};
}

inline std::unique_ptr<ArraySpectrum> spectrum_of(const SearchedArray& array) {
  return make_dft_spectrum(array.pulsars, paper_sampling, array.grid);
}

inline Injection virgo_injection(Strength strength) {
  const Source virgo = virgo_source();
  return {.ra_rad = virgo.position.ra_rad,
          .dec_rad = virgo.position.dec_rad,
          .frequency_hz = virgo.frequency_hz,
          .cos_inclination = virgo.cos_inclination,
          .psi_rad = virgo.psi_rad,
          .phi0_rad = virgo.phi0_rad,
          .strength = strength};
}

/// Where a column starts in a row; with no path, the row's length.
inline std::size_t column_offset(const CampaignDescription& description,
                                 const std::string& path = "") {
  std::size_t offset = 0;
  for (const Column& column : description.columns) {
    if (column.path == path) return offset;
    offset += std::max<std::size_t>(column.width, 1);
  }
  if (!path.empty()) throw std::out_of_range(path);
  return offset;
}

struct JobRow {
  bool kept = false;
  std::vector<double> values;

  /// For comparing rows that hold NaN.
  [[nodiscard]] std::vector<std::uint64_t> bits() const {
    std::vector<std::uint64_t> all(values.size());
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = std::bit_cast<std::uint64_t>(values[i]);
    return all;
  }
};

inline JobRow run_job(Campaign& campaign, JobKey job) {
  JobRow row{.values = std::vector<double>(column_offset(campaign.description()))};
  row.kept = campaign.run(job, row.values);
  return row;
}

}  // namespace cwswarm::testing
