#include "search/sky_cover.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cwswarm/model/antenna.hpp"
#include "search/fitter.hpp"
#include "search/sky_starts.hpp"

namespace cwswarm {
namespace {

double inner(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void scale_to_unit_length(std::vector<double>& column) {
  const double size = std::sqrt(inner(column, column));
  for (double& entry : column) entry = size > 0 ? entry / size : 0;
}

/// For each position, an orthonormal basis of the weighted antenna patterns (Gram-Schmidt).
std::vector<BasisBlock> response_bases(const std::vector<Pulsar>& pulsars,
                                       const std::vector<double>& sensitivities,
                                       const std::vector<SkyFrame>& positions) {
  const std::size_t count = pulsars.size();
  std::vector<Vector3> directions;
  directions.reserve(count);
  for (const Pulsar& pulsar : pulsars) directions.push_back(unit_vector(pulsar.position));
  std::vector<BasisBlock> bases((positions.size() + block_size - 1) / block_size * count);
  std::vector<double> first(count);
  std::vector<double> second(count);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    for (std::size_t j = 0; j < count; ++j) {
      const AntennaPattern pattern = antenna_pattern(positions[i], directions[j]);
      first[j] = sensitivities[j] * pattern.plus;
      second[j] = sensitivities[j] * pattern.cross;
    }
    scale_to_unit_length(first);
    const double overlap = inner(first, second);
    for (std::size_t j = 0; j < count; ++j) second[j] -= overlap * first[j];
    scale_to_unit_length(second);
    for (std::size_t j = 0; j < count; ++j) {
      BasisBlock& block = bases[i / block_size * count + j];
      block.first.at(i % block_size) = static_cast<float>(first[j]);
      block.second.at(i % block_size) = static_cast<float>(second[j]);
    }
  }
  return bases;
}

}  // namespace

SkyCover cover_sky(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
                   double mismatch) {
  const std::size_t count = pulsars.size();
  const auto blocks = static_cast<std::size_t>(std::clamp(static_cast<double>(count) * 1.5 / mismatch, 128.0, 2048.0));
  const std::vector<SkyFrame> tried = spread_positions(pulsars, sensitivities, blocks * block_size);
  const std::vector<BasisBlock> bases = response_bases(pulsars, sensitivities, tried);

  // Take the worst-matched position again and again. With one basis as the data's real and imaginary
  // parts, the projection on another is 2 minus the squared sines of the angles between them.
  std::vector<SkyFrame> chosen;
  std::vector<float> best_match(tried.size());
  std::vector<float> match(tried.size());
  std::vector<PulsarDatum> as_data(count);
  for (std::size_t worst = 0; best_match[worst] < 2 - mismatch || chosen.size() % block_size != 0;) {
    chosen.push_back(tried[worst]);
    for (std::size_t j = 0; j < count; ++j) {
      const BasisBlock& block = bases[worst / block_size * count + j];
      as_data[j] = {block.first.at(worst % block_size), block.second.at(worst % block_size)};
    }
    project_on_bases(bases, as_data, match);
    match[worst] = 2;  // also where the response has fewer than two dimensions
    for (std::size_t i = 0; i < match.size(); ++i) best_match[i] = std::max(best_match[i], match[i]);
    worst = static_cast<std::size_t>(std::min_element(best_match.begin(), best_match.end()) - best_match.begin());
  }

  SkyCover cover{.bases = response_bases(pulsars, sensitivities, chosen)};
  for (const SkyFrame& frame : chosen) cover.particles.add(particle_at(frame));
  return cover;
}

}  // namespace cwswarm
