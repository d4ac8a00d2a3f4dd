// One pulsar's part of the misfit under a metric that is not round. Along the metric's axes the
// signals lie on an ellipse, whose nearest point and phase average have no closed form.

struct NearestPoint {
  Complex unit;      ///< from the circle's centre
  Floats stiffness;  ///< the Lagrange multiplier plus roundness^2; never negative
};

/// The unit vector u that minimises |data - radius (u.re, roundness u.im)|^2.
///
/// In the data's quadrant its slope s solves s = ratio + bend s / sqrt(1 + s^2). That equation is
/// convex, so Newton's method converges from any start beyond its turning point.
HWY_INLINE NearestPoint nearest_on_ellipse(Complex data, Floats inverse_radius, Floats roundness) {
  const Floats flatness = all(1) - roundness * roundness;
  const Floats across = hn::Abs(data.im) * roundness * inverse_radius + all(1e-15F);
  const Floats along = hn::Abs(data.re) * inverse_radius + all(1e-7F) * (across + flatness);
  const Floats inverse_along = inverse(along);
  const Floats ratio = across * inverse_along;
  const Floats bend = flatness * inverse_along;
  const Floats on_major_axis = hn::Max(bend * bend - all(1), all(0));
  // For a nearly round metric the slope for data on the ellipse is close for all data. Otherwise
  // the start must keep clear of the cusp that the solution has on the major axis.
  const bool nearly_round = hn::AllTrue(LaneTag(), roundness > all(0.85F));
  Floats slope = nearly_round
                     ? hn::Max(ratio / (roundness * roundness), hn::Sqrt(on_major_axis) + ratio)
                     : hn::Sqrt(on_major_axis + hn::Sqrt(ratio));
  Floats cosine = inverse(hn::Sqrt(all(1) + slope * slope));
  for (int step = 0; step < (nearly_round ? 2 : 4); ++step) {
    const Floats sine = slope * cosine;
    slope = (ratio + bend * sine * sine * sine) /
            hn::Max(all(1) - bend * cosine * cosine * cosine, all(1e-6F));
    cosine = inverse(hn::Sqrt(all(1) + slope * slope));
  }
  const Floats sine = slope * cosine;
  return {{hn::CopySign(cosine, data.re), hn::CopySign(sine, data.im)}, across / sine};
}

/// 1 / |gradient| of the circle's equation in whitened space, at a point of the circle.
HWY_INLINE Floats inverse_normal(Complex unit, Floats inverse_radius, Floats roundness) {
  return roundness * inverse_radius / magnitude({roundness * unit.re, unit.im});
}

/// The plain reference is best_phase().
struct FullModel {
  static constexpr std::size_t row_count = 1;
  static constexpr float step_share = 0.7F;
  static constexpr bool round = false;
  static constexpr float smallest_t = 1e-7F;

  static HWY_INLINE Term<1> term(const Datum& datum, Complex z, Floats t) {
    const Floats radius = magnitude(z);
    const Floats inverse_radius = inverse(radius);
    // A larger circle than this is as good as straight, and single precision would lose the data.
    t = hn::CopySign(hn::Max(hn::Abs(t), all(1e-3F) * radius), t);
    const Complex from_centre = t * datum.whitened - Complex{z.re, datum.roundness * z.im};
    const Complex unit = nearest_on_ellipse(from_centre, inverse_radius, datum.roundness).unit;
    const Complex nearest = inverse(t) * (z + radius * unit);
    const Complex miss = datum.whitened - Complex{nearest.re, datum.roundness * nearest.im};
    const Floats outward = dot(miss, {datum.roundness * unit.re, unit.im});
    return {norm(miss),
            {circle_row(hn::CopySign(magnitude(miss), outward), nearest,
                        inverse_normal(unit, inverse_radius, datum.roundness))}};
  }
};

struct PhaseWindow {
  Floats first_rad;
  Floats last_rad;
};

HWY_INLINE Floats clamped_acos(Floats x) {
  return hn::Acos(LaneTag(), hn::Min(hn::Max(x, all(-1)), all(1)));
}

