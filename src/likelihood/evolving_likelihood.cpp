#include "likelihood/evolving_likelihood.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <queue>

#include "core/stop.hpp"
#include "likelihood/coherent.hpp"
#include "model/distance_prior.hpp"

namespace cwswarm {
namespace {

/// The two columns of Chirp::wave, for a chirp whose time counts from the first epoch.
WaveColumns columns_of(const Chirp& chirp, double span_s, WaveFit& fit) {
  const Chirp middle = chirp.from(span_s / 2);
  WaveColumns columns = fit.room_for(middle, middle);
  fit.append(
      [&](double time_s) -> WaveSample {
        return {chirp.growth(time_s + span_s / 2), chirp.phase_rad(time_s + span_s / 2)};
      },
      columns);
  return columns;
}

/// The log of the likelihood ratio of one term, as a function of its complex amplitude.
class TermLikelihood {
 public:
  /// `residuals` are the products of the basis with the data, less any other term.
  TermLikelihood(const WidebandPulsar& pulsar, const WaveColumns& residuals,
                 const WaveColumns& wave) {
    inner_products(wave, residuals, data_);
    inner_products(wave, products_with_functions(pulsar.products, wave, wave.first, wave.length),
                   metric_);
    for (double& entry : metric_) entry *= pulsar.weight;
  }

  double operator()(std::complex<double> amplitude_s) const {
    const double x = amplitude_s.real();
    const double y = amplitude_s.imag();
    return x * data_[0] + y * data_[1] -
           (metric_[0] * x * x + 2 * metric_[1] * x * y + metric_[3] * y * y) / 2;
  }

  /// A bound on the second derivative by the phase, at this size.
  [[nodiscard]] double curvature(double size_s) const {
    return size_s * std::hypot(data_[0], data_[1]) +
           size_s * size_s * std::hypot(metric_[0] - metric_[3], 2 * metric_[1]);
  }

 private:
  std::array<double, 2> data_{};
  std::array<double, 4> metric_{};
};

/// The log of a weighted sum of likelihoods, and where the largest of them lies.
struct LogSum {
  double peak = -std::numeric_limits<double>::infinity();
  double sum = 0;  ///< relative to exp(peak)
  double phase_rad = 0;

  void add(double log_value, double weight, double at_phase_rad) {
    constexpr double negligible = -30;
    if (log_value > peak) {
      sum = sum * std::exp(peak - log_value) + weight;
      peak = log_value;
      phase_rad = at_phase_rad;
    } else if (log_value - peak > negligible) {
      sum += weight * std::exp(log_value - peak);
    }
  }

  [[nodiscard]] double log() const { return peak + std::log(sum); }
};

/// By the trapezoid rule, which converges exponentially once its steps resolve the narrowest peak.
LogSum mean_over_lag(const TermLikelihood& likelihood, std::complex<double> unlagged_s) {
  const double steps =
      std::ceil(std::min(1e6, 24 + 6 * std::sqrt(likelihood.curvature(std::abs(unlagged_s)))));
  const std::complex<double> step = std::polar(1.0, -two_pi / steps);
  LogSum mean;
  for (long n = 0; n < static_cast<long>(steps); ++n, unlagged_s *= step)
    mean.add(likelihood(unlagged_s), 1 / steps, two_pi * static_cast<double>(n) / steps);
  return mean;
}

/// The mean of a pulsar term's likelihood over its lag and its distance. Gauss-Legendre panels are
/// halved until they resolve the likelihood, which narrows with the S/N, wherever it counts.
class DistanceAverage {
 public:
  using AtDistance = std::function<LogSum(double distance_kpc)>;
  using Cycles = std::function<double(double distance_kpc)>;

  /// `cycles` is the pulsar term's frequency times the span.
  DistanceAverage(const DistancePrior& prior, AtDistance likelihood, Cycles cycles)
      : prior_(prior), likelihood_(std::move(likelihood)), cycles_(std::move(cycles)) {}

  LogSum mean() {
    constexpr int first_panels = 3;
    const double width = (prior_.highest_deviate - prior_.lowest_deviate) / first_panels;
    for (int n = 0; n < first_panels; ++n)
      add(prior_.lowest_deviate + n * width, prior_.lowest_deviate + (n + 1) * width);
    LogSum total;
    for (std::size_t halvings = 0; !panels_.empty();) {
      const Panel panel = panels_.top();
      panels_.pop();
      // The less a panel adds, the less well it need be known.
      const double deficit = std::max(0.0, highest_ - panel.ceiling);
      if (panel.range > resolved_range + deficit && deficit < negligible_deficit &&
          ++halvings < most_halvings) {
        halve(panel.low, panel.high);
      } else {
        total.add(panel.sum.peak, panel.sum.sum, panel.sum.phase_rad);
      }
    }
    total.sum /= std::sqrt(two_pi) * prior_.probability();
    return total;
  }

