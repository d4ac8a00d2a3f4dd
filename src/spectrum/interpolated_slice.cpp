#include "spectrum/interpolated_slice.hpp"

namespace cwswarm {
namespace {

/// A Projection by its inner products, which are smooth in the frequency.
struct SinusoidProducts {
  std::complex<double> data;
  double mean = 0;
  std::complex<double> skew;
  double least_metric = 0;  ///< that the interpolation's error leaves any meaning

  void add(const Projection& projection, double factor) {
    const auto& [axis, major, minor] = projection.metric;
    data += factor * axis *
            std::complex(major * projection.whitened.real(), minor * projection.whitened.imag());
    mean += factor * (major * major + minor * minor) / 2;
    skew += factor * (major * major - minor * minor) / 2 * axis * axis;
    least_metric = std::max(least_metric, 1e-6 * major * major);
  }

  [[nodiscard]] Projection projection() const {
    const auto gain = [&](double metric) { return metric > least_metric ? std::sqrt(metric) : 0; };
    const Metric metric{std::polar(1.0, std::arg(skew) / 2), gain(mean + std::abs(skew)),
                        gain(mean - std::abs(skew))};
    const std::complex<double> along = std::conj(metric.axis) * data;
    return {{metric.major > 0 ? along.real() / metric.major : 0,
             metric.minor > 0 ? along.imag() / metric.minor : 0},
            metric};
  }
};

}  // namespace

/// By Lagrange's polynomial through the nearest bins.
double interpolated_slice(Spectrum& spectrum, double place, std::span<Projection> out) {
  const auto below = static_cast<std::size_t>(place);
  if (place == static_cast<double>(below)) {
    spectrum.swept_slice(below, 1, out);
    return spectrum.power()[below];
  }
  const std::size_t count = std::min<std::size_t>(8, spectrum.grid().count);
  const std::size_t first =
      std::min(below - std::min<std::size_t>(below, 3), spectrum.grid().count - count);
  std::vector<SinusoidProducts> products(out.size());
  double power = 0;
  for (std::size_t bin = first; bin < first + count; ++bin) {
    double factor = 1;
    for (std::size_t other = first; other < first + count; ++other) {
      const auto root = static_cast<double>(other);
      if (other != bin) factor *= (place - root) / (static_cast<double>(bin) - root);
    }
    spectrum.swept_slice(bin, 1, out);
    for (std::size_t j = 0; j < out.size(); ++j) products[j].add(out[j], factor);
    power += factor * spectrum.power()[bin];
  }
  double own_power = 0;
  for (std::size_t j = 0; j < out.size(); ++j) {
    out[j] = products[j].projection();
    own_power += std::norm(out[j].whitened);
  }
  // The power is smooth only under fixed metrics. Those may be approximate, and the power exact.
  return spectrum.is_isotropic() ? power : own_power;
}

}  // namespace cwswarm