/// The angles in [0, pi] outside which the likelihood is negligible. From the nearest point the
/// misfit rises by exactly radius^2 (stiffness |du|^2 + flatness du.re^2), and each part limits du.
HWY_INLINE PhaseWindow phase_window(const NearestPoint& nearest, Floats inverse_radius,
                                    Floats roundness) {
  const Floats sigmas = all(4.5F) * inverse_radius;
  const Floats along = sigmas / hn::Sqrt(nearest.stiffness + (all(1) - roundness * roundness));
  const Floats half_chord = all(0.5F) * sigmas / hn::Sqrt(nearest.stiffness);
  const Floats arc = all(2) * hn::Asin(LaneTag(), hn::Min(half_chord, all(1)));
  const Floats peak = clamped_acos(nearest.unit.re);
  const Floats first = hn::Max(peak - arc, clamped_acos(nearest.unit.re + along));
  const Floats last = hn::Min(peak + arc, clamped_acos(nearest.unit.re - along));
  return {first, hn::Max(last, first + all(1e-6F))};
}

/// Sums over points of the ellipse, each weighted by its likelihood relative to the nearest one.
struct PhaseSums {
  Floats weight;
  Complex unit;
  Floats radial_miss;

  HWY_INLINE void add(Complex point, Complex data, Floats radius, Floats roundness, Floats least) {
    const Complex stretched{point.re, roundness * point.im};
    const Complex miss = data - radius * stretched;
    const Floats exponent = hn::Min(hn::Max(all(0.5F) * (least - norm(miss)), all(-50)), all(50));
    const Floats likelihood = hn::Exp(LaneTag(), exponent);
    weight = weight + likelihood;
    unit = unit + likelihood * point;
    radial_miss = radial_miss + likelihood * dot(miss, stretched);
  }
};

/// The plain reference is marginal_term().
struct MarginalModel {
  static constexpr std::size_t row_count = 2;
  static constexpr float step_share = 0.9F;
  static constexpr bool round = false;
  static constexpr float smallest_t = 1e-6F;
  static constexpr int nodes = 10;

  static HWY_INLINE Term<2> term(const Datum& datum, Complex z, Floats t) {
    const Floats inverse_t = inverse(t);
    const Floats roundness = datum.roundness;
    const Complex earth = inverse_t * z;
    const Floats radius = magnitude(earth);
    const Floats inverse_radius = inverse(radius);
    const Complex data = datum.whitened - Complex{earth.re, roundness * earth.im};
    const NearestPoint nearest = nearest_on_ellipse(data, inverse_radius, roundness);
    const Floats least =
        norm(data - radius * Complex{nearest.unit.re, roundness * nearest.unit.im});

    // The midpoint rule over the window and its mirror image.
    const PhaseWindow window = phase_window(nearest, inverse_radius, roundness);
    const Floats step_rad = (window.last_rad - window.first_rad) * all(1.0F / nodes);
    const Complex turn = phasor(step_rad);
    Complex point = phasor(window.first_rad + all(0.5F) * step_rad);
    PhaseSums sums{all(tiny), {all(0), all(0)}, all(0)};
    for (int node = 0; node < nodes; ++node) {
      sums.add(point, data, radius, roundness, least);
      sums.add(conj(point), data, radius, roundness, least);
      point = point * turn;
    }
    const Floats mean = sums.weight * step_rad * all(static_cast<float>(1 / two_pi));
    const Floats misfit = least - all(2) * hn::Log(LaneTag(), mean);

    const Floats inverse_weight = inverse(sums.weight);
    const Complex unit = inverse_weight * sums.unit;
    const Complex pull{radius * unit.re - data.re,
                       roundness * (radius * roundness * unit.im - data.im)};
    const Complex gradient = pull - (sums.radial_miss * inverse_weight * inverse_radius) * earth;
    const Complex slope =
        inverse_normal(nearest.unit, inverse_radius, roundness) * (earth + radius * nearest.unit);
    const Floats uncertainty = hn::Max(all(1) - magnitude(unit), all(0));
    return averaged_term(misfit, gradient, slope, uncertainty, roundness, earth, inverse_t);
  }
};
