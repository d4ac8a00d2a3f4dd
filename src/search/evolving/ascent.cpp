#include "search/evolving/ascent.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "core/stop.hpp"
#include "search/evolving/evolving_tuning.hpp"

namespace cwswarm::evolving {
namespace {

// No step is longer than these, over which the likelihood of a faint source changes its shape.
constexpr double longest_sky_step_rad = 0.5;
constexpr double longest_cycles_step = 0.3;
constexpr double longest_drift_step = 1;
constexpr double longest_log_rate_step = 1;

void add_ridge(Curvature& curvature) {
  const double amplitudes = 1e-5 * curvature.diagonal().tail<4>().sum() + 1e-12;
  Step ridge;
  ridge << 2, 2, 4, 0.5, amplitudes, amplitudes, amplitudes, amplitudes;
  curvature.diagonal() += ridge;
}

/// `fall` is how the gradient fell along the step.
void learn(Curvature& curvature, const Step& step, Step fall) {
  const Step expected = curvature.lazyProduct(step);
  const double expected_along = step.dot(expected);
  if (!(expected_along > 0)) return;
  constexpr double least_share = 0.2;
  if (const double along = step.dot(fall); along < least_share * expected_along) {
    const double trust = (1 - least_share) * expected_along / (expected_along - along);
    fall = trust * fall + (1 - trust) * expected;
  }
  curvature += (fall / step.dot(fall)).lazyProduct(fall.transpose()) -
               (expected / expected_along).lazyProduct(expected.transpose());
}

/// The steps of one climb, within the limits.
class Stepper {
 public:
  Stepper(const Terrain& terrain, double span_s, double rate_floor_hz, double amplitude_unit_s)
      : terrain_(terrain),
        span_s_(span_s),
        floor_hz_(rate_floor_hz),
        amplitude_unit_s_(amplitude_unit_s) {}

  /// Newton's, with whatever would leave the limits held on them.
  Step newton_step(const Chirp& chirp, const Step& gradient, const Curvature& curvature) {
    const ChirpLimits& limits = terrain_.limits;
    const double most_hz = limits.most_rate_hz(chirp.frequency_hz);
    bool holds_frequency = limits.low_hz() == limits.high_hz();
    bool holds_rate = terrain_.at_most_rate || most_hz == 0;
    on_rate_limit_ = holds_rate;
    for (;;) {
      Step step = solve(chirp, gradient, curvature, holds_frequency, holds_rate);
      const double up = step[axis::frequency];
      if (!holds_rate && (step[axis::rate] < 0 ? chirp.rate_hz <= 0 : chirp.rate_hz >= most_hz)) {
        holds_rate = true;
        on_rate_limit_ = chirp.rate_hz > 0;
      } else if (!holds_frequency && (up < 0 ? chirp.frequency_hz <= limits.low_hz()
                                             : chirp.frequency_hz >= limits.high_hz())) {
        holds_frequency = true;
      } else {
        return step;
      }
    }
  }

  /// The share of a step that is within the longest allowed.
  [[nodiscard]] double allowed_share(const Chirp& chirp, const Step& step) const {
    const double middle_growth = chirp.growth(span_s_ / 2);
    const double drift = 3.0 / 8 * chirp.frequency_hz * span_s_ * (chirp.rate_hz + floor_hz_) *
                         span_s_ * step[axis::rate] /
                         (std::pow(middle_growth, 3) * (1 - chirp.rate_hz * span_s_ / 2));
    return 1 / std::max({1.0, step.head<2>().norm() / longest_sky_step_rad,
                         std::abs(step[axis::frequency] + drift / 2) / longest_cycles_step,
                         std::abs(drift) / longest_drift_step,
                         std::abs(step[axis::rate]) / longest_log_rate_step});
  }

  /// Also sets the step to the one that was taken.
  Binary take(const Binary& from, Step& step) const {
    const double start_hz = from.chirp.rate_hz + floor_hz_;
    const double rate_hz = from.chirp.rate_hz + start_hz * std::expm1(step[axis::rate]);
    const Chirp chirp = terrain_.limits.nearest(
        {from.chirp.frequency_hz + step[axis::frequency] / span_s_, on_rate_limit_ ? 1 : rate_hz});
    step[axis::frequency] = (chirp.frequency_hz - from.chirp.frequency_hz) * span_s_;
    step[axis::rate] = std::log((chirp.rate_hz + floor_hz_) / start_hz);
    const auto change = [&](Eigen::Index k) {
      return amplitude_unit_s_ *
             std::complex(step[axis::amplitudes + k], step[axis::amplitudes + k + 1]);
    };
    return {terrain_.fixed_sky ? from.sky : moved(from.sky, step[axis::east], step[axis::north]),
            chirp,
            {from.amplitudes.plus + change(0), from.amplitudes.cross + change(2)}};
  }

