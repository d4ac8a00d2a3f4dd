// With l the mean anomaly, let Q = (r / a)^2 exp(2 i true anomaly) = sum over p of q_p exp(i p l).
// The periastron advances by k radians per radian of l, so that the residual goes as
//
//     G = exp(2 i periastron) / 2  sum over p != 0 of q_p exp(i p l) p^2 / (p + 2 k).
//
// A pulsar term can have 1 - e = 1e-5, where that sum needs 1e8 harmonics. But p^2 / (p + 2 k) is
// p - 2 k + 4 k^2 / (p + 2 k). The first two parts sum to dQ/dl and Q, and the third converges
// fast.
#include "model/eccentric.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/messages.hpp"
#include "model/antenna.hpp"

namespace cwswarm {
namespace {

/// Of ln(radial frequency): RK4 then holds a phase of 1e4 rad to 1e-5.
constexpr double orbit_step = 0.005;
/// Of the same, between the times at which the Bessel functions are evaluated.
constexpr double knot_step = 0.02;
/// What the harmonics that are left out may add, relative to the Earth term.
constexpr double harmonic_tolerance = 1e-5;
constexpr int most_harmonics = 400;
/// At k = 1/2 a harmonic has zero frequency and an infinite residual. The last stable orbit is
/// near.
constexpr double most_advance = 0.45;

struct Elements {
  double n = 0;  ///< the radial angular frequency
  double e = 0;
  double l = 0;
  double periastron = 0;

  [[nodiscard]] Elements plus(const Elements& rate, double time_s) const {
    return {n + rate.n * time_s, e + rate.e * time_s, l + rate.l * time_s,
            periastron + rate.periastron * time_s};
  }
};

/// The masses in seconds, and how they drive the orbit (Peters 1964; the advance to 2PN).
struct Masses {
  double chirp_s = 0;
  double total_s = 0;

  [[nodiscard]] double advance(const Elements& at) const {
    const double x = std::pow(std::cbrt(total_s * at.n), 2) / (1 - at.e * at.e);
    return 3 * x * (1 + x * (26 - 15 * at.e * at.e) / 4);
  }

  [[nodiscard]] Elements rates(const Elements& at) const {
    const double e2 = at.e * at.e;
    const double w = 1 - e2;
    const double speed = std::cbrt(chirp_s * at.n);
    const double decay = chirp_s * at.n * speed * speed * at.n / (w * w * std::sqrt(w));
    return {.n = decay * at.n * (96 + 292 * e2 + 37 * e2 * e2) / (5 * w),
            .e = -decay * at.e * (304 + 121 * e2) / 15,
            .l = at.n,
            .periastron = advance(at) * at.n};
  }

