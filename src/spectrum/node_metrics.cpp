#include "spectrum/node_metrics.hpp"

#include <algorithm>
#include <cmath>

#include "core/stop.hpp"
#include "spectrum/real_fft.hpp"

// With e_n = exp(-2 pi i f t_n), a tone of amplitude s has the squared S/N
// (|s|^2 e^H Q e + Re(conj(s)^2 e^T Q e)) / 2. The first form sums Q along its diagonals and the
// second along its antidiagonals, so two transforms give the metric at all frequencies.
namespace cwswarm {
namespace {

/// Times count from the pulsar's first node here, and the kernel's gain is still in.
struct RawMetric {
  double axis_rad = 0;
  double major_squared = 0;
  double minor_squared = 0;
};

std::vector<RawMetric> metrics_by_transform(const NodeLattice& lattice,
                                            std::span<const double> covariance, std::size_t nodes) {
  const auto [diagonals, antidiagonals] = diagonal_sums(covariance, nodes);
  RealFft fft(lattice.fft_size);
  const auto transformed = [&](const std::vector<double>& sums) {
    std::vector<double> folded(fft.size());
    for (std::size_t i = 0; i < sums.size(); ++i) folded[i % fft.size()] += sums[i];
    const auto band = fft(folded).subspan(lattice.grid.first_multiple, lattice.grid.count);
    return std::vector<std::complex<double>>(band.begin(), band.end());
  };
  const std::vector<std::complex<double>> isotropic = transformed(diagonals);
  const std::vector<std::complex<double>> skew = transformed(antidiagonals);
  std::vector<RawMetric> metrics(lattice.grid.count);
  for (std::size_t bin = 0; bin < metrics.size(); ++bin) {
    metrics[bin] = {.axis_rad = std::arg(skew[bin]) / 2,
                    .major_squared = (isotropic[bin].real() + std::abs(skew[bin])) / 2,
                    .minor_squared = (isotropic[bin].real() - std::abs(skew[bin])) / 2};
  }
  return metrics;
}

/// From the factor that also makes the noise, and as sums of squares: so the whitened noise has
/// unit variance however blind the pulsar is.
RawMetric metric_by_factor(const NodeLattice& lattice, const NodeFactor& factor, std::size_t bin) {
  std::vector<double> cosines(factor.nodes());
  std::vector<double> sines(factor.nodes());
  for (std::size_t n = 0; n < factor.nodes(); ++n) {
    const double phase = lattice.phase_rad(bin, static_cast<std::int64_t>(n));
    cosines[n] = std::cos(phase);
    sines[n] = -std::sin(phase);
  }
  std::vector<double> real(factor.rank());
  std::vector<double> imaginary(factor.rank());
  std::vector<double> scratch(factor.nodes());
  factor.multiply_transposed(cosines, real, scratch);
  factor.multiply_transposed(sines, imaginary, scratch);

  std::complex<double> skew;
  for (std::size_t k = 0; k < factor.rank(); ++k) {
    skew += std::complex(real[k], imaginary[k]) * std::complex(real[k], imaginary[k]);
  }
  RawMetric metric{.axis_rad = std::arg(skew) / 2};
  const std::complex<double> to_axis = std::polar(1.0, -metric.axis_rad);
  for (std::size_t k = 0; k < factor.rank(); ++k) {
    const std::complex<double> turned = to_axis * std::complex(real[k], imaginary[k]);
    metric.major_squared += turned.real() * turned.real();
    metric.minor_squared += turned.imag() * turned.imag();
  }
  return metric;
}

}  // namespace

DiagonalSums diagonal_sums(std::span<const double> covariance, std::size_t nodes) {
  DiagonalSums sums{std::vector<double>(nodes), std::vector<double>(2 * nodes)};
  for (std::size_t n = 0; n < nodes; ++n) {
    const double* column = &covariance[n * nodes];
    sums.diagonals[0] += column[n];
    sums.antidiagonals[2 * n] += column[n];
    for (std::size_t m = n + 1; m < nodes; ++m) {
      sums.diagonals[m - n] += 2 * column[m];
      sums.antidiagonals[m + n] += 2 * column[m];
    }
  }
  return sums;
}

std::vector<Metric> node_metrics(const NodeLattice& lattice, std::int64_t first_node,
                                 std::span<const double> covariance, const NodeFactor& factor,
                                 double weight) {
  // Above this share of the weight, the transform keeps eight digits or more.
  constexpr double well_seen = 1e-5;
  const std::vector<RawMetric> quick = metrics_by_transform(lattice, covariance, factor.nodes());
  std::vector<Metric> metrics(quick.size());
  for (std::size_t bin = 0; bin < metrics.size(); ++bin) {
    heed_stop();
    const double gain = lattice.gain(lattice.grid.frequency_hz(bin));
    const double scale = weight * gain * gain;
    const RawMetric raw = quick[bin].minor_squared > well_seen * scale
                              ? quick[bin]
                              : metric_by_factor(lattice, factor, bin);
    const auto sensitivity = [&](double squared) {
      return squared > blind_tolerance * scale ? std::sqrt(squared) / gain : 0;
    };
    const double major = sensitivity(raw.major_squared);
    metrics[bin] = {.axis = std::polar(1.0, raw.axis_rad - lattice.phase_rad(bin, first_node)),
                    .major = major,
                    .minor = std::min(major, sensitivity(raw.minor_squared))};
  }
  return metrics;
}

}  // namespace cwswarm
