// Particles and data in SIMD lanes, and the antenna patterns that join them.

/// A Particle's parameters.
struct Wave {
  Vector direction;
  Vector axis;
  Complex plus;
  Complex cross;
  Floats inverse_amplitude;
};

/// The lanes of a block that fit one vector.
class BlockPart {
 public:
  BlockPart(ParticleBlock& block, std::size_t first_lane) : block_(block), first_(first_lane) {}

  [[nodiscard]] HWY_INLINE Floats get(std::size_t field) const {
    return load(&block_.fields[field][first_]);
  }
  HWY_INLINE void set(std::size_t field, Floats value) const {
    store(value, &block_.fields[field][first_]);
  }
  [[nodiscard]] const std::int32_t* table_rows() const { return &block_.table_rows[first_]; }

  [[nodiscard]] HWY_INLINE Wave wave() const {
    using P = Particle;
    return {.direction = {get(P::direction_x), get(P::direction_y), get(P::direction_z)},
            .axis = {get(P::axis_x), get(P::axis_y), get(P::axis_z)},
            .plus = {get(P::plus_re), get(P::plus_im)},
            .cross = {get(P::cross_re), get(P::cross_im)},
            .inverse_amplitude = get(P::inverse_amplitude)};
  }

  /// Changes the flagged lanes only.
  HWY_INLINE void set_wave(const Wave& w, Flags where) const {
    const Floats values[] = {w.direction.x, w.direction.y, w.direction.z,      w.axis.x,
                             w.axis.y,      w.axis.z,      w.plus.re,          w.plus.im,
                             w.cross.re,    w.cross.im,    w.inverse_amplitude};
    for (std::size_t field = 0; field <= Particle::inverse_amplitude; ++field) {
      set(field, hn::IfThenElse(where, values[field], get(field)));
    }
  }

 private:
  ParticleBlock& block_;
  std::size_t first_;
};

/// Scales the polarisations and t together, so that the amplitudes stay as they are.
HWY_INLINE void normalise_amplitudes(Wave& wave) {
  const Floats scale = inverse(hn::Sqrt(norm(wave.plus) + norm(wave.cross) + all(tiny)));
  wave.plus = scale * wave.plus;
  wave.cross = scale * wave.cross;
  wave.inverse_amplitude = scale * wave.inverse_amplitude;
}

/// A pulsar's direction and PulsarDatum, at each lane's own frequency.
struct Datum {
  Complex whitened;
  Floats weight;
  Floats power;  ///< |whitened|^2
  Floats axis_ratio;
  Complex axis;
  std::array<float, 3> toward;  ///< alike in all lanes, so it is kept once

  [[nodiscard]] HWY_INLINE Vector direction() const {
    return {all(toward[0]), all(toward[1]), all(toward[2])};
  }
};

/// Holds the data for the lanes in hand. Most neighbours share a frequency, and then nothing moves.
class LaneData {
 public:
  explicit LaneData(const Problem& problem)
      : problem_(problem), data_(thread_space(problem.pulsars.size())) {
    table_rows_.fill(-1);
  }

  std::span<const Datum> for_rows(const std::int32_t* table_rows) {
    if (!std::equal(table_rows_.begin(), table_rows_.end(), table_rows)) {
      std::copy_n(table_rows, lane_count, table_rows_.begin());
      const bool alike = std::equal(table_rows_.begin() + 1, table_rows_.end(), table_rows);
      alike ? fetch<true>() : fetch<false>();
    }
    return data_.first(kept_);
  }

  /// Of the pulsars that are left out for their low power.
  [[nodiscard]] HWY_INLINE Floats power_left_out() const { return load(power_left_out_.data()); }

 private:
  using Offsets = hn::Vec<hn::RebindToSigned<LaneTag>>;

  /// Kept between calls, so that a kernel need not allocate.
  static std::span<Datum> thread_space(std::size_t count) {
    thread_local std::vector<Datum> space;
    if (space.size() < count) space.resize(count);
    return {space.data(), count};
  }

  template <bool alike>
  static HWY_INLINE Floats lanes_of(const float& first, Offsets offsets) {
    return alike ? all(first) : hn::GatherIndex(LaneTag(), &first, offsets);
  }

