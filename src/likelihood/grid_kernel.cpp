#include "likelihood/grid_kernel.hpp"

#include "spectrum/interpolated_slice.hpp"

namespace cwswarm {

GridKernel::GridKernel(PulsarTerms terms, Spectrum& data)
    : data_(data),
      problem_{.terms = terms, .isotropic = data.is_isotropic()},
      per_step_s_(1 / data.grid().step_hz),
      slice_(data.pulsars().size()) {
  for (const Pulsar& pulsar : data.pulsars()) {
    const auto [x, y, z] = unit_vector(pulsar.position);
    directions_.push_back({static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)});
  }
}

BinRange GridKernel::bins_of(LogRange band_hz) const {
  const std::size_t first = data_.grid().nearest_bin(band_hz.low);
  return {first, data_.grid().nearest_bin(band_hz.high) + 1 - first};
}

double GridKernel::highest_power(LogRange band_hz) {
  const BinRange bins = bins_of(band_hz);
  return std::ranges::max(data_.power().subspan(bins.first, bins.count));
}

void GridKernel::enter(LogRange band_hz) {
  bins_ = bins_of(band_hz);
  lowest_steps_ = static_cast<double>(data_.grid().first_multiple + bins_.first) - 0.5;
  last_place_ = static_cast<double>(bins_.count - 1);
  table_inverse_temperature_ = 0;
  sensitivities_.assign(bins_.count, 0);
  for (std::size_t place = 0; place < bins_.count; ++place) {
    data_.swept_slice(bins_.first + place, 1, slice_);
    for (const auto& [whitened, metric] : slice_)
      sensitivities_[place] += (metric.major * metric.major + metric.minor * metric.minor) / 2;
  }
}

void GridKernel::empty_table(double inverse_temperature) {
  // The metrics change with the frequency. At this S/N, half a bin starts to move a sky map.
  constexpr double snr_per_part = 50;
  constexpr double most_parts = 1024;
  table_inverse_temperature_ = inverse_temperature;
  table_.reset(data_, std::sqrt(inverse_temperature));
  const double power = std::ranges::max(data_.power().subspan(bins_.first, bins_.count));
  const double parts = 1 + std::floor(std::sqrt(inverse_temperature * power) / snr_per_part);
  parts_per_bin_ =
      data_.grid().oversample < least_interpolated_oversample ? 1 : std::min(parts, most_parts);
  rows_.assign(bins_.count * static_cast<std::size_t>(parts_per_bin_), -1);
  powers_.clear();
}

std::int32_t GridKernel::row_at(double frequency_hz) {
  const auto part = static_cast<std::size_t>(
      std::clamp((frequency_hz * per_step_s_ - lowest_steps_) * parts_per_bin_, 0.0,
                 static_cast<double>(rows_.size() - 1)));
  if (rows_[part] >= 0) return rows_[part];
  const double place = std::clamp(
      static_cast<double>(bins_.first) + (static_cast<double>(part) + 0.5) / parts_per_bin_ - 0.5,
      0.0, static_cast<double>(data_.grid().count - 1));
  powers_.push_back(interpolated_slice(data_, place, slice_));
  return rows_[part] = table_.add_row(static_cast<std::size_t>(place), slice_);
}

void GridKernel::evaluate(std::span<const TrialSource> binaries, double inverse_temperature,
                          std::span<double> log_ratios) {
  if (inverse_temperature != table_inverse_temperature_) empty_table(inverse_temperature);
  blocks_.resize((binaries.size() + block_size - 1) / block_size);
  for (std::size_t i = 0; i < blocks_.size() * block_size; ++i) {
    const auto& [sky, chirp, amplitudes] =
        std::get<Binary>(binaries[std::min(i, binaries.size() - 1)]);
    ParticleBlock& block = blocks_[i / block_size];
    const std::int32_t row = row_at(chirp.frequency_hz);
    block.table_rows[i % block_size] = row;
    std::size_t field = 0;
    const auto put = [&](auto... numbers) {
      ((block.fields[field++][i % block_size] = static_cast<float>(numbers)), ...);
    };
    const auto& [plus, cross] = amplitudes;
    const double per_size = 1 / std::sqrt(std::norm(plus) + std::norm(cross));
    put(sky.direction.x, sky.direction.y, sky.direction.z, sky.north.x, sky.north.y, sky.north.z);
    put(per_size * plus.real(), per_size * plus.imag(), per_size * cross.real(),
        per_size * cross.imag(), per_size * table_.amplitude_unit_s(row));
  }
  problem_.pulsars = directions_;
  problem_.data = table_.data();
  descend(problem_, blocks_, 0);
  for (std::size_t i = 0; i < binaries.size(); ++i) {
    const ParticleBlock& block = blocks_[i / block_size];
    log_ratios[i] = (inverse_temperature * powers_[block.table_rows[i % block_size]] -
                     block.fields[Particle::chi_square][i % block_size]) /
                    2;
  }
}

}  // namespace cwswarm
