#include "search/pso/pso.hpp"

#include <algorithm>
#include <cmath>

#include "search/bin_bounds.hpp"
#include "search/candidate.hpp"
#include "search/particle_moves.hpp"
#include "search/pso/nelder_mead.hpp"

namespace cwswarm {
namespace {

constexpr double unevaluated = -std::numeric_limits<double>::infinity();

/// The statistic on the unit cube: frequency, then right ascension and declination unless they are
/// fixed, then the pulsar phases.
class CubeFitness {
 public:
  CubeFitness(Fitter& fitter, Spectrum& spectrum, BinRange bins,
              std::optional<SkyPosition> fixed_position)
      : fitter_(fitter),
        spectrum_(spectrum),
        bins_(bins),
        stride_(sweep_stride(spectrum.grid(), bins.count, 1)),
        fixed_position_(fixed_position),
        first_phase_(fixed_position ? 1 : 3),
        phase_count_(fitter.terms() == PulsarTerms::maximised ? spectrum.pulsars().size() : 0) {}

  [[nodiscard]] std::size_t dimensions() const { return first_phase_ + phase_count_; }

  /// Points outside the cube stay unevaluated.
  void operator()(std::span<Vertex> vertices) {
    swarm_.clear();
    inside_.clear();
    phases_turns_.resize((vertices.size() / block_size + 1) * block_size * phase_count_);
    for (Vertex& vertex : vertices) {
      vertex.value = unevaluated;
      if (std::all_of(vertex.point.begin(), vertex.point.end(),
                      [](float x) { return x >= 0 && x <= 1; }))
        add(vertex);
    }
    fit_given_phases(fitter_.problem(), swarm_.blocks(), phases_turns_);
    for (std::size_t i = 0; i < inside_.size(); ++i) {
      const double value = fitter_.value(swarm_, i);
      if (std::isfinite(value)) inside_[i]->value = value;
    }
  }

  [[nodiscard]] Candidate candidate(const std::vector<float>& point) const {
    std::vector<double> phases_rad;
    for (std::size_t j = 0; j < phase_count_; ++j)
      phases_rad.push_back(wrap_positive(two_pi * point[first_phase_ + j]));
    return coherent_candidate(spectrum_, bin(point), position(point), std::move(phases_rad));
  }

 private:
  [[nodiscard]] std::size_t bin(const std::vector<float>& point) const {
    const auto offset = static_cast<std::size_t>(point[0] * static_cast<double>(bins_.count));
    return bins_.first + std::min(offset, bins_.count - 1);
  }

  [[nodiscard]] SkyPosition position(const std::vector<float>& point) const {
    if (fixed_position_) return *fixed_position_;
    return {.ra_rad = wrap_positive(two_pi * point[1]), .dec_rad = pi * (point[2] - 0.5)};
  }

  void add(Vertex& vertex) {
    const std::size_t i = inside_.size();
    for (std::size_t j = 0; j < phase_count_; ++j) {
      phases_turns_[(i / block_size * phase_count_ + j) * block_size + i % block_size] =
          vertex.point[first_phase_ + j];
    }
    Particle particle =
        fixed_position_ ? particle_at_pole() : particle_at(sky_frame(position(vertex.point)));
    particle.table_row = fitter_.table().row_of(bin(vertex.point), stride_);
    swarm_.add(particle);
    inside_.push_back(&vertex);
  }

  Fitter& fitter_;
  Spectrum& spectrum_;
  BinRange bins_;
  std::size_t stride_;
  std::optional<SkyPosition> fixed_position_;
  std::size_t first_phase_;
  std::size_t phase_count_;
  Swarm swarm_;
  std::vector<float> phases_turns_;
  std::vector<Vertex*> inside_;
};

/// The flight rules and constants of the paper's authors.
class RingSwarm {
 public:
  RingSwarm(std::size_t particles, std::size_t dimensions, RandomStream& random)
      : now_(particles), velocities_(particles) {
    for (std::size_t i = 0; i < particles; ++i) {
      for (std::size_t k = 0; k < dimensions; ++k) {
        now_[i].point.push_back(static_cast<float>(random.uniform()));
        velocities_[i].push_back(static_cast<float>(random.uniform()) - now_[i].point[k]);
      }
      own_best_.push_back({now_[i].point, unevaluated});
    }
  }