  /// Gathering is slow, and lanes that are `alike` in frequency need none.
  template <bool alike>
  void fetch() {
    const hn::RebindToSigned<LaneTag> index_tag;
    constexpr std::size_t floats_per_datum = sizeof(PulsarDatum) / sizeof(float);
    const auto row_length = static_cast<std::int32_t>(floats_per_datum * data_.size());
    const Offsets rows = hn::LoadU(index_tag, table_rows_.data()) * hn::Set(index_tag, row_length);
    const std::size_t first_row = alike ? static_cast<std::size_t>(table_rows_[0]) : 0;
    Floats left_out = all(0);
    kept_ = 0;
    for (std::size_t j = 0; j < data_.size(); ++j) {
      const PulsarDatum& first = problem_.data[first_row * data_.size() + j];
      Datum& datum = data_[kept_];
      datum.whitened.re = lanes_of<alike>(first.whitened_re, rows);
      datum.whitened.im = lanes_of<alike>(first.whitened_im, rows);
      datum.power = norm(datum.whitened);
      if (hn::AllTrue(LaneTag(), datum.power < all(problem_.least_power))) {
        left_out = left_out + datum.power;
        continue;
      }
      ++kept_;
      datum.toward = problem_.pulsars[j];
      datum.weight = lanes_of<alike>(first.weight, rows);
      datum.axis_ratio = problem_.isotropic ? all(1) : lanes_of<alike>(first.axis_ratio, rows);
      datum.axis.re = problem_.isotropic ? all(1) : lanes_of<alike>(first.axis_re, rows);
      datum.axis.im = problem_.isotropic ? all(0) : lanes_of<alike>(first.axis_im, rows);
    }
    store(left_out, power_left_out_.data());
  }

  const Problem& problem_;
  std::span<Datum> data_;
  std::size_t kept_ = 0;
  std::array<float, lane_count> power_left_out_{};
  std::array<std::int32_t, lane_count> table_rows_{};
};

/// How a pulsar lies relative to the wave, and its weighted antenna pattern.
struct Pattern {
  Complex offset;   ///< the pulsar along the wave's two axes
  Floats nearness;  ///< 1 / (2 (1 - cos theta))
  Floats plus;
  Floats cross;

  [[nodiscard]] HWY_INLINE Complex combine(Complex with_plus, Complex with_cross) const {
    return plus * with_plus + cross * with_cross;
  }
};

/// The plain reference is antenna_pattern(), whose axes are north and west.
HWY_INLINE Pattern pattern_of(const Wave& wave, const Vector& second_axis, const Datum& datum) {
  const Vector chord = datum.direction() - wave.direction;
  const Floats x = dot(chord, wave.axis);
  const Floats y = dot(chord, second_axis);
  const Floats chord_squared =
      chord.x * chord.x + (chord.y * chord.y + (chord.z * chord.z + all(tiny)));
  const Floats nearness = inverse(chord_squared);
  const Floats gain = datum.weight * nearness;
  return {.offset = {x, y},
          .nearness = nearness,
          .plus = (x * x - y * y) * gain,
          .cross = (x + x) * y * gain};
}

/// Runs Kernel::run(part, data, number of the part's first particle) on every part of every block.
template <class Kernel>
void run_on_range(const Problem& problem, std::span<ParticleBlock> blocks, std::size_t first,
                  std::size_t end, const typename Kernel::Settings& settings) {
  LaneData data(problem);
  Kernel kernel(problem, settings);
  for (std::size_t b = first; b < end; ++b) {
    for (std::size_t lane = 0; lane < block_size; lane += lane_count) {
      const BlockPart part(blocks[b], lane);
      kernel.run(part, data.for_rows(part.table_rows()), b * block_size + lane);
      if (problem.least_power > 0)
        part.set(Particle::chi_square,
                 part.get(Particle::chi_square) + all(0.5F) * data.power_left_out());
    }
  }
}

/// The same over threads, for a kernel that passes over the pulsars this many times. No particle
/// sees another, so the number of threads changes nothing.
template <class Kernel>
void run_on_blocks(const Problem& problem, std::span<ParticleBlock> blocks,
                   const typename Kernel::Settings& settings, int passes = 1) {
  // About 0.15 ms of work. For less, waking the threads costs more than they save.
  constexpr std::size_t worth_sharing = 2500;
  const std::size_t work =
      blocks.size() * problem.pulsars.size() * static_cast<std::size_t>(passes);
  if (problem.threads == 1 || work < worth_sharing)
    return run_on_range<Kernel>(problem, blocks, 0, blocks.size(), settings);
  share_out(blocks.size(), problem.threads,
            std::bind(run_on_range<Kernel>, std::cref(problem), blocks, std::placeholders::_1,
                      std::placeholders::_2, std::cref(settings)));
}
