#include "search/sky_starts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cwswarm/model/antenna.hpp"
#include "search/fitter.hpp"
#include "search/tune.hpp"

namespace cwswarm {
namespace {

/// Point `index` of a sequence that fills the unit cube evenly, from whichever index it is read.
std::array<double, 3> even_sequence(std::size_t index) {
  constexpr double root = 1.2207440846057596;  // of x^4 = x + 1
  const double n = static_cast<double>(index) + 0.5;
  const auto fraction = [](double x) { return x - std::floor(x); };
  return {fraction(n / root), fraction(n / (root * root)), fraction(n / (root * root * root))};
}

/// A part of the sky to start in: a cap, with distances from its centre that crowd inward.
struct StartRegion {
  SkyFrame centre;
  double sign;  ///< -1 about the antipode
  double radius_rad;
  double crowding;
  double share;
};

std::vector<StartRegion> start_regions(const std::vector<Pulsar>& pulsars,
                                       const std::vector<double>& sensitivities) {
  std::vector<StartRegion> regions;
  const auto add_all = [&](double sign, double radius_rad, double crowding, double share, double power) {
    double total = 0;
    for (const double sensitivity : sensitivities) total += std::pow(sensitivity, power);
    for (std::size_t j = 0; j < pulsars.size(); ++j) {
      regions.push_back({sky_frame(pulsars[j].position), sign, radius_rad, crowding,
                         total > 0 ? share * std::pow(sensitivities[j], power) / total : 0});
    }
  };
  add_all(1, TUNE(PR, 0.209), TUNE(PC, 1.22), TUNE(PS, 0.55), TUNE(PP, 0.34));
  add_all(-1, TUNE(AR, 0.46), TUNE(AC, 1), TUNE(AS, 0.318), TUNE(AP, 0.748));
  return regions;
}

SkyPosition start_position(const std::vector<StartRegion>& regions, std::size_t index) {
  auto [which, outward, around] = even_sequence(index);
  for (const StartRegion& region : regions) {
    which -= region.share;
    if (which >= 0) continue;
    const double distance_rad = region.radius_rad * std::pow(outward, region.crowding) + 1e-3;
    const Vector3 across = std::cos(two_pi * around) * region.centre.east +
                           std::sin(two_pi * around) * region.centre.north;
    return sky_position(region.sign * std::cos(distance_rad) * region.centre.direction +
                        std::sin(distance_rad) * across);
  }
  return {.ra_rad = two_pi * around, .dec_rad = std::asin(2 * outward - 1)};
}

Vector3 vector_field(const Particle& particle, std::size_t first) {
  return {particle.fields[first], particle.fields[first + 1], particle.fields[first + 2]};
}

}  // namespace

std::vector<double> typical_sensitivities(Spectrum& spectrum, BinRange bins) {
  const std::size_t samples = spectrum.is_round() ? 1 : 7;
  std::vector<double> sums(spectrum.pulsars().size());
  for (std::size_t i = 0; i < samples; ++i) {
    const std::vector<Projection> slice = slice_at(spectrum, bins.first + (2 * i + 1) * bins.count / (2 * samples));
    double total = 0;
    for (const Projection& projection : slice) total += projection.metric.major;
    for (std::size_t j = 0; j < sums.size() && total > 0; ++j) sums[j] += slice[j].metric.major / total;
  }
  return sums;
}

std::vector<SkyFrame> spread_positions(const std::vector<Pulsar>& pulsars,
                                       const std::vector<double>& sensitivities, std::size_t count) {
  const std::vector<StartRegion> regions = start_regions(pulsars, sensitivities);
  std::vector<SkyFrame> frames;
  frames.reserve(count);
  for (std::size_t i = 0; i < count; ++i) frames.push_back(sky_frame(start_position(regions, i)));
  return frames;
}

SkyStarts::SkyStarts(const std::vector<Pulsar>& pulsars, const std::vector<SkyFrame>& positions, std::size_t count)
    : fixed_sky_(positions.empty()) {
  RandomStream random({}, Purpose::search);
  std::vector<Vector3> dirs; for (auto& p : pulsars) dirs.push_back(unit_vector(p.position));
  std::vector<std::complex<double>> f(dirs.size());
  for (std::size_t i = 0; i < count; ++i) {
    Particle particle = fixed_sky_ ? Fitter::fixed_particle() : particle_at(positions[i]);
    std::array<double, 4> polarisation{};
    random.fill_normal(polarisation);
    if (!fixed_sky_ && random.uniform() < TUNE(LIN, 0.867)) {
      double best = -1; std::complex<double> null;
      for (int m = 0; m < TUNE(LM, 6); ++m) {
        const SkyFrame& frame = positions[m == 0 ? i : random.bits() % count];
        std::size_t nearest = 0;
        for (std::size_t j = 0; j < dirs.size(); ++j) {
          auto a = antenna_pattern(frame, dirs[j]); f[j] = std::complex(a.plus, a.cross) / std::sqrt(a.plus*a.plus + a.cross*a.cross + 1e-30);
          if (std::abs(dot(dirs[j], frame.direction)) > std::abs(dot(dirs[nearest], frame.direction))) nearest = j;
        }
        for (int k = 0; k < TUNE(LK, 3); ++k) {
          const std::size_t j0 = random.uniform() < TUNE(LN, 0.11) ? nearest : random.bits() % dirs.size();
          double score = 0;
          for (auto& g : f) { const double x = (g.real() * f[j0].imag() - g.imag() * f[j0].real()) / TUNE(LW, 0.104); score += 1 / (1 + x * x); }
          if (score > best) { best = score; null = f[j0]; particle = particle_at(frame); }
        }
      }
      const double e = TUNE(E0, 0.0107) * std::pow(TUNE(ER, 5.7), random.uniform());
      const std::complex<double> off(e * TUNE(ERE, 1) * polarisation[0], e * polarisation[1]);
      const std::complex<double> ph = std::polar(1.0, random.uniform(0, two_pi));
      const std::complex<double> P = ph * (-null.imag() + off * null.real()), Q = ph * (null.real() + off * null.imag());
      polarisation = {P.real(), P.imag(), Q.real(), Q.imag()};
    }
    const double size = std::sqrt(std::inner_product(polarisation.begin(), polarisation.end(), polarisation.begin(), 0.0));
    for (std::size_t k = 0; k < polarisation.size(); ++k) {
      particle.fields[Particle::plus_re + k] = static_cast<float>(polarisation[k] / size);
    }
    particle.fields[Particle::t] = static_cast<float>(TUNE(T0, 0.387) * std::pow(random.uniform(), TUNE(TP, 2)));
    pool_.add(particle);
  }
}

void SkyStarts::shuffle(RandomStream& random) { next_ = random.bits() % pool_.blocks().size(); }

void SkyStarts::add_block(Swarm& swarm, std::int32_t slot, RandomStream& random) {
  const std::span<const ParticleBlock> pool = pool_.blocks();
  ParticleBlock& block = swarm.add_block(pool[next_], slot);
  next_ = (next_ + 1) % pool.size();
  const double phase = random.uniform(0, two_pi);
  const float c = std::cos(phase), s = std::sin(phase);
  for (std::size_t f : {Particle::plus_re, Particle::cross_re}) for (std::size_t l = 0; l < block_size; ++l) {
    const float re = block.fields[f][l], im = block.fields[f + 1][l];
    block.fields[f][l] = c * re - s * im; block.fields[f + 1][l] = s * re + c * im;
  }
}

Particle SkyStarts::neighbour(const Particle& parent, RandomStream& random) const {
  using P = Particle;
  const Particle noise = pool_[random.bits() % pool_.size()];
  Particle child = parent;
  child.fields[P::damping] = noise.fields[P::damping];
  if (random.uniform() < TUNE(FLIP, 1) && !fixed_sky_) {
    for (auto f : {P::direction_x, P::direction_y, P::direction_z, P::cross_re, P::cross_im}) child.fields[f] *= -1;
    child.fields[P::t] *= static_cast<float>(std::pow(TUNE(FT, 0.01), random.uniform()));
    return child;
  }
  const double size = random.uniform();
  for (std::size_t f = P::plus_re; f <= P::cross_im; ++f) {
    child.fields[f] += static_cast<float>(TUNE(MB, 0.7) * size) * noise.fields[f];
  }
  child.fields[P::t] *= static_cast<float>(random.uniform(TUNE(MT0, -0.5), TUNE(MT1, 2)));
  if (fixed_sky_) return child;
  const Vector3 jump = TUNE(MS, 0.6) * size * random.uniform() * vector_field(noise, P::axis_x);
  const Vector3 direction = normalised(vector_field(parent, P::direction_x) + jump);
  const Vector3 axis = vector_field(parent, P::axis_x);
  const Particle moved = particle_at({.direction = direction, .north = normalised(axis - dot(axis, direction) * direction)});
  std::copy_n(moved.fields.begin(), P::plus_re, child.fields.begin());
  return child;
}

}  // namespace cwswarm
