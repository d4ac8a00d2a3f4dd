// Levenberg-Marquardt descent of a misfit, in the six directions that a Wave can move in.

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
  next.t = wave.t - step[5];
  normalise_amplitudes(next);
  next.t = hn::CopySign(hn::Max(hn::Abs(next.t), all(Model::smallest_t)), next.t);
  return next;
}

/// Rows `first` to `last` of the normal equations: few enough for the sums to stay in registers.
template <std::size_t first, std::size_t last>
HWY_INLINE void accumulate(std::span<const JacobianRow> rows, NormalEquations& equations) {
  NormalEquations sums;
  sums.set_zero();
  for (const JacobianRow& row : rows) {
#pragma GCC unroll 8
    for (std::size_t i = first; i <= last; ++i) {
      sums.right[i] = sums.right[i] + row.entries[i] * row.entries[free_parameters];
#pragma GCC unroll 8
      for (std::size_t j = 0; j <= i; ++j)
        sums.at(i, j) = sums.at(i, j) + row.entries[i] * row.entries[j];
    }
  }
#pragma GCC unroll 8
  for (std::size_t i = first; i <= last; ++i) {
    equations.right[i] = sums.right[i];
#pragma GCC unroll 8
    for (std::size_t j = 0; j <= i; ++j) equations.at(i, j) = sums.at(i, j);
  }
}