  /// Forwards or backwards. It stops early where the orbit has become too relativistic.
  [[nodiscard]] Elements after(Elements at, double time_s) const {
    while (time_s != 0 && advance(at) < most_advance) {
      const Elements a = rates(at);
      const double longest_s = a.n > 0 ? orbit_step * at.n / a.n : std::abs(time_s);
      const double step_s = std::clamp(time_s, -longest_s, longest_s);
      const Elements b = rates(at.plus(a, step_s / 2));
      const Elements c = rates(at.plus(b, step_s / 2));
      const Elements d = rates(at.plus(c, step_s));
      at = at.plus(a, step_s / 6).plus(b, step_s / 3).plus(c, step_s / 3).plus(d, step_s / 6);
      time_s -= step_s;
    }
    return at;
  }
};

/// Kepler's equation. Newton's steps fall monotonically to the root from this start.
double eccentric_anomaly(double l, double e) {
  l = std::remainder(l, two_pi);
  double u = std::min(pi, std::abs(l) + e);
  for (double step = 1; step > 1e-13; u -= step)
    step = (u - e * std::sin(u) - std::abs(l)) / (1 - e * std::cos(u));
  return std::copysign(u, l);
}

/// q_p and q_-p.
struct Harmonic {
  double up = 0;
  double down = 0;
};

Harmonic harmonic_of(int p, double e) {
  e = std::max(e, 1e-12);  // the recurrence divides by it
  const double x = p * e;
  const double above_2 = jn(p + 2, x);
  const double above_1 = jn(p + 1, x);
  const double own = 2 * (p + 1) / x * above_1 - above_2;
  const double below_1 = 2 * p / x * own - above_1;
  const double below_2 = p == 1 ? -own : 2 * (p - 1) / x * below_1 - own;
  const double a = below_2 - 2 * e * below_1 + 2.0 / p * own + 2 * e * above_1 - above_2;
  const double b = std::sqrt(1 - e * e) * (below_2 - 2 * own + above_2);
  return {(a + b) / p, (a - b) / p};
}

}  // namespace

/// The wave as it passes one place, the Earth or a pulsar, during the span.
class EccentricTerm {
 public:
  /// `earth_n` is the radial frequency at which the wave has the source's own amplitude.
  EccentricTerm(Masses its_masses, Elements first, double span_s, double earth_n)
      : masses(its_masses), start(first), end(masses.after(first, span_s)), earth_n_(earth_n) {
    const double change = span_s * masses.rates(end).n / end.n;
    knots_.resize(2 + static_cast<std::size_t>(std::min(change / knot_step, 1e3)));
    knot_spacing_s_ = span_s / static_cast<double>(knots_.size() - 1);
    const double weight = 4 * std::pow(masses.advance(end), 2) * std::cbrt(earth_n / start.n);
    for (int p = 1; p <= most_harmonics; ++p) {
      const Harmonic next = knots_.front().emplace_back(harmonic_of(p, start.e));
      if (p > 2 && weight * (std::abs(next.up) + std::abs(next.down)) < harmonic_tolerance) break;
    }
    Elements at = start;
    for (std::size_t i = 1; i < knots_.size(); ++i) {
      at = masses.after(at, knot_spacing_s_);
      for (std::size_t p = 1; p <= knots_.front().size(); ++p)
        knots_[i].push_back(harmonic_of(static_cast<int>(p), at.e));
    }
  }

  /// Adds Im(`gain` G) + `in_line` e sin(eccentric anomaly), scaled as the orbit shrinks.
  void add(std::span<const double> times_s, std::complex<double> gain, double in_line,
           std::vector<double>& residuals_s) const {
    Elements at = start;
    double now_s = 0;
    for (std::size_t i = 0; i < times_s.size(); ++i) {
      at = masses.after(at, times_s[i] - now_s);
      now_s = times_s[i];
      const double u = eccentric_anomaly(at.l, at.e);
      const double sin_u = std::sin(u);
      const double cos_u = std::cos(u);
      const double minor = std::sqrt(1 - at.e * at.e);
      const double k = masses.advance(at);
      const std::complex<double> place{cos_u - at.e, minor * sin_u};
      const std::complex<double> turned_velocity =
          std::complex(minor * cos_u, sin_u) / (1 - at.e * cos_u);
      const std::complex<double> sum = 2.0 * place * turned_velocity -
                                       2 * k * (place * place - 2.5 * at.e * at.e) +
                                       4 * k * k * harmonic_sum(now_s, at.l, k);
      const std::complex<double> wave = std::polar(0.5, 2 * at.periastron) * sum;
      residuals_s[i] +=
          std::cbrt(earth_n_ / at.n) * ((gain * wave).imag() + in_line * at.e * sin_u);
    }
  }

  Masses masses;
  Elements start;
  Elements end;

 private:
  /// The sum over p != 0 of q_p exp(i p l) / (p + 2 k).
  [[nodiscard]] std::complex<double> harmonic_sum(double time_s, double l, double k) const {
    const double place = time_s / knot_spacing_s_;
    const auto knot =
        static_cast<std::size_t>(std::clamp(place, 0.0, static_cast<double>(knots_.size() - 2)));
    const double along = place - static_cast<double>(knot);
    const std::complex<double> turn = std::polar(1.0, l);
    std::complex<double> phasor = 1;
    std::complex<double> sum;
    double p = 0;
    for (std::size_t i = 0; i < knots_[knot].size(); ++i) {
      const Harmonic& a = knots_[knot][i];
      const Harmonic& b = knots_[knot + 1][i];
      phasor *= turn;
      p += 1;
      sum += (a.up + along * (b.up - a.up)) / (2 * k + p) * phasor +
             (a.down + along * (b.down - a.down)) / (2 * k - p) * std::conj(phasor);
    }
    return sum;
  }

