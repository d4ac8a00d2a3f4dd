#include "likelihood/grid_kernel.hpp"

#include <utility>

namespace cwswarm {

GridKernel::GridKernel(PulsarTerms terms, Spectrum& data)
    : data_(data),
      problem_{.terms = terms, .isotropic = data.is_isotropic()},
      per_step_s_(1 / data.grid().step_hz) {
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
  std::vector<Projection> slice(directions_.size());
  for (std::size_t place = 0; place < bins_.count; ++place) {
    data_.swept_slice(bins_.first + place, 1, slice);
    for (const auto& [whitened, metric] : slice)
      sensitivities_[place] += (metric.major * metric.major + metric.minor * metric.minor) / 2;
  }
}

void GridKernel::evaluate(std::span<const TrialSource> binaries, double inverse_temperature,
                          std::span<double> log_ratios) {
  if (std::exchange(table_inverse_temperature_, inverse_temperature) != inverse_temperature) {
    table_.reset(data_, std::sqrt(inverse_temperature));
    for (std::size_t bin = bins_.first; bin < bins_.end(); ++bin) table_.row_of(bin, 1);
    problem_.pulsars = directions_;
    problem_.data = table_.data();
  }
  blocks_.resize((binaries.size() + block_size - 1) / block_size);
  for (std::size_t i = 0; i < blocks_.size() * block_size; ++i) {
    const auto& [sky, chirp, amplitudes] =
        std::get<Binary>(binaries[std::min(i, binaries.size() - 1)]);
    ParticleBlock& block = blocks_[i / block_size];
    const auto row = static_cast<std::int32_t>(place_of(chirp.frequency_hz));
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
  descend(problem_, blocks_, 0);
  const std::span<const double> power = data_.power().subspan(bins_.first);
  for (std::size_t i = 0; i < binaries.size(); ++i) {
    const ParticleBlock& block = blocks_[i / block_size];
    log_ratios[i] = (inverse_temperature * power[block.table_rows[i % block_size]] -
                     block.fields[Particle::chi_square][i % block_size]) /
                    2;
  }
}

}  // namespace cwswarm