 private:
  // With these the mean is good to about 1e-3.
  static constexpr double widest_cycles = 2;
  static constexpr double resolved_range = 5;
  static constexpr double negligible_deficit = 12;
  static constexpr std::size_t most_halvings = 2000;

  struct Panel {
    double low;
    double high;
    LogSum sum;
    double range = 0;    ///< of the log of the integrand over the nodes
    double ceiling = 0;  ///< that it may reach between them

    bool operator<(const Panel& other) const { return ceiling < other.ceiling; }
  };

  void halve(double low, double high) {
    add(low, (low + high) / 2);
    add((low + high) / 2, high);
  }

  void add(double low, double high) {
    if (cycles_(prior_.distance_kpc(low)) - cycles_(prior_.distance_kpc(high)) > widest_cycles)
      return halve(low, high);
    heed_stop();
    constexpr std::array nodes{0.1488743389816312, 0.4333953941292472, 0.6794095682990244,
                               0.8650633666889845, 0.9739065285171717};
    constexpr std::array weights{0.2955242247147530, 0.2692667193099965, 0.2190863625159820,
                                 0.1494513491505804, 0.0666713443086881};
    Panel panel{low, high};
    double lowest = std::numeric_limits<double>::infinity();
    for (std::size_t n = 0; n < 2 * nodes.size(); ++n) {
      const double offset = n % 2 == 0 ? nodes.at(n / 2) : -nodes.at(n / 2);
      const double deviate = (low + high + offset * (high - low)) / 2;
      const LogSum over_lag = likelihood_(prior_.distance_kpc(deviate));
      const double log_value = over_lag.log() - deviate * deviate / 2;
      panel.sum.add(log_value, weights.at(n / 2) * (high - low) / 2, over_lag.phase_rad);
      lowest = std::min(lowest, log_value);
    }
    panel.range = panel.sum.peak - lowest;
    panel.ceiling = panel.sum.peak + panel.range / 5;
    highest_ = std::max(highest_, panel.sum.peak);
    panels_.push(panel);
  }

  DistancePrior prior_;
  AtDistance likelihood_;
  Cycles cycles_;
  std::priority_queue<Panel> panels_;
  double highest_ = -std::numeric_limits<double>::infinity();
};

/// The products of the basis with the data, less those with the signal Re(amplitude wave).
WaveColumns data_less(const WidebandPulsar& pulsar, const WaveColumns& wave,
                      std::complex<double> amplitude_s) {
  WaveColumns residuals{0, pulsar.data.size(), pulsar.data};
  const WaveColumns parts = products_with_functions(pulsar.products, wave, 0, residuals.length);
  for (std::size_t f = 0; f < residuals.length; ++f) {
    residuals.values[f] -= pulsar.weight * (amplitude_s.real() * parts.values[f] +
                                            amplitude_s.imag() * parts.values[parts.length + f]);
  }
  return residuals;
}

}  // namespace

std::vector<EvolvingShare> evolving_shares(const WidebandData& data,
                                           const std::vector<Pulsar>& pulsars, const Source& source,
                                           WaveFit& fit) {
  const double span_s = data.basis.span_s;
  const Chirp chirp = chirp_of(source);
  const WaveColumns earth_wave = columns_of(chirp, span_s, fit);
  const std::vector<AntennaPattern> patterns = antenna_patterns(pulsars, source.position);
  std::vector<EvolvingShare> shares;
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    const WidebandPulsar& pulsar = data.pulsars[j];
    const std::complex<double> earth_s =
        pulsar.turn * earth_term(patterns[j], amplitudes_of(source));
    const TermLikelihood of_earth_term(pulsar, {0, pulsar.data.size(), pulsar.data}, earth_wave);
    const WaveColumns residuals = data_less(pulsar, earth_wave, earth_s);
    const double per_kpc_s =
        delay_s_per_kpc(unit_vector(source.position), unit_vector(pulsars[j].position));
    const auto at_distance = [&](double distance_kpc) {
      const double delay_s = distance_kpc * per_kpc_s;
      return mean_over_lag({pulsar, residuals, columns_of(chirp.from(-delay_s), span_s, fit)},
                           -earth_s * chirp.growth(-delay_s));
    };
    const auto cycles = [&](double distance_kpc) {
      return chirp.from(span_s / 2 - distance_kpc * per_kpc_s).frequency_hz * span_s;
    };
    const LogSum mean = chirp.rate_hz > 0
                            ? DistanceAverage(DistancePrior(pulsars[j]), at_distance, cycles).mean()
                            : at_distance(0);
    shares.push_back({2 * (of_earth_term(earth_s) + mean.log()), mean.phase_rad});
  }
  return shares;
}

}  // namespace cwswarm
