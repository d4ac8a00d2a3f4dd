#include "search/elite.hpp"

#include <algorithm>
#include <cmath>

#include "search/tune.hpp"

namespace cwswarm {
namespace {

/// Near on the sky, with like polarisation and amplitude. Nearby particles have nearly the same
/// axes only if they started alike, so this compares what does not depend on the axes.
bool same_basin(const Particle& a, const Particle& b) {
  using P = Particle;
  float chord_squared = 0;
  for (const std::size_t f : {P::direction_x, P::direction_y, P::direction_z}) {
    chord_squared += (a.fields[f] - b.fields[f]) * (a.fields[f] - b.fields[f]);
  }
  const float near_rad = TUNE(NEAR, 0.04);
  if (chord_squared > near_rad * near_rad) return false;
  const auto circularity = [](const Particle& p) {
    return 2 * (p.fields[P::plus_re] * p.fields[P::cross_im] - p.fields[P::plus_im] * p.fields[P::cross_re]);
  };
  return std::abs(circularity(a) - circularity(b)) < TUNE(CIRC, 0.1);
}

}  // namespace

void Elite::reset(std::size_t capacity, std::size_t bin_reach) {
  capacity_ = capacity;
  bin_reach_ = bin_reach;
  members_.clear();
}

void Elite::admit(Fitter& fitter, const Swarm& swarm) {
  for (std::size_t i = 0; i < swarm.size(); ++i) {
    if (members_.size() < capacity_ || fitter.value(swarm, i) > members_.back().value) {
      admit(fitter.table(), fitter.scored(swarm, i));
    }
  }
}

void Elite::admit(const SliceTable& table, const Scored& newcomer) {
  const std::size_t bin = table.bin(newcomer.particle.slot);
  auto place = std::find_if(members_.begin(), members_.end(), [&](const Member& member) {
    const std::size_t other = table.bin(member.particle.slot);
    return std::max(bin, other) - std::min(bin, other) <= bin_reach_ &&
           same_basin(member.particle, newcomer.particle);
  });
  if (place != members_.end()) {
    ++place->finds;
    if (newcomer.value <= place->value) return;
    *place = {newcomer, place->finds};
  } else {
    if (members_.size() == capacity_) members_.pop_back();
    place = members_.insert(members_.end(), {newcomer});
  }
  for (; place != members_.begin() && place->value > (place - 1)->value; --place) {
    std::iter_swap(place, place - 1);
  }
}

}  // namespace cwswarm
