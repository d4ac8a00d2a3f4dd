#include "search/evolving/maxima.hpp"

#include <algorithm>
#include <numeric>

#include "search/evolving/evolving_tuning.hpp"

namespace cwswarm::evolving {

Binary placed_at(const SkyFrame& sky, const Binary& binary, double scatter,
                 const ArrayProducts& array, RandomStream& random) {
  std::vector<std::complex<double>> terms_s = array.earth_terms_s(binary);
  for (std::complex<double>& term_s : terms_s) {
    const double turn_rad = scatter * random.normal();
    term_s *= std::polar(std::exp(scatter / 2 * random.normal()), turn_rad);
  }
  return {sky, binary.chirp,
          array.fit_amplitudes(sky, track_of(binary.chirp, array.span_s()).cycles, terms_s)};
}

bool Maxima::same_place(const Binary& a, const Binary& b) const {
  // About the width of a maximum, in radians and in relative amplitude.
  const double width = 1 / std::sqrt(50 + tempering_.inverse_temperature * tempering_.power);
  const double floor_hz = ascent_.rate_floor_hz(a.chirp.frequency_hz);
  if (length(a.sky.direction - b.sky.direction) > width ||
      std::abs(a.chirp.frequency_hz - b.chirp.frequency_hz) * array_.span_s() > width ||
      std::abs(a.chirp.rate_hz - b.chirp.rate_hz) > 2 * width * (a.chirp.rate_hz + floor_hz)) {
    return false;
  }
  const Amplitudes other = amplitudes_along(a.sky, b);
  return std::norm(a.amplitudes.plus - other.plus) + std::norm(a.amplitudes.cross - other.cross) <=
         4 * width * width * (std::norm(other.plus) + std::norm(other.cross));
}

void Maxima::keep_best(std::vector<Climber>& climbers, std::size_t count) const {
  std::vector<std::size_t> order(climbers.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return climbers[i].value; });
  std::vector<Climber> kept;
  for (const std::size_t i : order) {
    if (kept.size() >= std::max<std::size_t>(count, 1)) break;
    const auto is_same = [&](const Climber& other) {
      return same_place(other.binary, climbers[i].binary);
    };
    if (std::ranges::none_of(kept, is_same)) kept.push_back(climbers[i]);
  }
  climbers = std::move(kept);
}

void Maxima::climb_from(const std::vector<Binary>& starts) {
  namespace tuned = tuning::evolving;
  std::vector<Climber> climbers;
  climbers.reserve(starts.size());
  for (const Binary& start : starts) climbers.push_back({start});
  auto count = static_cast<double>(starts.size());
  const auto stage = [&](int steps, double survival) {
    for (Climber& climber : climbers) ascent_.climb(climber, terrain_, tempering_, steps);
    count *= survival;
    keep_best(climbers, static_cast<std::size_t>(std::ceil(count)));
  };
  stage(tuned::first_steps, tuned::first_survival);
  stage(tuned::second_steps, tuned::second_survival);
  stage(last_steps_, 1);
  list_.insert(list_.end(), climbers.begin(), climbers.end());
  keep_best(list_, remembered_);
}

void Maxima::breed(std::size_t offspring, RandomStream& random) {
  const double span_s = array_.span_s();
  std::vector<Binary> starts;
  while (starts.size() < offspring) {
    const double rank = static_cast<double>(list_.size()) * std::pow(random.uniform(), 3);
    Binary child = list_[static_cast<std::size_t>(rank)].binary;
    const double boldness = std::pow(10, random.uniform(-1.2, 0));
    if (!terrain_.at_most_rate) {
      // Once the Earth term's own drift measures the mass, only small changes make sense.
      const double floor_hz = ascent_.rate_floor_hz(child.chirp.frequency_hz);
      const double spread =
          std::min(2 * boldness, 1 / std::abs(track_of(child.chirp, span_s).drift));
      const double rate_hz = (child.chirp.rate_hz + floor_hz) * std::exp(spread * random.normal());
      child = with_rate(child,
                        std::clamp(rate_hz - floor_hz, 0.0,
                                   terrain_.limits.most_rate_hz(child.chirp.frequency_hz)),
                        span_s);
    }
    child.chirp.frequency_hz += 0.15 * boldness * random.normal() / span_s;
    child.chirp = terrain_.limits.nearest(child.chirp);
    const double east_rad = 0.7 * boldness * random.normal();
    const double north_rad = 0.7 * boldness * random.normal();
    const SkyFrame sky = terrain_.fixed_sky ? child.sky : moved(child.sky, east_rad, north_rad);
    starts.push_back(placed_at(sky, child, random.uniform(), array_, random));
  }
  climb_from(starts);
}

void Maxima::refine(const Tempering& tempering, std::size_t count, double margin) {
  const double least = list_.front().value - margin;
  std::erase_if(list_, [&](const Climber& climber) { return climber.value < least; });
  list_.resize(std::min(list_.size(), count));
  tempering_ = tempering;
  for (Climber& climber : list_) {
    climber.restart();
    ascent_.climb(climber, terrain_, tempering_, 2 * last_steps_);
  }
  keep_best(list_, remembered_);
}

}  // namespace cwswarm::evolving
