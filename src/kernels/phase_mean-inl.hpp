// The mean over a unit complex number u of exp(linear . u - quadratic . u^2), for one term in each
// lane. It is the likelihood of a pulsar term with a free phase.

HWY_INLINE Floats select(Flags flags, Floats yes, Floats no) {
  return hn::IfThenElse(flags, yes, no);
}
HWY_INLINE float lane_sum(Floats value) { return hn::GetLane(hn::SumOfLanes(LaneTag(), value)); }
HWY_INLINE float lane_max(Floats value) { return hn::GetLane(hn::MaxOfLanes(LaneTag(), value)); }
HWY_INLINE Floats eighth_root(Floats value) { return hn::Sqrt(hn::Sqrt(hn::Sqrt(value))); }

/// Of a log-likelihood relative to the highest. It never becomes small enough to be slow.
HWY_INLINE Floats relative_weight(Floats log_value) {
  return hn::Exp(LaneTag(), hn::Max(log_value, all(-30)));
}

struct ScaledBessel {
  Floats i0;     ///< exp(-x) I0(x)
  Floats ratio;  ///< I1(x) / (x I0(x))
};

/// To 3e-5 and 1.5e-4. The polynomials interpolate at Chebyshev's extrema in t = 2 / (2 + x).
HWY_INLINE ScaledBessel scaled_bessel(Floats x) {
  constexpr float of_i0[] = {4.36296654e-01F,  3.09143852e-01F,  2.64367068e-01F, 8.36458949e-02F,
                             -1.03906172e-01F, -4.91041416e-02F, 7.80260817e-02F, 1.86432087e-02F,
                             -4.58386873e-02F, -3.37620990e-03F, 1.21024524e-02F};
  constexpr float of_ratio[] = {6.97774658e-01F,  4.16973856e-02F,  -3.95835457e-01F,
                                -8.66926685e-02F, 4.35095456e-01F,  6.80862244e-02F,
                                -4.38443758e-01F, -2.71784661e-02F, 2.76278196e-01F,
                                4.08752459e-03F,  -7.48690939e-02F};
  const Floats t = all(2) / (all(2) + x);
  const Floats centred = t + t - all(1);
  Floats i0 = all(of_i0[10]);
  Floats ratio = all(of_ratio[10]);
#pragma GCC unroll 10
  for (int n = 9; n >= 0; --n) {
    i0 = i0 * centred + all(of_i0[n]);
    ratio = ratio * centred + all(of_ratio[n]);
  }
  return {i0 * hn::Sqrt(t), ratio * t};
}

/// The mean is factor exp(exponent). `first` and `second` are the derivatives of its log by linear
/// and by -quadratic: the means of u and of u^2.
struct PhaseMean {
  Floats exponent;
  Floats factor;
  Complex first;
  Complex second;
};

/// To first order in `quadratic`. What is left out is below 2 |quadratic|^2 / (|linear| + 8).
HWY_INLINE PhaseMean nearly_isotropic_mean(Complex linear, Complex quadratic) {
  const Floats size = hn::Sqrt(norm(linear) + all(1e-6F));
  const Floats per_size = inverse(size);
  const Complex unit = per_size * linear;
  const ScaledBessel bessel = scaled_bessel(size);
  const Floats first = bessel.ratio * size;
  const Floats second = all(1) - all(2) * bessel.ratio;
  // The slope of the second moment, which falls as 2 / size^2 where the exact form cancels.
  const Floats slope = select(size > all(20), all(2) * per_size * per_size,
                              all(2) * (first * first - second) * per_size);
  const Complex square = unit * unit;
  const Complex tilt = seen_from(square, quadratic);
  return {.exponent = size - second * tilt.re,
          .factor = bessel.i0,
          .first = unit * Complex{first - slope * tilt.re, all(-2) * second * per_size * tilt.im},
          .second = second * square};
}

/// By the trapezoid rule, at twice `pairs` phases.
HWY_INLINE PhaseMean trapezoid_mean(Complex linear, Complex quadratic, int pairs) {
  const double cos_step = std::cos(pi / pairs);
  const double sin_step = std::sin(pi / pairs);
  const auto for_each_phase = [&](auto visit) HWY_ATTR {
    double x = 1;
    double y = 0;
    for (int n = 0; n < pairs; ++n) {
      const Complex unit{all(static_cast<float>(x)), all(static_cast<float>(y))};
      const Complex square{all(static_cast<float>(x * x - y * y)),
                           all(static_cast<float>(2 * x * y))};
      visit(unit, square, dot(linear, unit), dot(quadratic, square));
      const double turned = x * cos_step - y * sin_step;
      y = x * sin_step + y * cos_step;
      x = turned;
    }
  };
  Floats peak = all(-1e30F);
  for_each_phase([&](Complex, Complex, Floats odd, Floats even)
                     HWY_ATTR { peak = hn::Max(peak, hn::Abs(odd) - even); });
  Floats sum = all(0);
  Complex first{all(0), all(0)};
  Complex second = first;
  for_each_phase([&](Complex unit, Complex square, Floats odd, Floats even) HWY_ATTR {
    const Floats level = even + peak;
    if (hn::AllTrue(LaneTag(), hn::Abs(odd) - level < all(-14))) return;
    const Floats here = relative_weight(odd - level);
    const Floats opposite = relative_weight(hn::Neg(odd) - level);
    sum = sum + here + opposite;
    first = first + (here - opposite) * unit;
    second = second + (here + opposite) * square;
  });
  const Floats per_sum = inverse(sum);
  return {peak, sum * all(0.5F / static_cast<float>(pairs)), per_sum * first, per_sum * second};
}

/// Only the lanes that `count` decide how much work it takes.
HWY_INLINE PhaseMean phase_mean(Complex linear, Complex quadratic, Flags count, bool precise) {
  const Floats size = magnitude(linear);
  const Floats allowed = all(precise ? 0.0005F : 0.01F) * (size + all(8));
  if (hn::AllFalse(LaneTag(), hn::And(count, norm(quadratic) > allowed)))
    return nearly_isotropic_mean(linear, quadratic);
  const float curvature = lane_max(hn::IfThenElseZero(count, size + all(4) * magnitude(quadratic)));
  const float pairs = 3.5F + (precise ? 2.3F : 1.7F) * std::sqrt(curvature);
  return trapezoid_mean(linear, quadratic, pairs < 4096 ? static_cast<int>(pairs) : 4096);
}
