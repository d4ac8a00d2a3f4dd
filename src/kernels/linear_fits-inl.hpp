// Fits that are linear in the amplitudes, at each particle's position.

/// A 2x2 metric, as a quadratic form in the real and imaginary parts of an Earth term.
struct Form {
  Floats re_re;
  Floats re_im;
  Floats im_im;
};

/// The form (a . z)^2.
HWY_INLINE Form squared_along(Complex a) { return {a.re * a.re, a.re * a.im, a.im * a.im}; }

/// The normal equations for (Re A+, Im A+, Re Ax, Im Ax).
class AmplitudeSums {
 public:
  HWY_INLINE AmplitudeSums() {
    plus_plus_ = plus_cross_ = cross_cross_ = {all(0), all(0), all(0)};
    plus_ = cross_ = {all(0), all(0)};
  }

  /// Adds form(z) - 2 pull . z for this pulsar's Earth term z.
  HWY_INLINE void add(Floats plus, Floats cross, const Form& form, Complex pull) {
    add_scaled(plus_plus_, plus * plus, form);
    add_scaled(plus_cross_, plus * cross, form);
    add_scaled(cross_cross_, cross * cross, form);
    plus_ = plus_ + plus * pull;
    cross_ = cross_ + cross * pull;
  }

  /// Adds the chi-square of a signal whose part along the metric's major axis is along . z.
  HWY_INLINE void add_signal(const Pattern& pattern, const Datum& datum, Complex along) {
    const Complex across = datum.axis_ratio * Complex{hn::Neg(along.im), along.re};
    Form form = squared_along(along);
    add_scaled(form, all(1), squared_along(across));
    add(pattern.plus, pattern.cross, form, datum.whitened.re * along + datum.whitened.im * across);
  }

  /// With `ridge` times the trace added, so that a degenerate response still has a solution.
  [[nodiscard]] HWY_INLINE LinearSystem<4> system(float ridge) const {
    const Floats added = all(ridge) * (plus_plus_.re_re + plus_plus_.im_im + cross_cross_.re_re +
                                       cross_cross_.im_im) +
                         all(tiny);
    return {{plus_plus_.re_re + added,                                          //
             plus_plus_.re_im, plus_plus_.im_im + added,                        //
             plus_cross_.re_re, plus_cross_.re_im, cross_cross_.re_re + added,  //
             plus_cross_.re_im, plus_cross_.im_im, cross_cross_.re_im, cross_cross_.im_im + added},
            {plus_.re, plus_.im, cross_.re, cross_.im}};
  }

 private:
  static HWY_INLINE void add_scaled(Form& sum, Floats scale, const Form& form) {
    sum = {sum.re_re + scale * form.re_re, sum.re_im + scale * form.re_im,
           sum.im_im + scale * form.im_im};
  }

  Form plus_plus_;
  Form plus_cross_;
  Form cross_cross_;
  Complex plus_;
  Complex cross_;
};

HWY_INLINE void set_amplitudes(Wave& wave, const Floats (&amplitudes)[4], Floats t) {
  // An amplitude of exactly zero would have no polarisation.
  wave.plus = {amplitudes[0] + all(1e-9F), amplitudes[1]};
  wave.cross = {amplitudes[2], amplitudes[3]};
  wave.inverse_amplitude = t;
  normalise_amplitudes(wave);
}

/// Stores a wave, except where a degenerate fit has left it without a finite polarisation.
HWY_INLINE void store_fitted(const BlockPart& part, const Wave& wave) {
  part.set_wave(wave, norm(wave.plus) + norm(wave.cross) > all(0.5F));
}

/// Sets the amplitudes by least squares, and returns the power that they explain. Each pulsar's
/// phases follow the last one's by block_size; without any, it fits the Earth term alone.
/// The plain references are full_fit() and earth_fit().
HWY_INLINE Floats fit_amplitudes(Wave& wave, std::span<const Datum> data,
                                 const float* phases_turns) {
  const Vector second_axis = cross(wave.direction, wave.axis);
  AmplitudeSums sums;
  for (std::size_t j = 0; j < data.size(); ++j) {
    Complex along = data[j].axis;
    if (phases_turns != nullptr) {
      const Complex half =
          phasor(all(static_cast<float>(pi)) * load(phases_turns + j * block_size));
      along =
          seen_from((half.im + half.im) * Complex{half.im, half.re}, along);  // 1 - exp(-i phase)
    }
    sums.add_signal(pattern_of(wave, second_axis, data[j]), data[j], along);
  }
  LinearSystem<4> system = sums.system(3e-7F);
  const Floats explained = system.solve();
  set_amplitudes(wave, system.right, all(1));
  return explained;
}

class LinearFit {
 public:
  using Settings = std::span<const float>;

  LinearFit(const Problem& /*problem*/, std::span<const float> phases_turns)
      : phases_turns_(phases_turns) {}

  HWY_NOINLINE void run(const BlockPart& part, std::span<const Datum> data,
                        std::size_t first) const {
    const std::size_t lane = first % block_size;
    Wave wave = part.wave();
    const Floats explained =
        phases_turns_.empty()
            ? fit_amplitudes(wave, data, nullptr)
            : fit_amplitudes(wave, data, &phases_turns_[(first - lane) * data.size() + lane]);
    Floats power = all(0);
    for (const Datum& datum : data) power = power + datum.power;
    part.set(Particle::chi_square,
             hn::IfThenElse(explained < power + power, power - explained, power));
    store_fitted(part, wave);
  }

