#include "search/swarm/sky_starts.hpp"

#include <cmath>

#include "core/stop.hpp"
#include "model/antenna.hpp"
#include "search/particle_moves.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// Each pulsar's F+ + i Fx, scaled to size 1.
std::vector<std::complex<double>> pattern_phasors(const std::vector<Vector3>& pulsars,
                                                  const SkyFrame& frame) {
  std::vector<std::complex<double>> phasors;
  phasors.reserve(pulsars.size());
  for (const Vector3& pulsar : pulsars) {
    const auto [plus, cross] = antenna_pattern(frame, pulsar);
    const double size = std::sqrt(plus * plus + cross * cross);
    phasors.push_back(size > 0 ? std::complex(plus, cross) / size : 1);
  }
  return phasors;
}

/// About how many pulsars are silent in the polarisation that silences one with this pattern.
double silent_count(const std::vector<std::complex<double>>& phasors,
                    std::complex<double> silenced) {
  double count = 0;
  for (const std::complex<double>& phasor : phasors) {
    const double response = phasor.real() * silenced.imag() - phasor.imag() * silenced.real();
    count +=
        tuning::starts::silent_response * tuning::starts::silent_response /
        (tuning::starts::silent_response * tuning::starts::silent_response + response * response);
  }
  return count;
}

}  // namespace

SkyStarts::SkyStarts(SkySpread spread, double silencing_share, std::size_t blocks)
    : spread_(std::move(spread)), silencing_share_(silencing_share), pool_(blocks) {}

SkyStarts::SkyStarts(std::size_t blocks) : pool_(blocks) {}

void SkyStarts::shuffle(RandomStream& random) { next_ = random.bits() % pool_.size(); }

void SkyStarts::add_block(Swarm& swarm, std::int32_t slot, RandomStream& random) {
  if (pool_[next_].empty()) pool_[next_] = make_block(next_);
  ParticleBlock& block = swarm.add_block(pool_[next_].blocks().front(), slot);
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

Swarm SkyStarts::make_block(std::size_t block) const {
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
Particle SkyStarts::silencing_particle(std::size_t index, RandomStream& random) const {
  double most = 0;
  SkyFrame best_frame;
  std::complex<double> silenced;
  for (std::size_t p = 0; p < tuning::starts::positions_tried; ++p) {
    const SkyFrame frame = spread_.value().position(index + p * pool_.size() * block_size);
    const std::vector<std::complex<double>> phasors = pattern_phasors(spread_->pulsars(), frame);
    for (std::size_t k = 0; k < tuning::starts::pulsars_tried; ++k) {
      const std::complex<double> pattern = phasors[random.bits() % phasors.size()];
      const double count = silent_count(phasors, pattern);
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
