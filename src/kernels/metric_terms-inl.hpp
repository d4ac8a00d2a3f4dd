// One pulsar's part of the chi-square under a metric that is not isotropic.

/// It takes the pulsar's solved Ellipse. The plain reference is best_phase().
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
/// chi-square rises by exactly radius^2 (stiffness |du|^2 + flatness du.re^2), and each part limits
/// du.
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

/// Over the ellipse, the mean likelihood is factor exp(-chi-square / 2). The other means are
/// weighted by the likelihood.
struct PhaseMeans {
  Floats chi_square;
  Floats factor;
  Complex unit;
  Floats radial_miss;  ///< of the miss, along the point's own offset from the centre
  Complex likeliest;   ///< about the unit vector of the nearest point
};

/// Sums over points of the ellipse, each weighted by its likelihood relative to the nearest one.
struct PhaseSums {
  Floats weight;
  Complex unit;
  Floats radial_miss;

  HWY_INLINE void add(Complex point, Complex data, Floats radius, Floats axis_ratio, Floats least) {
    const Complex stretched{point.re, axis_ratio * point.im};
    const Complex miss = data - radius * stretched;
    const Floats exponent = all(0.5F * std::numbers::log2e_v<float>) * (least - norm(miss));
    const Floats likelihood = two_to_the(hn::Min(hn::Max(exponent, all(-70)), all(70)));
    weight = weight + likelihood;
    unit = unit + likelihood * point;
    radial_miss = radial_miss + likelihood * dot(miss, stretched);
  }
};

/// For a likelihood of any inverse temperature, by the midpoint rule over its window and the mirror
/// image.
HWY_NOINLINE void means_across_peak(const Datum& datum, const Complex& earth, PhaseMeans& means) {
  constexpr int nodes = 10;
  constexpr float largest_radius = 1e7F;
  const Floats axis_ratio = datum.axis_ratio;
  Ellipse ellipse;
  ellipse.place(datum, earth, all(1), largest_radius);
  ellipse.guess(axis_ratio);
  for (int step = 0; step < ellipse.steps; ++step) ellipse.improve();
  const Floats radius = ellipse.radius;
  const NearestPoint nearest = ellipse.nearest();
  const Floats least =
      norm(ellipse.data - radius * Complex{nearest.unit.re, axis_ratio * nearest.unit.im});

  const PhaseWindow window = phase_window(nearest, ellipse.inverse_radius, axis_ratio);
  const Floats step_rad = (window.last_rad - window.first_rad) * all(1.0F / nodes);
  const Complex turn = phasor(step_rad);
  Complex point = phasor(window.first_rad + all(0.5F) * step_rad);
  PhaseSums sums{all(tiny), {all(0), all(0)}, all(0)};
  for (int node = 0; node < nodes; ++node) {
    sums.add(point, ellipse.data, radius, axis_ratio, least);
    sums.add(conj(point), ellipse.data, radius, axis_ratio, least);
    point = point * turn;
  }
  const Floats inverse_weight = inverse(sums.weight);
  means = {.chi_square = least,
           .factor = sums.weight * step_rad * all(static_cast<float>(1 / two_pi)),
           .unit = inverse_weight * sums.unit,
           .radial_miss = inverse_weight * sums.radial_miss,
           .likeliest = nearest.unit};
}

/// The log likelihood at a unit vector u is a constant plus linear . u - quadratic Re(u^2).
struct PhaseLikelihood {
  Complex data;  ///< whitened, and relative to the centre
  Complex pull;  ///< `linear` over the radius
  Floats radius;
  Floats half_flatness;  ///< (1 - axis_ratio^2) / 2

  /// How many circle_nodes give the mean to a few parts in 10^4, in every lane. The error of the
  /// trapezoid rule falls as exp(-points^2 / (2 curvature)).
  [[nodiscard]] HWY_INLINE float nodes_needed() const {
    const Floats curvature = radius * (rough_sqrt(norm(pull)) + all(2.5F) * half_flatness * radius);
    return 2 + 2 * std::sqrt(hn::GetLane(hn::MaxOfLanes(LaneTag(), curvature)));
  }

