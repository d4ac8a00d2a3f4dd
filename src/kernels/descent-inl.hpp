// Levenberg-Marquardt descent of a chi-square, in the six directions that a Wave can move in.

/// Along the wave's two axes; three turns of the polarisations that keep their length; and t.
constexpr std::size_t free_parameters = 6;
using NormalEquations = LinearSystem<free_parameters>;

/// A row's derivatives by the free parameters, and then its residual.
struct alignas(sizeof(Floats)) JacobianRow {
  Floats entries[free_parameters + 1];
};

HWY_INLINE JacobianRow jacobian_row(const Row& row, const Wave& wave, const Pattern& pattern,
                                    Floats weight, Complex z) {
  const Complex by_z = row.by_z;
  const Complex by_pattern{dot(by_z, wave.plus), dot(by_z, wave.cross)};
  const Floats from_chord = dot(by_z, z) * pattern.nearness;
  const Floats from_offset = (pattern.nearness - all(0.5F)) * weight;
  const Complex by_sky =
      from_chord * pattern.offset - from_offset * seen_from(pattern.offset, by_pattern);
  // The conjugate of the response to the polarisation that is orthogonal to the wave's.
  const Complex other = pattern.cross * wave.plus - pattern.plus * wave.cross;
  const Complex by_other = by_z * other;
  return {{by_sky.re, by_sky.im, wedge(z, by_z), by_other.re, by_other.im, row.by_t, row.residual}};
}

/// The wave after a step. The sky derivatives above are half their true size, so its step is too.
template <class Model>
HWY_INLINE Wave stepped(const Wave& wave, const Floats (&step)[free_parameters], bool fixed_sky) {
  Wave next = wave;
  if (!fixed_sky) {
    const Vector move =
        all(0.5F) * (step[0] * wave.axis + step[1] * cross(wave.direction, wave.axis));
    next.direction = normalised(wave.direction - move);
    // Parallel transport keeps the meaning of the polarisations.
    const Vector midway = wave.direction + next.direction;
    const Floats tilt =
        dot(wave.axis, next.direction) / (all(1) + dot(wave.direction, next.direction));
    next.axis = wave.axis - tilt * midway;
  }
  const Complex keep{all(1), hn::Neg(step[2])};
  const Complex swap{step[3], step[4]};
  next.plus = keep * wave.plus + swap * conj(wave.cross);
  next.cross = keep * wave.cross - swap * conj(wave.plus);
  next.inverse_amplitude = wave.inverse_amplitude - step[5];
  normalise_amplitudes(next);
  next.inverse_amplitude = hn::CopySign(
      hn::Max(hn::Abs(next.inverse_amplitude), all(Model::smallest_t)), next.inverse_amplitude);
  return next;
}

template <std::size_t first, std::size_t last>
HWY_INLINE void copy_rows(NormalEquations& from, NormalEquations& to) {
#pragma GCC unroll 8
  for (std::size_t i = first; i <= last; ++i) {
    to.right[i] = from.right[i];
#pragma GCC unroll 8
    for (std::size_t j = 0; j <= i; ++j) to.at(i, j) = from.at(i, j);
  }
}

/// Adds to rows `first` to `last` of the normal equations: few enough to stay in registers.
template <std::size_t first, std::size_t last>
HWY_INLINE void accumulate(std::span<const JacobianRow> rows, NormalEquations& equations) {
  NormalEquations sums;
  copy_rows<first, last>(equations, sums);
  for (const JacobianRow& row : rows) {
#pragma GCC unroll 8
    for (std::size_t i = first; i <= last; ++i) {
      sums.right[i] = sums.right[i] + row.entries[i] * row.entries[free_parameters];
#pragma GCC unroll 8
      for (std::size_t j = 0; j <= i; ++j)
        sums.at(i, j) = sums.at(i, j) + row.entries[i] * row.entries[j];
    }
  }
  copy_rows<first, last>(sums, equations);
}

HWY_INLINE void take_where(Flags where, const NormalEquations& from, NormalEquations& to) {
  for (std::size_t i = 0; i < std::size(to.lower); ++i) {
    to.lower[i] = hn::IfThenElse(where, from.lower[i], to.lower[i]);
  }
  for (std::size_t i = 0; i < free_parameters; ++i) {
    to.right[i] = hn::IfThenElse(where, from.right[i], to.right[i]);
  }
}

