// Under a metric that is not isotropic, a pulsar's signals lie on an ellipse in whitened space, and
// its nearest point to the data has no closed form.

struct NearestPoint {
  Complex unit;      ///< from the centre of the circle of signals
  Floats stiffness;  ///< the Lagrange multiplier plus axis_ratio^2; never negative
};

/// Finds the unit vector u that minimises |data - radius (u.re, axis_ratio u.im)|^2.
///
/// In the data's quadrant its slope s solves s = ratio + bend s / sqrt(1 + s^2). That equation is
/// convex, so Newton's method converges from any start beyond its turning point. The steps are a
/// call each, so that those of different pulsars overlap in the CPU.
struct Ellipse {
  static constexpr int most_steps = 4;

  Complex earth;  ///< the Earth term along the metric's axes
  Complex data;   ///< whitened, and relative to the centre
  Floats inverse_t;
  Floats shrinkage;  ///< the radius over the true one
  Floats radius;
  Floats inverse_radius;
  Floats across;
  Floats ratio;
  Floats bend;
  Floats slope;
  int steps;

  /// An Earth term z / t beyond `largest_radius` is taken to be of that size.
  HWY_INLINE void place(const Datum& datum, Complex z, Floats t, float largest_radius) {
    const Floats size = magnitude(z);
    const Floats limited_t = hn::Max(hn::Abs(t), size * all(1 / largest_radius));
    inverse_t = hn::CopySign(inverse(limited_t), t);
    shrinkage = t * inverse_t;
    radius = size * hn::Abs(inverse_t);
    inverse_radius = limited_t / size;
    earth.re = inverse_t * z.re;
    earth.im = inverse_t * z.im;
    data.re = datum.whitened.re - earth.re;
    data.im = datum.whitened.im - datum.axis_ratio * earth.im;
  }

  HWY_INLINE void guess(Floats axis_ratio) {
    const Floats flatness = all(1) - axis_ratio * axis_ratio;
    across = hn::Abs(data.im) * axis_ratio * inverse_radius + all(1e-15F);
    const Floats inverse_along =
        inverse(hn::Abs(data.re) * inverse_radius + all(1e-7F) * (across + flatness));
    ratio = across * inverse_along;
    bend = flatness * inverse_along;
    const Floats on_major_axis = hn::Max(bend * bend - all(1), all(0));
    // For a nearly isotropic metric, the slope for data on the ellipse is close for all data.
    // Otherwise the start must keep clear of the cusp that the solution has on the major axis.
    if (hn::AllTrue(LaneTag(), axis_ratio > all(0.85F))) {
      slope = hn::Max(ratio / (axis_ratio * axis_ratio), hn::Sqrt(on_major_axis) + ratio);
      steps = most_steps / 2;
    } else {
      slope = hn::Sqrt(on_major_axis + hn::Sqrt(ratio));
      steps = most_steps;
    }
  }

  HWY_INLINE void improve() {
    const Floats secant_squared = all(1) + slope * slope;
    const Floats bent = bend / (secant_squared * hn::Sqrt(secant_squared));
    slope = (ratio + bent * slope * slope * slope) / hn::Max(all(1) - bent, all(1e-6F));
  }

  [[nodiscard]] HWY_INLINE NearestPoint nearest() const {
    const Floats cosine = inverse(hn::Sqrt(all(1) + slope * slope));
    const Floats sine = slope * cosine;
    return {{hn::CopySign(cosine, data.re), hn::CopySign(sine, data.im)}, across / sine};
  }

  /// 1 / |gradient| of the circle's equation in whitened space, at a point of the circle.
  [[nodiscard]] HWY_INLINE Floats inverse_normal(Complex unit, Floats axis_ratio) const {
    return axis_ratio * inverse_radius / magnitude({axis_ratio * unit.re, unit.im});
  }
};

/// Solves one ellipse per pulsar.
HWY_INLINE void solve_ellipses(std::span<const Datum> data, const Complex* earth_terms, Floats t,
                               float largest_radius, Ellipse* HWY_RESTRICT ellipses) {
  for (std::size_t j = 0; j < data.size(); ++j) {
    ellipses[j].place(data[j], seen_from(data[j].axis, earth_terms[j]), t, largest_radius);
  }
  for (std::size_t j = 0; j < data.size(); ++j) ellipses[j].guess(data[j].axis_ratio);
  for (int step = 0; step < Ellipse::most_steps; ++step) {
    for (std::size_t j = 0; j < data.size(); ++j) {
      if (step < ellipses[j].steps) ellipses[j].improve();
    }
  }
}
