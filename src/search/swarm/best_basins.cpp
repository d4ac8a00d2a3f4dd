#include "search/swarm/best_basins.hpp"

#include <algorithm>
#include <cmath>

#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// From -1 to 1. Unlike the amplitudes themselves, it does not depend on the particle's axes.
float circularity(const Particle& particle) {
  using P = Particle;
  const auto& f = particle.fields;
  return 2 * (f[P::plus_re] * f[P::cross_im] - f[P::plus_im] * f[P::cross_re]);
}

bool same_basin(const Particle& a, const Particle& b) {
  float squared_chord = 0;
  for (const auto f : {Particle::direction_x, Particle::direction_y, Particle::direction_z})
    squared_chord += (a.fields[f] - b.fields[f]) * (a.fields[f] - b.fields[f]);
  return squared_chord < tuning::swarm::same_direction_rad * tuning::swarm::same_direction_rad &&
         a.table_row == b.table_row &&
         std::abs(circularity(a) - circularity(b)) <= tuning::swarm::same_circularity;
}

}  // namespace

void BestBasins::reset(std::size_t capacity) {
  capacity_ = capacity;
  members_.clear();
}

void BestBasins::admit(const Fitter& fitter, const Swarm& swarm) {
  for (std::size_t i = 0; i < swarm.size(); ++i) {
    if (members_.size() < capacity_ || fitter.value(swarm, i) > members_.back().value)
      admit(fitter.scored(swarm, i));
  }
}

void BestBasins::admit(const Scored& newcomer) {
  if (members_.empty() || newcomer.value > best().value + tuning::swarm::same_value) {
    finds_of_best_ = 1;
  } else if (newcomer.value > best().value - tuning::swarm::same_value) {
    ++finds_of_best_;
  }
  auto place = std::find_if(members_.begin(), members_.end(), [&](const Scored& member) {
    return same_basin(member.particle, newcomer.particle);
  });
  if (place != members_.end()) {
    if (newcomer.value <= place->value) return;
    *place = newcomer;
  } else {
    if (members_.size() == capacity_) members_.pop_back();
    place = members_.insert(members_.end(), newcomer);
  }
  for (; place != members_.begin() && place->value > (place - 1)->value; --place)
    std::iter_swap(place, place - 1);
}

}  // namespace cwswarm