 private:
  std::span<const float> phases_turns_;
};

/// The data d lie on a pulsar's circle where t |d|^2 = 2 d . z, which is linear in the amplitudes.
/// The guess is the particle's random polarisation, drawn towards the best solutions of all these
/// equations by one step of inverse iteration.
class AmplitudeGuess {
 public:
  struct Settings {};

  AmplitudeGuess(const Problem& /*problem*/, Settings /*settings*/) {}

  static HWY_NOINLINE void run(const BlockPart& part, std::span<const Datum> data,
                               std::size_t /*first*/) {
    Wave wave = part.wave();
    const Vector second_axis = cross(wave.direction, wave.axis);
    Floats total = all(tiny);
    for (const Datum& datum : data) total = total + datum.power;
    const Floats floor_scale = wave.inverse_amplitude * wave.inverse_amplitude / total;
    AmplitudeSums sums;
    Floats t_t = all(tiny);
    for (const Datum& datum : data) {
      const Pattern pattern = pattern_of(wave, second_axis, datum);
      // Across a flat metric the data say little about the signal.
      const Floats trust =
          datum.axis_ratio * all(1.1F) / (datum.axis_ratio * datum.axis_ratio + all(0.1F));
      const Complex signal = datum.axis * Complex{datum.whitened.re, trust * datum.whitened.im};
      const Floats half_power = all(0.5F) * norm(signal);
      // The equation's error is the distance to the circle times the circle's size.
      const Floats size_squared = all(0.1F) * norm(pattern.combine(wave.plus, wave.cross)) +
                                  all(0.11F) * norm({pattern.plus, pattern.cross}) +
                                  floor_scale * half_power + all(1e-12F);
      const Floats weight = inverse(size_squared);
      const Complex weighted = weight * signal;
      sums.add(pattern.plus, pattern.cross,
               {weighted.re * signal.re, weighted.re * signal.im, weighted.im * signal.im},
               half_power * weighted);
      t_t = t_t + weight * half_power * half_power;
    }
    LinearSystem<4> system = sums.system(6e-3F);
    const Floats inverse_t_t = inverse(t_t);
    const Floats start[] = {wave.plus.re, wave.plus.im, wave.cross.re, wave.cross.im};
    Floats t_by_amplitude[4];
    for (std::size_t i = 0; i < 4; ++i) t_by_amplitude[i] = system.right[i] * inverse_t_t;
    const Floats trace = system.at(0, 0) + system.at(1, 1) + system.at(2, 2) + system.at(3, 3);
    for (std::size_t i = 0; i < 4; ++i) {
      for (std::size_t j = 0; j <= i; ++j)
        system.at(i, j) = system.at(i, j) - system.right[i] * t_by_amplitude[j];
      system.right[i] = trace * start[i];
    }
    system.solve();
    Floats t = all(0);
    for (std::size_t i = 0; i < 4; ++i) t = t + t_by_amplitude[i] * system.right[i];
    set_amplitudes(wave, system.right, t);
    store_fitted(part, wave);
  }
};

void fit_on_target(const Problem& problem, std::span<ParticleBlock> blocks,
                   std::span<const float> phases_turns) {
  run_on_blocks<LinearFit>(problem, blocks, phases_turns);
}

void guess_on_target(const Problem& problem, std::span<ParticleBlock> blocks) {
  run_on_blocks<AmplitudeGuess>(problem, blocks, {});
}

float project_on_target(std::span<const BasisBlock> bases, std::span<const PulsarDatum> data,
                        std::span<float> values) {
  constexpr std::size_t parts = block_size / lane_count;
  Floats largest = all(0);
  const BasisBlock* basis = bases.data();
  for (std::size_t position = 0; position < values.size(); position += block_size) {
    Complex first[parts];
    Complex second[parts];
    for (std::size_t p = 0; p < parts; ++p) first[p] = second[p] = {all(0), all(0)};
    for (const PulsarDatum& datum : data) {
      const Complex whitened{all(datum.whitened_re), all(datum.whitened_im)};
      for (std::size_t p = 0; p < parts; ++p) {
        first[p] = first[p] + load(&basis->first[p * lane_count]) * whitened;
        second[p] = second[p] + load(&basis->second[p * lane_count]) * whitened;
      }
      ++basis;
    }
    for (std::size_t p = 0; p < parts; ++p) {
      const Floats value = norm(first[p]) + norm(second[p]);
      store(value, &values[position + p * lane_count]);
      largest = hn::Max(largest, value);
    }
  }
  return hn::GetLane(hn::MaxOfLanes(LaneTag(), largest));
}

float fit_bases_on_target(std::span<const BasisBlock> bases, std::span<const EarthTermForm> forms,
                          std::span<float> values) {
  Floats largest = all(0);
  for (std::size_t position = 0; position < values.size(); position += lane_count) {
    const BasisBlock* basis = &bases[position / block_size * forms.size()];
    const std::size_t lane = position % block_size;
    AmplitudeSums sums;
    for (const EarthTermForm& form : forms) {
      sums.add(load(&basis->first[lane]), load(&basis->second[lane]),
               {all(form.re_re), all(form.re_im), all(form.im_im)},
               {all(form.pull_re), all(form.pull_im)});
      ++basis;
    }
    const Floats value = sums.system(3e-7F).solve();
    const Floats finite = hn::IfThenElseZero(value < all(1e30F), value);
    store(finite, &values[position]);
    largest = hn::Max(largest, finite);
  }
  return hn::GetLane(hn::MaxOfLanes(LaneTag(), largest));
}
