#include "search/swarm/sky_starts.hpp"

#include <cmath>
#include <numeric>

#include "core/stop.hpp"
#include "search/particle_moves.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

// These loops run over whole groups of pulsars, so that the compiler makes vectors of them.
using PulsarGroup = std::array<float, SkyStarts::group_size>;

PulsarGroup along(const SkyStarts::Directions& pulsars, Vector3 axis) {
  const auto x = static_cast<float>(axis.x);
  const auto y = static_cast<float>(axis.y);
  const auto z = static_cast<float>(axis.z);
  PulsarGroup parts{};
  for (std::size_t j = 0; j < parts.size(); ++j)
    parts[j] = x * pulsars.x[j] + y * pulsars.y[j] + z * pulsars.z[j];
  return parts;
}

/// Each pulsar's F+ + i Fx, scaled to size 1.
void set_phasors(const SkyStarts::Directions& pulsars, const SkyFrame& frame,
                 SkyStarts::Phasors& phasors) {
  const PulsarGroup north = along(pulsars, frame.north);
  const PulsarGroup east = along(pulsars, frame.east);
  for (std::size_t j = 0; j < north.size(); ++j) {
    const float scale = 1 / (north[j] * north[j] + east[j] * east[j] + 1e-20F);
    phasors.plus[j] = (north[j] * north[j] - east[j] * east[j]) * scale;
    phasors.cross[j] = -2 * north[j] * east[j] * scale;
  }
}

/// About how many pulsars are silent in the polarisation that silences one with this pattern. The
/// spare places of the last group add the same to every count.
float silent_count(std::span<const SkyStarts::Phasors> groups, std::complex<float> silenced) {
  constexpr auto silent =
      static_cast<float>(tuning::starts::silent_response * tuning::starts::silent_response);
  PulsarGroup counts{};
  for (const SkyStarts::Phasors& phasors : groups) {
    for (std::size_t j = 0; j < counts.size(); ++j) {
      const float response = phasors.plus[j] * silenced.imag() - phasors.cross[j] * silenced.real();
      counts[j] += silent / (silent + response * response);
    }
  }
  return std::accumulate(counts.begin(), counts.end(), 0.0F);
}

}  // namespace

SkyStarts::SkyStarts(SkySpread spread, double silencing_share, std::size_t blocks)
    : spread_(std::move(spread)), silencing_share_(silencing_share), pool_(blocks) {
  const std::vector<Vector3>& pulsars = spread_->pulsars();
  directions_.resize((pulsars.size() + group_size - 1) / group_size);
  phasors_.resize(directions_.size());
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    Directions& group = directions_[j / group_size];
    group.x[j % group_size] = static_cast<float>(pulsars[j].x);
    group.y[j % group_size] = static_cast<float>(pulsars[j].y);
    group.z[j % group_size] = static_cast<float>(pulsars[j].z);
  }
}

SkyStarts::SkyStarts(std::size_t blocks) : pool_(blocks) {}

void SkyStarts::shuffle(RandomStream& random) { next_ = random.bits() % pool_.size(); }

void SkyStarts::add_block(Swarm& swarm, std::int32_t table_row, RandomStream& random) {
  if (pool_[next_].empty()) pool_[next_] = make_block(next_);
  ParticleBlock& block = swarm.add_block(pool_[next_].blocks().front(), table_row);
  next_ = (next_ + 1) % pool_.size();
  const std::complex<float> turn = std::polar(1.0F, static_cast<float>(random.uniform(0, two_pi)));
  for (const std::size_t f : {Particle::plus_re, Particle::cross_re}) {
    for (std::size_t lane = 0; lane < block_size; ++lane) {
      const float real = block.fields[f][lane];
      const float imag = block.fields[f + 1][lane];
      block.fields[f][lane] = turn.real() * real - turn.imag() * imag;
      block.fields[f + 1][lane] = turn.imag() * real + turn.real() * imag;
    }
  }
}

Swarm SkyStarts::make_block(std::size_t block) {
  heed_stop();
  RandomStream random({}, Purpose::search, block);
  Swarm swarm;
  for (std::size_t index = block * block_size; swarm.size() < block_size; ++index) {
    Particle particle;
    if (random.uniform() < silencing_share_) {
      particle = silencing_particle(index, random);
    } else {
      particle = spread_ ? particle_at(spread_->position(index)) : particle_at_pole();
      set_polarisation(particle,
                       {{random.normal(), random.normal()}, {random.normal(), random.normal()}});
    }
    particle.fields[Particle::inverse_amplitude] = static_cast<float>(
        tuning::starts::largest_inverse_amplitude * std::pow(random.uniform(), 2));
    swarm.add(particle);
  }
  return swarm;
}

/// The best of a few tries at silencing many pulsars.
Particle SkyStarts::silencing_particle(std::size_t index, RandomStream& random) {
  float most = 0;
  SkyFrame best_frame;
  std::complex<double> silenced;
  for (std::size_t p = 0; p < tuning::starts::positions_tried; ++p) {
    const SkyFrame frame = spread_.value().position(index + p * pool_.size() * block_size);
    for (std::size_t g = 0; g < phasors_.size(); ++g)
      set_phasors(directions_[g], frame, phasors_[g]);
    for (std::size_t k = 0; k < tuning::starts::pulsars_tried; ++k) {
      const std::size_t j = random.bits() % spread_->pulsars().size();
      const Phasors& group = phasors_[j / group_size];
      const std::complex<float> pattern{group.plus[j % group_size], group.cross[j % group_size]};
      const float count = silent_count(phasors_, pattern);
      if (count <= most) continue;
      most = count;
      best_frame = frame;
      silenced = pattern;
    }
  }
  const double faintness = tuning::starts::least_ellipticity *
                           std::pow(tuning::starts::ellipticity_range, random.uniform());
  const std::complex<double> left_over = faintness * std::complex{random.normal(), random.normal()};
  Particle particle = particle_at(best_frame);
  set_polarisation(particle, {left_over * silenced.real() - silenced.imag(),
                              left_over * silenced.imag() + silenced.real()});
  return particle;
}

}  // namespace cwswarm