 private:
  [[nodiscard]] Step solve(const Chirp& chirp, Step gradient, Curvature curvature,
                           bool holds_frequency, bool holds_rate) const {
    // On its limit the rate follows the frequency.
    double follows = 0;
    if (on_rate_limit_ && chirp.rate_hz > 0 && !holds_frequency) {
      constexpr double nudge = 1e-3;
      follows = (chirp.rate_hz - terrain_.limits.most_rate_hz(chirp.frequency_hz * (1 - nudge))) /
                (nudge * chirp.frequency_hz * span_s_ * (chirp.rate_hz + floor_hz_));
      gradient[axis::frequency] += follows * gradient[axis::rate];
      curvature.row(axis::frequency) += follows * curvature.row(axis::rate);
      curvature.col(axis::frequency) += follows * curvature.col(axis::rate);
    }
    const std::array held{terrain_.fixed_sky, terrain_.fixed_sky, holds_frequency, holds_rate};
    for (Eigen::Index k = 0; k < axis::amplitudes; ++k) {
      if (!held[k]) continue;
      curvature.row(k).setZero();
      curvature.col(k).setZero();
      curvature(k, k) = 1;
      gradient[k] = 0;
    }
    Step step = curvature.llt().solve(gradient);
    step[axis::rate] += follows * step[axis::frequency];
    return step;
  }

  const Terrain& terrain_;
  double span_s_;
  double floor_hz_;
  double amplitude_unit_s_;
  bool on_rate_limit_ = false;
};

ExpansionStore::Reach reach_for(const Tempering& tempering) {
  if (!tempering.precise)
    return {tuning::evolving::expansion_cycles, tuning::evolving::expansion_drift, false};
  // Pulsar terms whose drift is off by this lose under 0.01 of the statistic.
  return {0.1, 0.4 / std::sqrt(tempering.power + 16), true};
}

}  // namespace

double Ascent::rate_floor_hz(double frequency_hz) const {
  constexpr double cycles_apart = 0.03;
  return cycles_apart / (3.0 / 8 * frequency_hz * array_.span_s() * array_.typical_delay_s());
}

void Ascent::climb(Climber& climber, const Terrain& terrain, const Tempering& tempering,
                   int steps) {
  if (climber.converged) return;
  heed_stop();
  Binary& binary = climber.binary;
  binary.chirp = terrain.limits.nearest(
      {binary.chirp.frequency_hz, terrain.at_most_rate ? 1 : binary.chirp.rate_hz});
  const double floor_hz = rate_floor_hz(binary.chirp.frequency_hz);
  const ExpansionStore::Reach reach = reach_for(tempering);
  EarthExpansion* expansion = &expansions_.near(binary.chirp, reach);
  const auto slope_at = [&](const Binary& point, Curvature* curvature = nullptr) {
    return slope_.at(point, *expansion, tempering, point.chirp.rate_hz + floor_hz, curvature);
  };
  const bool is_new = !climber.curvature;
  Curvature& curvature = is_new ? climber.curvature.emplace() : *climber.curvature;
  Slope here = slope_at(binary, is_new ? &curvature : nullptr);
  if (is_new) add_ridge(curvature);

  Stepper stepper(terrain, array_.span_s(), floor_hz, array_.amplitude_unit_s());
  const double tolerance = tempering.precise ? 1e-4 : 2e-3;
  double caution = 1;
  for (int n = 0; n < steps && !climber.converged; ++n) {
    Step step = stepper.newton_step(binary.chirp, here.gradient, curvature);
    climber.converged = !(caution * step.dot(here.gradient) > tolerance) || !step.allFinite();
    if (climber.converged) break;
    step *= caution * stepper.allowed_share(binary.chirp, step);
    const Binary trial = stepper.take(binary, step);
    const Slope there = slope_at(trial);
    if (std::isfinite(there.value)) learn(curvature, step, here.gradient - there.gradient);
    if (!(there.value > here.value)) {
      caution *= 0.4;
      continue;
    }
    caution = std::min(1.0, 2.5 * caution);
    binary = trial;
    here = there;
    constexpr double slack = 1.3;
    if (reach.holds(expansion->centre(), track_of(binary.chirp, array_.span_s()), slack)) continue;
    expansion = &expansions_.near(binary.chirp, reach);
    here = slope_at(binary);
  }
  climber.value = here.value;
}

}  // namespace cwswarm::evolving