  /// By the trapezoid rule all round. A weak pulsar needs only four or six points.
  [[nodiscard]] HWY_INLINE PhaseMeans means_all_round(std::size_t nodes) const {
    const Floats scale = all(std::numbers::log2e_v<float>) * radius;
    const Complex linear = scale * pull;
    const Floats quadratic = all(0.5F) * half_flatness * radius * scale;
    Floats weight = all(0);
    Complex first{all(0), all(0)};
    Floats second = all(0);
    for (const CircleNode& node : std::span(circle_nodes[nodes]).first(nodes)) {
      const Complex unit{all(node.cosine), all(node.sine)};
      const Floats odd = dot(linear, unit);
      const Floats even = all(-node.double_cosine) * quadratic;
      const Floats here = two_to_the(even + odd);
      const Floats opposite = two_to_the(even - odd);
      weight = weight + (here + opposite);
      first = first + (here - opposite) * unit;
      second = second + (here + opposite) * all(node.double_cosine);
    }
    const Floats inverse_weight = inverse(weight);
    const Complex unit = inverse_weight * first;
    const Floats mean_stretch = all(1) - half_flatness;
    return {.chi_square = norm(data) + mean_stretch * radius * radius,
            .factor = weight * all(0.5F / static_cast<float>(nodes)),
            .unit = unit,
            .radial_miss =
                dot(pull, unit) - radius * (mean_stretch + half_flatness * second * inverse_weight),
            .likeliest = rough_inverse_sqrt(norm(unit) + all(tiny)) * unit};
  }
};

/// The plain reference is marginal_term().
struct MarginalModel {
  static constexpr std::size_t row_count = 2;
  static constexpr float step_share = 0.9F;
  static constexpr bool isotropic = false;
  static constexpr float smallest_t = 1e-6F;
  static constexpr float log_weight = -2;

  static HWY_INLINE AveragedTerm term(const Datum& datum, Complex z, Floats t) {
    const Floats axis_ratio = datum.axis_ratio;
    const Floats inverse_t = inverse(t);
    const Complex earth = inverse_t * z;
    const Floats radius = magnitude(earth);
    const Complex data = datum.whitened - Complex{earth.re, axis_ratio * earth.im};
    const PhaseLikelihood likelihood{
        .data = data,
        .pull = {data.re, axis_ratio * data.im},
        .radius = radius,
        .half_flatness = all(0.5F) - all(0.5F) * axis_ratio * axis_ratio};
    const float nodes = likelihood.nodes_needed();
    if (nodes < most_circle_nodes + 1) {
      return term_from(likelihood.means_all_round(static_cast<std::size_t>(nodes)), likelihood,
                       axis_ratio, earth, inverse_t);
    }
    PhaseMeans means;
    means_across_peak(datum, {earth.re, earth.im}, means);
    return term_from(means, likelihood, axis_ratio, earth, inverse_t);
  }

 private:
  static HWY_INLINE AveragedTerm term_from(const PhaseMeans& means,
                                           const PhaseLikelihood& likelihood, Floats axis_ratio,
                                           Complex earth, Floats inverse_t) {
    const Floats radius = likelihood.radius;
    const Complex outward = inverse(radius) * earth;
    const Complex gradient =
        radius * Complex{means.unit.re, axis_ratio * axis_ratio * means.unit.im} - likelihood.pull -
        means.radial_miss * outward;
    // The noise blunts the ends of a flat ellipse, so data just inside still feel them.
    const Floats blunted_squared =
        axis_ratio * axis_ratio + (all(1) - axis_ratio) * rough_inverse(all(1) + radius);
    const Complex likeliest = means.likeliest;
    const Floats inverse_normal =
        blunted_squared *
        rough_inverse_sqrt(blunted_squared * (blunted_squared * likeliest.re * likeliest.re +
                                              likeliest.im * likeliest.im) +
                           all(tiny));
    const Floats uncertainty = hn::Max(all(1) - magnitude(means.unit), all(0));
    // Data well inside a long flat ellipse fit it wherever it lies.
    const Floats softness =
        uncertainty *
        rough_inverse(all(1) + all(0.1F) * radius * radius * (all(1) - axis_ratio) * uncertainty);
    return averaged_term(means.chi_square, means.factor, gradient,
                         ((all(1) - uncertainty) * inverse_normal) * (outward + likeliest),
                         softness, axis_ratio, earth, inverse_t);
  }
};
