#include "search/fitter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/antenna.hpp"
#include "search/particle_moves.hpp"

namespace cwswarm {
namespace {

std::array<float, 3> single_precision(Vector3 v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

/// A pulsar's direction in axes whose pole is the source. There its offset from the source keeps
/// all its digits in single precision, however small it is.
Vector3 seen_from_pole(const SkyFrame& source, Vector3 pulsar) {
  const Vector3 offset = pulsar - source.direction;
  const AntennaPattern pattern = antenna_pattern(source, pulsar);
  if (pattern.plus == 0 && pattern.cross == 0 && length(offset) < 1) return {0, 0, 1};
  return {dot(offset, source.north), -dot(offset, source.east), dot(pulsar, source.direction)};
}

/// Quickselect without a branch on the values, which a CPU could not predict.
float nth_highest(std::span<const float> values, std::size_t n, std::vector<float>& scratch) {
  scratch.resize(2 * values.size());
  const std::span<float> higher = std::span(scratch).first(values.size());
  const std::span<float> lower = std::span(scratch).last(values.size());
  for (;;) {
    const auto [low, high] = std::minmax(values.front(), values.back());
    const float pivot = std::clamp(values[values.size() / 2], low, high);
    std::size_t above = 0;
    std::size_t below = 0;
    for (const float value : values) {
      higher[above] = lower[below] = value;
      above += static_cast<std::size_t>(value > pivot);
      below += static_cast<std::size_t>(value < pivot);
    }
    if (n <= above) {
      values = higher.first(above);
    } else if (n > values.size() - below) {
      n -= values.size() - below;
      values = lower.first(below);
    } else {
      return pivot;
    }
  }
}

}  // namespace

Fitter::Fitter(const std::vector<Pulsar>& pulsars, const SearcherSettings& settings)
    : fixed_position_(settings.fixed_position) {
  problem_.fixed_sky = fixed_sky();
  problem_.threads = settings.threads;
  for (const Pulsar& pulsar : pulsars) {
    const Vector3 direction = unit_vector(pulsar.position);
    directions_.push_back(single_precision(
        fixed_position_ ? seen_from_pole(sky_frame(*fixed_position_), direction) : direction));
  }
}

void Fitter::start(PulsarTerms terms, Spectrum& spectrum, double typical_power) {
  problem_.terms = terms;
  problem_.isotropic = spectrum.is_isotropic();
  // The average over phases compares the data with the noise, so it has no free scale.
  const bool scalable = terms != PulsarTerms::averaged && typical_power > 0;
  table_.reset(spectrum, scalable ? 1 / std::sqrt(typical_power) : 1, terms);
}

const Problem& Fitter::problem() {
  problem_.pulsars = directions_;
  problem_.data = table_.data();
  return problem_;
}

/// One flat metric sends its whole block to the slower kernel.
void Fitter::group_by_isotropy(Swarm& swarm, double tolerance) {
  kept_.resize(swarm.size());
  std::iota(kept_.begin(), kept_.end(), 0);
  const auto nearly_isotropic = [&](std::uint32_t i) {
    return table_.nearly_isotropic(swarm.table_row(i), tolerance);
  };
  if (std::is_partitioned(kept_.begin(), kept_.end(), nearly_isotropic)) return;
  std::stable_partition(kept_.begin(), kept_.end(), nearly_isotropic);
  grouped_.clear();
  for (const std::uint32_t i : kept_) grouped_.add(swarm[i]);
  std::swap(swarm, grouped_);
}

Problem Fitter::problem_above(double least_power) {
  Problem strong = problem();
  strong.least_power = static_cast<float>(least_power / table_.unscaled(1));
  return strong;
}

void Fitter::descend_roughly(Swarm& swarm, int steps, double least_power, double tolerance) {
  Problem as_given = problem_above(least_power);
  if (isotropic()) return cwswarm::descend(as_given, swarm.blocks(), steps);
  group_by_isotropy(swarm, tolerance);
  Problem made_isotropic = as_given;
  made_isotropic.isotropic = true;
  made_isotropic.data = table_.isotropic_data();
  const auto nearly_isotropic = [&](const ParticleBlock& block) {
    return std::all_of(
        block.table_rows.begin(), block.table_rows.end(),
        [&](std::int32_t table_row) { return table_.nearly_isotropic(table_row, tolerance); });
  };
  const std::span<ParticleBlock> blocks = swarm.blocks();
  for (auto first = blocks.begin(); first != blocks.end();) {
    const bool rough = nearly_isotropic(*first);
    const auto end = std::find_if(first, blocks.end(), [&](const ParticleBlock& block) {
      return nearly_isotropic(block) != rough;
    });
    cwswarm::descend(rough ? made_isotropic : as_given, {first, end}, steps);
    for (; rough && first != end; ++first) {
      for (std::size_t lane = 0; lane < block_size; ++lane)
        first->fields[Particle::chi_square][lane] +=
            table_.stand_in_offset(first->table_rows[lane]);
    }
    first = end;
  }
}

Vector3 Fitter::nearest_pulsar(Vector3 direction) const {
  Vector3 nearest = -1 * direction;
  for (const auto& [x, y, z] : directions_) {
    if (dot({x, y, z}, direction) > dot(nearest, direction)) nearest = {x, y, z};
  }
  return nearest;
}

void Fitter::keep(Swarm& swarm, std::size_t count, float steps_ahead) {
  if (swarm.size() <= count) return;
  values_.resize(swarm.size());
  // Relative to one bin's power, so that a strong signal does not use up the digits.
  const double origin = table_.power(swarm.table_row(0));
  for (std::size_t i = 0; i < swarm.size(); ++i) {
    // The chi-square that is expected falls with the expected gain, but never below zero.
    const float chi_square = swarm.chi_square(i);
    const float gain = steps_ahead * swarm.progress(i);
    const float expected =
        gain > 0 && gain < 1e30F ? chi_square * (chi_square / (chi_square + gain)) : chi_square;
    values_[i] = static_cast<float>(
        std::max(-1e38, table_.power(swarm.table_row(i)) - origin - table_.unscaled(expected)));
  }
  const float last_kept = nth_highest(values_, count, ranked_);
  auto ties = static_cast<std::ptrdiff_t>(count) -
              std::ranges::count_if(values_, [&](float value) { return value > last_kept; });
  kept_.resize(swarm.size());
  std::size_t kept = 0;
  for (std::uint32_t i = 0; i < swarm.size(); ++i) {
    kept_[kept] = i;
    kept += values_[i] > last_kept ? 1 : 0;
    if (values_[i] == last_kept && ties-- > 0) ++kept;
  }
  swarm.keep(std::span(kept_).first(kept));
}

TrialWave Fitter::trial_wave(const Particle& particle) const {
  using P = Particle;
  const auto& f = particle.fields;
  const double unit_s = table_.amplitude_unit_s(particle.table_row) / f[P::inverse_amplitude];
  const std::complex<double> plus = unit_s * std::complex<double>(f[P::plus_re], f[P::plus_im]);
  const std::complex<double> cross = unit_s * std::complex<double>(f[P::cross_re], f[P::cross_im]);
  const std::size_t bin = table_.bin(particle.table_row);
  if (fixed_position_) return {bin, *fixed_position_, {plus, cross}};

  const SkyPosition position = sky_position(direction_of(particle));
  const SkyFrame frame = sky_frame(position);
  const Vector3 axis = axis_of(particle);
  // Polarisations turn twice as fast as their axes.
  const double turn_rad = 2 * std::atan2(-dot(axis, frame.east), dot(axis, frame.north));
  const double cosine = std::cos(turn_rad);
  const double sine = std::sin(turn_rad);
  return {bin, position, {cosine * plus - sine * cross, sine * plus + cosine * cross}};
}

}  // namespace cwswarm
