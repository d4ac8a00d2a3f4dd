#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace cwswarm {

/// One trial wave in the reduced space, where the pulsar phases are no parameters.
///
/// It carries its own axes across the direction, so the sky has no poles. Its amplitudes are
/// (plus, cross) / inverse_amplitude with |plus|^2 + |cross|^2 = 1, so infinite amplitude is an
/// ordinary point. The kernels' formulas write inverse_amplitude as t.
struct Particle {
  enum Field : std::size_t {
    direction_x,
    direction_y,
    direction_z,
    axis_x,  ///< a unit vector across the direction; polarisations refer to it
    axis_y,
    axis_z,
    plus_re,
    plus_im,
    cross_re,
    cross_im,
    inverse_amplitude,
    damping,     ///< of the next Levenberg-Marquardt step
    chi_square,  ///< the bin's power minus the statistic
    progress,    ///< how much the chi-square fell in the last few steps
    field_count
  };

  std::array<float, field_count> fields{};
  std::int32_t table_row = 0;  ///< its frequency, as a row of the SliceTable
};

/// The same wave at another frequency.
inline Particle in_row(Particle particle, std::int32_t table_row) {
  particle.table_row = table_row;
  return particle;
}

/// The widest vector of any instruction set. Threads share out whole blocks.
inline constexpr std::size_t block_size = 16;

/// The nearest number of particles that fills one or more blocks.
inline std::size_t whole_blocks(double particles) {
  return block_size * static_cast<std::size_t>(std::max(1.0, std::round(particles / block_size)));
}

/// Particles field by field, so that each lies in one SIMD lane.
struct alignas(64) ParticleBlock {
  std::array<std::array<float, block_size>, Particle::field_count> fields;
  std::array<std::int32_t, block_size> table_rows;
};

/// A list of particles. Spare lanes of the last block repeat its first particle.
class Swarm {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  std::span<ParticleBlock> blocks() { return blocks_; }
  [[nodiscard]] std::span<const ParticleBlock> blocks() const { return blocks_; }

  void clear() {
    blocks_.clear();
    size_ = 0;
  }

  [[nodiscard]] float chi_square(std::size_t i) const {
    return blocks_[i / block_size].fields[Particle::chi_square][i % block_size];
  }
  [[nodiscard]] float progress(std::size_t i) const {
    return blocks_[i / block_size].fields[Particle::progress][i % block_size];
  }
  [[nodiscard]] std::int32_t table_row(std::size_t i) const {
    return blocks_[i / block_size].table_rows[i % block_size];
  }

  Particle operator[](std::size_t i) const {
    Particle particle{.table_row = table_row(i)};
    for (std::size_t f = 0; f < Particle::field_count; ++f) {
      particle.fields[f] = blocks_[i / block_size].fields[f][i % block_size];
    }
    return particle;
  }

  void add(const Particle& particle) {
    const std::size_t lane = size_++ % block_size;
    if (lane == 0) {
      ParticleBlock& block = blocks_.emplace_back();
      for (std::size_t f = 0; f < Particle::field_count; ++f) {
        block.fields[f].fill(particle.fields[f]);
      }
      block.table_rows.fill(particle.table_row);
      return;
    }
    for (std::size_t f = 0; f < Particle::field_count; ++f) {
      blocks_.back().fields[f][lane] = particle.fields[f];
    }
    blocks_.back().table_rows[lane] = particle.table_row;
  }

  /// Adds a whole block in one row. The spare lanes before it become particles.
  ParticleBlock& add_block(const ParticleBlock& block, std::int32_t table_row) {
    blocks_.push_back(block);
    blocks_.back().table_rows.fill(table_row);
    size_ = blocks_.size() * block_size;
    return blocks_.back();
  }

  /// Drops all but the particles with these numbers, which must rise.
  void keep(std::span<const std::uint32_t> numbers) {
    size_ = numbers.size();
    const std::size_t block_count = (size_ + block_size - 1) / block_size;
    for (std::size_t i = 0; i < block_count * block_size; ++i) {
      const std::size_t from = i < size_ ? numbers[i] : i / block_size * block_size;
      const ParticleBlock& source = blocks_[from / block_size];
      ParticleBlock& target = blocks_[i / block_size];
      for (std::size_t f = 0; f < Particle::field_count; ++f) {
        target.fields[f][i % block_size] = source.fields[f][from % block_size];
      }
      target.table_rows[i % block_size] = source.table_rows[from % block_size];
    }
    blocks_.resize(block_count);
  }

 private:
  std::vector<ParticleBlock> blocks_;
  std::size_t size_ = 0;
};

}  // namespace cwswarm
