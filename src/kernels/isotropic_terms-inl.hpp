// One pulsar's part of each statistic's chi-square, where it has a closed form.
//
// A model takes z, which is t times the whitened Earth term along the metric's axes. It gives the
// chi-square, and Gauss-Newton rows whose squares approximate how the chi-square changes with z and
// t. They leave out some curvature, so a descent takes only the model's `step_share` of each step.

struct Row {
  Floats residual;
  Complex by_z;
  Floats by_t;
};

template <std::size_t row_count>
struct Term {
  Floats chi_square;
  Row rows[row_count];
};

/// The model's `log_weight` times the log of `factor` is the rest of the chi-square.
struct AveragedTerm {
  Floats chi_square;
  Row rows[2];
  Floats factor;
};

/// A row in terms of the Earth term itself, z / t.
HWY_INLINE Row earth_term_row(Floats residual, Complex slope, Complex earth, Floats inverse_t) {
  const Complex by_z = inverse_t * slope;
  return {residual, by_z, hn::Neg(dot(by_z, earth))};
}

/// The row of a distance to the circle t |s|^2 = 2 z . s, from its nearest point s.
HWY_INLINE Row circle_row(Floats distance, Complex nearest, Floats inverse_normal) {
  const Complex by_z = hn::Neg(inverse_normal) * nearest;
  return {distance, by_z, all(-0.5F) * dot(by_z, nearest)};
}

/// The plain reference is earth_fit().
struct EarthModel {
  static constexpr std::size_t row_count = 2;
  static constexpr float step_share = 0.9F;
  static constexpr bool isotropic = false;
  static constexpr float smallest_t = 1e-12F;

  static HWY_INLINE Term<2> term(const Datum& datum, Complex z, Floats t) {
    const Floats inverse_t = inverse(t);
    const Complex earth = inverse_t * z;
    const Complex miss = Complex{earth.re, datum.axis_ratio * earth.im} - datum.whitened;
    return {norm(miss),
            {earth_term_row(miss.re, {all(1), all(0)}, earth, inverse_t),
             earth_term_row(miss.im, {all(0), datum.axis_ratio}, earth, inverse_t)}};
  }
};

/// The plain reference is best_phase().
struct IsotropicFullModel {
  static constexpr std::size_t row_count = 1;
  static constexpr float step_share = 0.7F;
  static constexpr bool isotropic = true;
  static constexpr float smallest_t = 1e-6F;

  static HWY_INLINE Term<1> term(const Datum& datum, Complex z, Floats t) {
    const Complex data = datum.whitened;
    const Complex to_centre = z - t * data;
    const Floats reach = magnitude(to_centre);
    const Floats radius = magnitude(z);
    // One division gives all three inverses.
    const Floats sum = reach + radius;
    const Floats product = reach * radius;
    const Floats inverse_all = inverse(sum * product);
    const Floats inverse_product = inverse_all * sum;
    // (reach - radius) / t, without the cancellation at small t.
    const Floats distance = (t * datum.power - dot(data + data, z)) * (inverse_all * product);
    const Complex nearest = data + (distance * (inverse_product * radius)) * to_centre;
    return {distance * distance, {circle_row(distance, nearest, inverse_product * reach)}};
  }
};

/// Two rows for a chi-square with the given half gradient by the Earth term. Its half Hessian is
/// taken as the square of `sharp`, from the distance to the circle, which counts where the phase is
/// well known, plus `softness` times the metric itself, which counts where it is not. Rough roots
/// change only the Hessian: the rows times their residuals give the exact gradient.
HWY_INLINE AveragedTerm averaged_term(Floats chi_square, Floats factor, Complex gradient,
                                      Complex sharp, Floats softness, Floats axis_ratio,
                                      Complex earth, Floats inverse_t) {
  const Floats soft_re = all(1.5F) * softness + all(1e-8F);
  const Floats soft_im = soft_re * axis_ratio * axis_ratio;
  const Floats first_squared = sharp.re * sharp.re + soft_re;
  const Floats inverse_first = rough_inverse_sqrt(first_squared);
  const Floats first = first_squared * inverse_first;
  const Floats lean = sharp.im * inverse_first;
  const Floats mixed = sharp.re * lean;
  const Floats second = rough_sqrt(soft_im + soft_re * lean * lean);
  const Floats inverse_both = inverse(first * second);
  const Floats residual = gradient.re * second * inverse_both;
  return {chi_square,
          {earth_term_row(residual, {first, mixed}, earth, inverse_t),
           earth_term_row((gradient.im - mixed * residual) * first * inverse_both, {all(0), second},
                          earth, inverse_t)},
          factor};
}