/// Marquardt's damping. Directions that a change of axes would mix are damped alike.
HWY_INLINE void damp(NormalEquations& equations, Floats damping, bool fixed_sky) {
  const Floats sky = equations.at(0, 0) + equations.at(1, 1);
  const Floats turns = equations.at(2, 2) + equations.at(3, 3) + equations.at(4, 4);
  const Floats sky_damping = fixed_sky ? all(1e24F) : damping * all(1.9F) * sky;
  const Floats turn_damping = damping * all(0.25F) * turns;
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

  Descent(const Problem& problem, int steps)
      : steps_(steps),
        fixed_sky_(problem.fixed_sky),
        patterns_(scratch<Pattern>(problem.pulsars.size())),
        earth_terms_(scratch<Complex>(problem.pulsars.size())),
        ellipses_(scratch<Ellipse>(elliptic ? problem.pulsars.size() : 0)),
        terms_(scratch<Term<Model::row_count>>(problem.pulsars.size())),
        rows_(scratch<JacobianRow>(Model::row_count * problem.pulsars.size())) {}

  HWY_NOINLINE void run(const BlockPart& part, std::span<const Datum> data, std::size_t /*first*/) {
    Wave wave = part.wave();
    wave.t = hn::CopySign(hn::Max(hn::Abs(wave.t), all(Model::smallest_t)), wave.t);
    Floats misfit = all(std::numeric_limits<float>::max());
    Floats damping = part.get(Particle::damping);
    Floats progress = all(0);
    NormalEquations equations;
    equations.set_zero();
    for (int step = 0;; ++step) {
      const bool last = step == steps_;
      const Floats trial_misfit = last ? misfit_of<false>(wave, data) : misfit_of<true>(wave, data);
      const Flags better = trial_misfit < misfit;  // and false for a step that ended in NaN
      if (step > 0)
        progress = all(0.2F) * progress + hn::IfThenElseZero(better, misfit - trial_misfit);
      misfit = hn::IfThenElse(better, trial_misfit, misfit);
      part.set_wave(wave, better);
      if (step > 0) damping = adapted(damping, better);
      if (last) break;
      update(equations, wave, data, better);
      NormalEquations damped = equations;
      damp(damped, damping, fixed_sky_);
      damped.solve();
      for (Floats& change : damped.right) change = change * all(Model::step_share);
      wave = stepped<Model>(part.wave(), damped.right, fixed_sky_);
      // Where the best amplitudes have a closed form, it follows curved valleys better than a step.
      if constexpr (std::is_same_v<Model, EarthModel>) fit_amplitudes(wave, data, nullptr);
    }
    part.set(Particle::misfit, misfit);
    part.set(Particle::damping, damping);
    part.set(Particle::progress, progress);
  }

 private:
  static constexpr bool elliptic = requires { Model::largest_radius; };

  static HWY_INLINE Floats adapted(Floats damping, Flags better) {
    return hn::IfThenElse(better, hn::Max(damping * all(0.14F), all(1e-6F)),
                          hn::Min(hn::Max(damping * all(10), all(8e-4F)), all(1e3F)));
  }

  // Each loop over the pulsars is short, so that the CPU overlaps the long divisions and square
  // roots of several pulsars.
  template <bool keep_terms>
  HWY_INLINE Floats misfit_of(const Wave& wave, std::span<const Datum> data) {
    const Vector second_axis = cross(wave.direction, wave.axis);
    Pattern* HWY_RESTRICT patterns = patterns_.data();
    Complex* HWY_RESTRICT earth_terms = earth_terms_.data();
    Term<Model::row_count>* HWY_RESTRICT terms = terms_.data();
    for (std::size_t j = 0; j < data.size(); ++j) {
      const Pattern pattern = pattern_of(wave, second_axis, data[j]);
      if (keep_terms) copy_by_member(pattern, patterns[j]);
      earth_terms[j] = pattern.combine(wave.plus, wave.cross);
    }
    if constexpr (elliptic)
      solve_ellipses(data, earth_terms, wave.t, Model::largest_radius, ellipses_.data());
    Floats misfit = all(0);
    for (std::size_t j = 0; j < data.size(); ++j) {
      Term<Model::row_count> term = term_of(data[j], j, earth_terms[j], wave.t);
      misfit = misfit + term.misfit;
      if (!keep_terms) continue;
      for (std::size_t k = 0; k < Model::row_count; ++k) {
        if (!Model::round) term.rows[k].by_z = data[j].axis * term.rows[k].by_z;
        copy_by_member(term.rows[k], terms[j].rows[k]);
      }
    }
    return misfit;
  }

  [[nodiscard]] HWY_INLINE Term<Model::row_count> term_of(const Datum& datum, std::size_t pulsar,
                                                          Complex z, Floats t) const {
    if constexpr (elliptic) {
      return Model::term(datum, ellipses_[pulsar]);
    } else {
      return Model::term(datum, Model::round ? z : seen_from(datum.axis, z), t);
    }
  }

  /// Takes the normal equations at the wave last evaluated, in the lanes that moved there.
  HWY_INLINE void update(NormalEquations& equations, const Wave& wave, std::span<const Datum> data,
                         Flags moved) {
    const Pattern* HWY_RESTRICT patterns = patterns_.data();
    const Complex* HWY_RESTRICT earth_terms = earth_terms_.data();
    const Term<Model::row_count>* HWY_RESTRICT terms = terms_.data();
    JacobianRow* HWY_RESTRICT rows = rows_.data();
    for (std::size_t j = 0; j < data.size(); ++j) {
      for (const Row& row : terms[j].rows) {
        *rows++ = jacobian_row(row, wave, patterns[j], data[j].weight, earth_terms[j]);
      }
    }
    NormalEquations fresh;
    accumulate<0, 2>(rows_, fresh);
    accumulate<3, 4>(rows_, fresh);
    accumulate<5, 5>(rows_, fresh);
    for (std::size_t i = 0; i < std::size(fresh.lower); ++i) {
      equations.lower[i] = hn::IfThenElse(moved, fresh.lower[i], equations.lower[i]);
    }
    for (std::size_t i = 0; i < free_parameters; ++i) {
      equations.right[i] = hn::IfThenElse(moved, fresh.right[i], equations.right[i]);
    }
  }

  int steps_;
  bool fixed_sky_;
  std::span<Pattern> patterns_;
  std::span<Complex> earth_terms_;
  std::span<Ellipse> ellipses_;
  std::span<Term<Model::row_count>> terms_;
  std::span<JacobianRow> rows_;
};

template <class Model>
void descend_with(const Problem& problem, std::span<ParticleBlock> blocks, int steps) {
  run_on_blocks<Descent<Model>>(problem, blocks, steps, steps + 1);
}

void descend_on_target(const Problem& problem, std::span<ParticleBlock> blocks, int steps) {
  if (problem.statistic == Statistic::earth) {
    descend_with<EarthModel>(problem, blocks, steps);
  } else if (problem.statistic == Statistic::full) {
    (problem.round ? descend_with<RoundFullModel> : descend_with<FullModel>)(problem, blocks,
                                                                             steps);
  } else {
    (problem.round ? descend_with<RoundMarginalModel> : descend_with<MarginalModel>)(problem,
                                                                                     blocks, steps);
  }
}
