#include "spectrum/node_lattice.hpp"

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"

namespace cwswarm {
namespace {

constexpr double kernel_reach = NodeLattice::kernel_width / 2.0;

/// The exponential of a semicircle, with the steepness that suits twofold oversampling.
double semicircle_kernel(double offset) {
  constexpr double steepness = 2.3 * NodeLattice::kernel_width;
  const double inside = 1 - (offset / kernel_reach) * (offset / kernel_reach);
  return inside > 0 ? std::exp(steepness * (std::sqrt(inside) - 1)) : 0;
}

/// The next size of the form 2^a, 3 2^a, 5 2^a or 7 2^a, at which FFTW is quick.
std::size_t quick_fft_size(std::size_t least) {
  for (std::size_t scale = 2;; scale *= 2) {
    for (std::size_t factor = 4; factor < 8; ++factor) {
      if (factor * scale >= least) return factor * scale;
    }
  }
}

}  // namespace

std::int64_t NodeLattice::first_node(double time_s) const {
  return static_cast<std::int64_t>(std::ceil((time_s - reference_s) / spacing_s() - kernel_reach));
}

std::size_t NodeLattice::node_count(double first_s, double last_s) const {
  return static_cast<std::size_t>(first_node(last_s) - first_node(first_s)) + kernel_width + 1;
}

double NodeLattice::kernel(double time_s, std::int64_t node) const {
  return semicircle_kernel((time_s - reference_s) / spacing_s() - static_cast<double>(node));
}

double NodeLattice::gain(double frequency_hz) const {
  // The defining sum at the time of a node.
  double sum = 1;
  for (int node = 1; node < kernel_reach; ++node) {
    sum += 2 * semicircle_kernel(node) * std::cos(two_pi * frequency_hz * spacing_s() * node);
  }
  return sum;
}

double NodeLattice::phase_rad(std::size_t bin, std::int64_t node) const {
  const auto size = static_cast<std::int64_t>(fft_size);
  const auto multiple = static_cast<std::int64_t>(grid.first_multiple + bin);
  const std::int64_t steps = (node % size + size) * multiple % size;
  return two_pi * static_cast<double>(steps) / static_cast<double>(size);
}

NodeLattice node_lattice(const FrequencyGrid& grid, double first_s, double last_s) {
  // Up to one bin beyond the grid, where the band that the user asked for may end.
  const std::size_t multiples =
      std::max(grid.first_multiple + grid.count,
               static_cast<std::size_t>(std::ceil(grid.signal_hz / grid.step_hz)));
  return {.grid = grid,
          .first_epoch_s = first_s,
          .reference_s = (first_s + last_s) / 2,
          .fft_size = quick_fft_size(4 * multiples)};
}

}  // namespace cwswarm
