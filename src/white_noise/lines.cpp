#include "white_noise/lines.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/constants.hpp"
#include "core/stop.hpp"
#include "white_noise/compass_search.hpp"

namespace cwswarm {
namespace {

using Eigen::ArrayXd;

constexpr double step_cycles = 1.0 / 3;
constexpr double most_chirp = 5;  // the frequency rises 6.5-fold
constexpr std::size_t most_peaks = 3;

/// The time to the merger, over that at the start.
double time_left(double time, double chirp) { return 1 + std::expm1(-chirp) * time; }

/// The share of its cycles that a circular binary has made by then.
double phase_share(double time, double chirp) {
  if (chirp < 1e-6) return time;
  return (std::pow(time_left(time, chirp), 5.0 / 8) - 1) / std::expm1(-5.0 / 8 * chirp);
}

/// Of the rows summed over times that are short against the shortest period.
class Periodogram {
 public:
  explicit Periodogram(const LineSearch& search) : search_(search) {
    std::vector<std::size_t> order(search.times.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return search.times[i]; });
    std::vector<double> times;
    std::vector<double> sums;
    for (const std::size_t i : order) {
      if (times.empty() || (search.times[i] - times.back()) * search.most_cycles > 0.02) {
        times.push_back(search.times[i]);
        sums.push_back(0);
      }
      sums.back() += search.weighted[i];
    }
    times_ = ArrayXd::Map(times.data(), std::ssize(times));
    sums_ = ArrayXd::Map(sums.data(), std::ssize(sums));
    for (std::size_t k = 1; static_cast<double>(k) * step_cycles < search.most_cycles + 1; ++k)
      noise_s2_.push_back(search.noise_s2(static_cast<double>(k) * step_cycles));
  }

  void add_peaks(double chirp, std::vector<Line>& peaks) const {
    const ArrayXd step_rad = step_cycles * phases_rad(chirp);
    const ArrayXd step_cos = step_rad.cos();
    const ArrayXd step_sin = step_rad.sin();
    ArrayXd real = sums_;
    ArrayXd imag = ArrayXd::Zero(sums_.size());
    ArrayXd next(sums_.size());
    std::vector<double> powers{0};
    for (const double noise_s2 : noise_s2_) {
      heed_stop();
      next = real * step_cos - imag * step_sin;
      imag = real * step_sin + imag * step_cos;
      real.swap(next);
      powers.push_back((std::pow(real.sum(), 2) + std::pow(imag.sum(), 2)) * noise_s2);
    }
    powers.push_back(0);
    for (std::size_t k = 1; k + 1 < powers.size(); ++k) {
      if (powers[k] > std::max({search_.least_power, powers[k - 1], powers[k + 1]}))
        peaks.push_back({static_cast<double>(k) * step_cycles, chirp, powers[k]});
    }
  }

  [[nodiscard]] std::vector<Line> refined_highest(std::vector<Line> peaks) const {
    std::ranges::stable_sort(peaks, std::greater(), &Line::power);
    peaks.resize(std::min(peaks.size(), most_peaks));
    for (Line& line : peaks) {
      const double noise_s2 = search_.noise_s2(line.cycles);
      const auto power_at = [&](double cycles, double chirp) {
        heed_stop();
        const ArrayXd angles_rad = cycles * phases_rad(chirp);
        return noise_s2 * (std::pow((sums_ * angles_rad.cos()).sum(), 2) +
                           std::pow((sums_ * angles_rad.sin()).sum(), 2));
      };
      const Summit best = compass_search(
          power_at, {line.cycles, step_cycles / 2, line.cycles - 1, line.cycles + 1},
          {line.chirp, std::min(0.5, 4 * (1 + line.chirp) / line.cycles), 0, most_chirp}, 6);
      line = {best.first, best.second, best.value, best.value * noise_s2 / 2};
    }
    return peaks;
  }

 private:
  /// Of a line with one cycle.
  [[nodiscard]] ArrayXd phases_rad(double chirp) const {
    return times_.unaryExpr([chirp](double time) { return two_pi * phase_share(time, chirp); });
  }

  const LineSearch& search_;
  ArrayXd times_;
  ArrayXd sums_;
  std::vector<double> noise_s2_;  ///< at each multiple of the step
};

}  // namespace

std::vector<double> line_columns(const Line& line, std::span<const double> times) {
  std::vector<double> columns(line_variance_shares.size() * times.size());
  // How the phase moves with the chirp. For a steady line this is a parabola.
  const auto bend = [&line](double time) {
    return phase_share(time, line.chirp + 0.01) - phase_share(time, line.chirp);
  };
  const double middle_bend = bend(0.5);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double share = phase_share(times[i], line.chirp);
    const double phase_rad = two_pi * line.cycles * share;
    const double size = std::pow(time_left(times[i], line.chirp), 1.0 / 8);
    std::size_t at = i;
    for (const double envelope : {1.0, std::sqrt(3.0) * (2 * share - 1),
                                  std::sqrt(5.0) * (1 - 1.5 * bend(times[i]) / middle_bend)}) {
      columns[at] = size * envelope * std::cos(phase_rad);
      columns[at + times.size()] = size * envelope * std::sin(phase_rad);
      at += 2 * times.size();
    }
  }
  return columns;
}

std::vector<Line> LineSearch::steady_lines() const {
  const Periodogram periodogram(*this);
  std::vector<Line> peaks;
  periodogram.add_peaks(0, peaks);
  return periodogram.refined_highest(std::move(peaks));
}

std::vector<Line> LineSearch::chirping_lines() const {
  const Periodogram periodogram(*this);
  // Halfway between two chirps, the highest frequency loses about a third of its power.
  const double growth = 1 + std::clamp(9 / most_cycles, 0.02, 0.5);
  std::vector<Line> peaks;
  for (int n = 1; std::pow(growth, n) - 1 < most_chirp; ++n)
    periodogram.add_peaks(std::pow(growth, n) - 1, peaks);
  return periodogram.refined_highest(std::move(peaks));
}

}  // namespace cwswarm