  /// Evaluates every particle, and returns the best point so far.
  const Vertex& evaluate(CubeFitness& fitness) {
    constexpr std::size_t simplex_evaluations = 200;
    constexpr float simplex_size = 0.01F;
    fitness(now_);
    const double record = own_best_[leader_].value;
    for (std::size_t i = 0; i < now_.size(); ++i) {
      if (now_[i].value > own_best_[i].value) own_best_[i] = now_[i];
      if (own_best_[i].value > own_best_[leader_].value) leader_ = i;
    }
    if (own_best_[leader_].value > record) {
      own_best_[leader_] = maximise_by_simplex(std::ref(fitness), own_best_[leader_], simplex_size,
                                               simplex_evaluations);
    }
    return own_best_[leader_];
  }

  void fly(float inertia, RandomStream& random) {
    constexpr float acceleration = 2;
    constexpr float top_speed = 0.2F;
    constexpr float per_unit = acceleration / (1U << 24U);
    for (std::size_t i = 0; i < now_.size(); ++i) {
      const std::vector<float>& own = own_best_[i].point;
      const std::vector<float>& ring = ring_best(i).point;
      for (std::size_t k = 0; k < own.size(); ++k) {
        const std::uint64_t bits = random.bits();
        const float to_own = per_unit * static_cast<float>(static_cast<std::int32_t>(bits >> 40U));
        const float to_ring =
            per_unit * static_cast<float>(static_cast<std::int32_t>(bits & 0xFFFFFFU));
        float& x = now_[i].point[k];
        float& velocity = velocities_[i][k];
        velocity = inertia * velocity + to_own * (own[k] - x) + to_ring * (ring[k] - x);
        velocity = std::min(std::max(velocity, -top_speed), top_speed);
        x += velocity;
      }
    }
  }

 private:
  [[nodiscard]] const Vertex& ring_best(std::size_t i) const {
    const std::size_t count = own_best_.size();
    const Vertex* best = &own_best_[i];
    for (const std::size_t other : {(i + 1) % count, (i + count - 1) % count}) {
      if (own_best_[other].value > best->value) best = &own_best_[other];
    }
    return *best;
  }

  std::vector<Vertex> now_;
  std::vector<std::vector<float>> velocities_;
  std::vector<Vertex> own_best_;
  std::size_t leader_ = 0;
};

}  // namespace

Candidate paper_pso(Fitter& fitter, Spectrum& spectrum, BinRange bins,
                    const SearcherSettings& settings, RandomStream& random) {
  const bool full = fitter.terms() == PulsarTerms::maximised;
  const auto usual_particles =
      static_cast<std::size_t>(std::ceil((full ? 100 : 40) * settings.effort));
  const std::size_t particles = settings.particles > 0 ? settings.particles : usual_particles;
  const std::size_t steps = settings.iterations > 0 ? settings.iterations : (full ? 2000 : 1000);
  constexpr float first_inertia = 0.9F;
  constexpr float last_inertia = 0.5F;

  CubeFitness fitness(fitter, spectrum, bins, settings.fixed_position);
  RingSwarm swarm(particles, fitness.dimensions(), random);
  for (std::size_t step = 1; step < steps; ++step) {
    swarm.evaluate(fitness);
    const float progress = static_cast<float>(step) / static_cast<float>(steps);
    swarm.fly(first_inertia + progress * (last_inertia - first_inertia), random);
  }
  return fitness.candidate(swarm.evaluate(fitness).point);
}

}  // namespace cwswarm