HWY_INLINE Floats quartic(Floats x, float c1, float c2, float c3, float c4) {
  return all(1) + x * (all(c1) + x * (all(c2) + x * (all(c3) + x * all(c4))));
}

struct BesselRatios {
  Floats inverse_square_i0e;  ///< (exp(-x) I0(x))^-2
  Floats uncertainty;         ///< 1 - I1(x) / I0(x)
};

/// Two minimax rational fits, each exact at 0 and at infinity, and within 4e-4 of the truth
/// between. They share one division.
HWY_INLINE BesselRatios bessel_ratios(Floats x) {
  const Floats u = hn::Min(x, all(1e4F));
  const Floats under_i0e = quartic(u, 0.93786648F, 0.59673142F, 0.1272775F, 0.22462449F);
  const Floats under_ratio = quartic(u, -0.030897557F, 0.64789429F, -0.1842799F, 0.12501371F);
  const Floats inverse_both = inverse(under_i0e * under_ratio);
  return {(all(1) + x + x) * (quartic(u, 0.94928692F, 1.9176517F, -0.13817335F, 0.70567866F) *
                              (under_ratio * inverse_both)),
          quartic(u, 0.45944504F, 0.21490168F, -0.01263209F, 0.062506853F) *
              (under_i0e * inverse_both) / (all(1) + x)};
}

/// The plain reference is marginal_term().
struct IsotropicMarginalModel {
  static constexpr std::size_t row_count = 2;
  static constexpr float step_share = 0.9F;
  static constexpr bool isotropic = true;
  static constexpr float smallest_t = 1e-8F;
  static constexpr float log_weight = 1;

  /// The data are a distance `reach` from the centre of the circle of signals. Only its product
  /// with the radius needs a root.
  static HWY_INLINE AveragedTerm term(const Datum& datum, Complex z, Floats t) {
    const Floats inverse_t = inverse(t);
    const Complex earth = inverse_t * z;
    const Complex data = datum.whitened;
    const Complex to_centre = earth - data;
    const Floats reach_squared =
        to_centre.re * to_centre.re + (to_centre.im * to_centre.im + all(1e-12F));
    const Floats radius_squared = earth.re * earth.re + (earth.im * earth.im + all(1e-12F));
    const Floats product = hn::Sqrt(reach_squared * radius_squared);
    const Floats sum_squared = reach_squared + radius_squared + product + product;
    const Floats inverse_both = inverse(product * sum_squared);
    const Floats inverse_product = inverse_both * sum_squared;
    const Floats difference_of_squares = datum.power - dot(data + data, earth);
    const Floats distance_per_sum = difference_of_squares * (inverse_both * product);
    const Floats radius_distance = distance_per_sum * (radius_squared + product);
    const Floats reach_distance = distance_per_sum * (reach_squared + product);

    const auto [factor, uncertainty] = bessel_ratios(product);
    const Complex gradient =
        inverse_product * ((uncertainty * radius_squared + radius_distance) * to_centre +
                           (uncertainty * reach_squared - reach_distance) * earth);
    const Complex sharp =
        ((all(1) - uncertainty) * inverse_product * rough_inverse_sqrt(radius_squared)) *
        (radius_squared * data + radius_distance * earth);
    return averaged_term(difference_of_squares * distance_per_sum, factor, gradient, sharp,
                         uncertainty, all(1), earth, inverse_t);
  }
};
