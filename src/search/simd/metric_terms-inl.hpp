// One pulsar's part of the misfit under a metric that is not isotropic. These models take its
// solved Ellipse.

/// The plain reference is best_phase().
struct FullModel {
  static constexpr std::size_t row_count = 1;
  static constexpr float step_share = 0.7F;
  static constexpr bool isotropic = false;
  static constexpr float smallest_t = 1e-7F;
  /// Beside a larger circle single precision would lose the data, so the distance is extrapolated.
  static constexpr float largest_radius = 1e4F;

  static HWY_INLINE Term<1> term(const Datum& datum, const Ellipse& ellipse) {
    const Complex unit = ellipse.nearest().unit;
    const Complex nearest = ellipse.earth + ellipse.radius * unit;
    const Complex miss = datum.whitened - Complex{nearest.re, datum.axis_ratio * nearest.im};
    const Floats outward = dot(miss, {datum.axis_ratio * unit.re, unit.im});
    const Floats inverse_normal = ellipse.inverse_normal(unit, datum.axis_ratio);
    // Rounding and the limit on the radius leave `nearest` off the true circle, by this much.
    const Floats off_circle =
        inverse_normal * dot(nearest, (all(0.5F) * ellipse.shrinkage) * nearest - ellipse.earth);
    const Floats distance = hn::CopySign(magnitude(miss), outward) + off_circle;
    return {distance * distance,
            {circle_row(distance, nearest, ellipse.inverse_t * inverse_normal)}};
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
                                    Floats axis_ratio) {
  const Floats sigmas = all(4.5F) * inverse_radius;
  const Floats along = sigmas / hn::Sqrt(nearest.stiffness + (all(1) - axis_ratio * axis_ratio));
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

  HWY_INLINE void add(Complex point, Complex data, Floats radius, Floats axis_ratio, Floats least) {
    const Complex stretched{point.re, axis_ratio * point.im};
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
  static constexpr bool isotropic = false;
  static constexpr float smallest_t = 1e-6F;
  static constexpr float largest_radius = 1e7F;
  static constexpr int nodes = 10;

  static HWY_INLINE Term<2> term(const Datum& datum, const Ellipse& ellipse) {
    const Floats axis_ratio = datum.axis_ratio;
    const Floats radius = ellipse.radius;
    const Floats inverse_radius = ellipse.inverse_radius;
    const Complex earth = ellipse.earth;
    const Complex data = ellipse.data;
    const NearestPoint nearest = ellipse.nearest();
    const Floats least =
        norm(data - radius * Complex{nearest.unit.re, axis_ratio * nearest.unit.im});

    // The midpoint rule over the window and its mirror image.
    const PhaseWindow window = phase_window(nearest, inverse_radius, axis_ratio);
    const Floats step_rad = (window.last_rad - window.first_rad) * all(1.0F / nodes);
    const Complex turn = phasor(step_rad);
    Complex point = phasor(window.first_rad + all(0.5F) * step_rad);
    PhaseSums sums{all(tiny), {all(0), all(0)}, all(0)};
    for (int node = 0; node < nodes; ++node) {
      sums.add(point, data, radius, axis_ratio, least);
      sums.add(conj(point), data, radius, axis_ratio, least);
      point = point * turn;
    }
    const Floats mean = sums.weight * step_rad * all(static_cast<float>(1 / two_pi));
    const Floats misfit = least - all(2) * hn::Log(LaneTag(), mean);

    const Floats inverse_weight = inverse(sums.weight);
    const Complex unit = inverse_weight * sums.unit;
    const Complex pull{radius * unit.re - data.re,
                       axis_ratio * (radius * axis_ratio * unit.im - data.im)};
    const Complex gradient = pull - (sums.radial_miss * inverse_weight * inverse_radius) * earth;
    // The noise blunts the ends of a flat ellipse, so data just inside still feel them.
    const Floats blunted =
        hn::Sqrt(axis_ratio * axis_ratio + (all(1) - axis_ratio) / (all(1) + radius));
    const Complex slope =
        ellipse.inverse_normal(nearest.unit, blunted) * (earth + radius * nearest.unit);
    const Floats uncertainty = hn::Max(all(1) - magnitude(unit), all(0));
    // Data well inside a long flat ellipse fit it wherever it lies.
    const Floats softness =
        uncertainty / (all(1) + all(0.1F) * radius * (all(1) - axis_ratio) * radius * uncertainty);
    return averaged_term(misfit, gradient, (all(1) - uncertainty) * slope, softness, axis_ratio,
                         earth, ellipse.inverse_t);
  }
};