/// Marquardt's damping. Directions that a change of axes would mix are damped alike.
HWY_INLINE void damp(NormalEquations& equations, Floats damping, bool fixed_sky) {
  const Floats sky = equations.at(0, 0) + equations.at(1, 1);
  const Floats turns = equations.at(2, 2) + equations.at(3, 3) + equations.at(4, 4);
  const Floats sky_damping =
      fixed_sky ? all(1e24F) : damping * all(tuning::descent::sky_damping) * sky;
  const Floats turn_damping = damping * all(tuning::descent::polarisation_damping) * turns;
  const Floats added[] = {sky_damping,  sky_damping,  turn_damping,
                          turn_damping, turn_damping, damping * equations.at(5, 5)};
  for (std::size_t i = 0; i < free_parameters; ++i) {
    equations.at(i, i) = equations.at(i, i) + added[i] + all(1e-18F);
  }
}

// GCC copies a whole struct of vectors through the stack in small pieces, and its members directly.
HWY_INLINE void copy_by_member(const Pattern& from, Pattern& to) {
  to.offset.re = from.offset.re;
  to.offset.im = from.offset.im;
  to.nearness = from.nearness;
  to.plus = from.plus;
  to.cross = from.cross;
}

HWY_INLINE void copy_by_member(const Row& from, Row& to) {
  to.residual = from.residual;
  to.by_z.re = from.by_z.re;
  to.by_z.im = from.by_z.im;
  to.by_t = from.by_t;
}

template <class Model>
class Descent {
 public:
  using Settings = int;  ///< the number of steps

  Descent(const Problem& problem, int steps) : steps_(steps), fixed_sky_(problem.fixed_sky) {}

  HWY_NOINLINE void run(const BlockPart& part, std::span<const Datum> data, std::size_t /*first*/) {
    Wave wave = part.wave();
    wave.inverse_amplitude = hn::CopySign(
        hn::Max(hn::Abs(wave.inverse_amplitude), all(Model::smallest_t)), wave.inverse_amplitude);
    Floats chi_square = all(std::numeric_limits<float>::max());
    Floats damping = part.get(Particle::damping);
    Floats progress = all(0);
    NormalEquations equations;
    equations.set_zero();
    for (int step = 0;; ++step) {
      const bool last = step == steps_;
      NormalEquations trial;
      const Floats trial_chi_square =
          last ? evaluate<false>(wave, data, trial) : evaluate<true>(wave, data, trial);
      const Flags better = trial_chi_square < chi_square;  // and false for a step that ended in NaN
      if (step > 0)
        progress = all(0.2F) * progress + hn::IfThenElseZero(better, chi_square - trial_chi_square);
      chi_square = hn::IfThenElse(better, trial_chi_square, chi_square);
      part.set_wave(wave, better);
      if (step > 0) damping = adapted(damping, better);
      if (last) break;
      take_where(better, trial, equations);
      NormalEquations damped = equations;
      damp(damped, damping, fixed_sky_);
      damped.solve();
      for (Floats& change : damped.right) change = change * all(Model::step_share);
      wave = stepped<Model>(part.wave(), damped.right, fixed_sky_);
      // Where the best amplitudes have a closed form, it follows curved valleys better than a step.
      if constexpr (std::is_same_v<Model, EarthModel>) fit_amplitudes(wave, data, nullptr);
    }
    part.set(Particle::chi_square, chi_square);
    part.set(Particle::damping, damping);
    part.set(Particle::progress, progress);
  }

 private:
  static constexpr bool elliptic = requires { Model::largest_radius; };
  static constexpr bool has_logs = requires { Model::log_weight; };
  /// This many pulsars' intermediate results fit the first-level cache.
  static constexpr std::size_t batch_size = 192 / lane_count;

  static HWY_INLINE Floats adapted(Floats damping, Flags better) {
    using namespace tuning::descent;
    return hn::IfThenElse(
        better, hn::Max(damping * all(damping_after_gain), all(least_damping)),
        hn::Min(hn::Max(damping * all(damping_after_loss), all(least_damping_after_loss)),
                all(most_damping)));
  }