  double earth_n_;
  double knot_spacing_s_ = 0;
  std::vector<std::vector<Harmonic>> knots_;
};

EccentricBinary::EccentricBinary(const Source& source, const EccentricOrbit& orbit, double span_s)
    : source_(source), span_s_(span_s) {
  const double symmetric_ratio = orbit.mass_ratio / std::pow(1 + orbit.mass_ratio, 2);
  const double chirp_s = source.chirp_mass_msun * solar_mass_s;
  const Masses masses{chirp_s, chirp_s * std::pow(symmetric_ratio, -0.6)};
  const Elements start{pi * source.frequency_hz, orbit.eccentricity, orbit.mean_anomaly_rad,
                       orbit.periastron_rad};
  if (!(masses.advance(masses.after(start, span_s)) < most_advance)) {
    throw InputError(
        fmt::format("a binary of `chirp-mass {:g}`, `eccentricity {:g}` and `mass-ratio {:g}` at "
                    "{:g} nHz nears its last stable orbit within the {:.3g} yr of the data, and "
                    "its periastron advances by more than the {:g} turns per orbit allowed; lower "
                    "the mass, eccentricity or frequency"_msg,
                    source.chirp_mass_msun, orbit.eccentricity, orbit.mass_ratio,
                    source.frequency_hz * 1e9, span_s / year_s, most_advance));
  }
  earth_ = std::make_shared<EccentricTerm>(masses, start, span_s, start.n);
}

PulsarSignal EccentricBinary::signal(const Pulsar& pulsar, double delay_s,
                                     const std::optional<EccentricOrbit>& drawn) const {
  const Elements& now = earth_->start;
  Elements then = earth_->masses.after(now, -delay_s);
  if (drawn) {
    then.l = drawn->mean_anomaly_rad;
    then.periastron = drawn->periastron_rad;
  }
  const AntennaPattern pattern =
      antenna_pattern(sky_frame(source_.position), unit_vector(pulsar.position));
  const double size_s = source_.h0 / (two_pi * source_.frequency_hz);
  const double cos_2psi = std::cos(2 * source_.psi_rad);
  const double sin_2psi = std::sin(2 * source_.psi_rad);
  const double plus = size_s * (pattern.plus * cos_2psi + pattern.cross * sin_2psi);
  const double cross = size_s * (pattern.plus * sin_2psi - pattern.cross * cos_2psi);
  const double cos_i = source_.cos_inclination;
  const std::complex<double> gain{plus * (1 + cos_i * cos_i), cross * 2 * cos_i};
  const double in_line = plus * (1 - cos_i * cos_i);

  const auto earlier = std::make_shared<EccentricTerm>(earth_->masses, then, span_s_, now.n);
  return {.earth_term = {.frequency_hz = source_.frequency_hz},
          .pulsar_term = {.frequency_hz = then.n / pi},
          .phase_rad = wrap_positive(2 * (now.l + now.periastron - then.l - then.periastron)),
          .series = [earth = earth_, earlier, gain, in_line](std::span<const double> times_s) {
            std::vector<double> residuals_s(times_s.size());
            earth->add(times_s, gain, in_line, residuals_s);
            earlier->add(times_s, -gain, -in_line, residuals_s);
            return residuals_s;
          }};
}

/// Harmonics die away as exp(-decay p), and the periastron passage only quickens with time.
double EccentricBinary::highest_hz() const {
  constexpr double e_foldings = 12;
  const Elements& last = earth_->end;
  const double minor = std::sqrt(1 - last.e * last.e);
  const double decay = std::log((1 + minor) / std::max(last.e, 1e-12)) - minor;
  return (2 + 2 * earth_->masses.advance(last) + e_foldings / decay) * last.n / two_pi;
}

}  // namespace cwswarm