  /// The chi-square at a wave and, if asked for, its normal equations.
  template <bool with_equations>
  HWY_INLINE Floats evaluate(const Wave& wave, std::span<const Datum> data,
                             NormalEquations& equations) {
    Floats chi_square = all(0);
    LogSum logs;
    if (with_equations) equations.set_zero();
    for (std::size_t first = 0; first < data.size(); first += batch_size) {
      const auto batch = data.subspan(first, std::min(batch_size, data.size() - first));
      add_chi_square<with_equations>(wave, batch, chi_square, logs);
      if (with_equations) add_rows(wave, batch, equations);
    }
    if constexpr (has_logs) chi_square = chi_square + all(Model::log_weight) * logs.total();
    return chi_square;
  }

  // Each loop over the pulsars is short, so that the CPU overlaps the long divisions and square
  // roots of several pulsars.
  template <bool keep_terms>
  HWY_INLINE void add_chi_square(const Wave& wave, std::span<const Datum> batch, Floats& chi_square,
                                 LogSum& logs) {
    const Vector second_axis = cross(wave.direction, wave.axis);
    for (std::size_t j = 0; j < batch.size(); ++j) {
      const Pattern pattern = pattern_of(wave, second_axis, batch[j]);
      if (keep_terms) copy_by_member(pattern, patterns_[j]);
      earth_terms_[j] = pattern.combine(wave.plus, wave.cross);
    }
    if constexpr (elliptic)
      solve_ellipses(batch, earth_terms_, wave.inverse_amplitude, Model::largest_radius, ellipses_);
    for (std::size_t j = 0; j < batch.size(); ++j) {
      auto term = term_of(batch[j], j, earth_terms_[j], wave.inverse_amplitude);
      chi_square = chi_square + term.chi_square;
      if constexpr (has_logs) logs.add_log_of(term.factor);
      if (!keep_terms) continue;
      for (std::size_t k = 0; k < Model::row_count; ++k) {
        if (!Model::isotropic) term.rows[k].by_z = batch[j].axis * term.rows[k].by_z;
        copy_by_member(term.rows[k], terms_[j].rows[k]);
      }
    }
  }

  [[nodiscard]] HWY_INLINE auto term_of(const Datum& datum, std::size_t pulsar, Complex z,
                                        Floats t) const {
    if constexpr (elliptic) {
      return Model::term(datum, ellipses_[pulsar]);
    } else {
      return Model::term(datum, Model::isotropic ? z : seen_from(datum.axis, z), t);
    }
  }

  /// From the terms that add_chi-square() kept.
  HWY_INLINE void add_rows(const Wave& wave, std::span<const Datum> batch,
                           NormalEquations& equations) {
    std::size_t count = 0;
    for (std::size_t j = 0; j < batch.size(); ++j) {
      for (const Row& row : terms_[j].rows) {
        rows_[count++] = jacobian_row(row, wave, patterns_[j], batch[j].weight, earth_terms_[j]);
      }
    }
    accumulate<0, 2>({rows_, count}, equations);
    accumulate<3, 4>({rows_, count}, equations);
    accumulate<5, 5>({rows_, count}, equations);
  }

  int steps_;
  bool fixed_sky_;
  Pattern patterns_[batch_size];
  Complex earth_terms_[batch_size];
  Ellipse ellipses_[elliptic ? batch_size : 1];
  Term<Model::row_count> terms_[batch_size];
  JacobianRow rows_[Model::row_count * batch_size];
};

template <class Model>
void descend_with(const Problem& problem, std::span<ParticleBlock> blocks, int steps) {
  run_on_blocks<Descent<Model>>(problem, blocks, steps, steps + 1);
}

void descend_on_target(const Problem& problem, std::span<ParticleBlock> blocks, int steps) {
  switch (problem.terms) {
    case PulsarTerms::left_out:
      return descend_with<EarthModel>(problem, blocks, steps);
    case PulsarTerms::maximised:
      return problem.isotropic ? descend_with<IsotropicFullModel>(problem, blocks, steps)
                               : descend_with<FullModel>(problem, blocks, steps);
    case PulsarTerms::averaged:
      return problem.isotropic ? descend_with<IsotropicMarginalModel>(problem, blocks, steps)
                               : descend_with<MarginalModel>(problem, blocks, steps);
  }
}
