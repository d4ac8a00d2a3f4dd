// The mean of one pulsar term's likelihood over distance and phase, with a distance in each lane.

/// With as many vectors as there are lanes, lane n becomes the sum of the lanes of vector n.
template <std::size_t count>
HWY_INLINE Floats lane_sums(const Floats* vectors) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (count > 1) {
    const Floats lower = lane_sums<count / 2>(vectors);
    const Floats upper = lane_sums<count / 2>(vectors + count / 2);
    return hn::ConcatEven(LaneTag(), upper, lower) + hn::ConcatOdd(LaneTag(), upper, lower);
  }
#endif
  return vectors[0];
}

/// What one pass leaves for the next about a vector of distances.
struct TermNodes {
  enum Field : std::size_t {
    cycles,
    size,
    linear,  ///< this and the next are complex; the second pass turns them into phase moments
    quadratic = linear + 2,
    level = quadratic + 2,  ///< the log of the weight, so far
    factor,
    by_log_size,
    mean_slope,  ///< by x, as are the next two, which are complex
    data_slope,
    skew_slope = data_slope + 2,
    field_count = skew_slope + 2
  };

  float* values;

  HWY_INLINE float* at(std::size_t field) const { return values + field * lane_count; }
  HWY_INLINE Floats get(std::size_t field) const { return load(at(field)); }
  HWY_INLINE Complex pair(std::size_t field) const { return {get(field), get(field + 1)}; }
  HWY_INLINE void set(std::size_t field, Floats value) const { store(value, at(field)); }
  HWY_INLINE void set(std::size_t field, Complex value) const {
    set(field, value.re);
    set(field + 1, value.im);
  }
};

template <bool with_slopes>
class TermAverage {
 public:
  HWY_INLINE TermAverage(const PulsarTermProblem& problem, float* scratch)
      : problem_(problem),
        scratch_(scratch),
        vectors_(problem.rule->distances_kpc.size() / lane_count) {}

  HWY_INLINE PulsarTermMean run() { return sum_up(highest_level()); }

  HWY_INLINE float log_mean(std::span<float> node_weights) {
    const float highest = highest_level();
    Floats total = all(0);
    for (std::size_t v = 0; v < vectors_; ++v) {
      const Floats level = nodes(v).get(TermNodes::level) - all(highest);
      if (hn::AllTrue(LaneTag(), level < all(-16))) continue;
      const Floats weight = nodes(v).get(TermNodes::factor) * relative_weight(level);
      if (!node_weights.empty()) store(weight, &node_weights[v * lane_count]);
      total = total + weight;
    }
    return highest + std::log(lane_sum(total));
  }

 private:
  static constexpr float left_out = -1e30F;

  struct Products {
    Complex data;
    Complex skew;
    Floats mean;
  };

  HWY_INLINE float highest_level() {
    return average_phases(evaluate_products() - (problem_.precise ? 14.0F : 11.0F));
  }

  HWY_INLINE TermNodes nodes(std::size_t vector) const {
    return {scratch_ + vector * TermNodes::field_count * lane_count};
  }

  HWY_INLINE Floats distances(std::size_t vector) const {
    return load(&problem_.rule->distances_kpc[vector * lane_count]);
  }

  /// Makes residual_ the product of the pulsar term with the data less the Earth term.
  HWY_INLINE void enter(int cycle) {
    if (cycle == cycle_) return;
    cycle_ = cycle;
    table_ = &problem_.tables->at(problem_.pulsar, static_cast<std::size_t>(cycle));
    for (std::size_t n = 0; n < residual_.size(); n += lane_count) {
      Floats sum = all(problem_.data_scale) * load(&table_->data[n]);
#pragma GCC unroll 8
      for (std::size_t part = 0; part < earth_parts; ++part)
        sum = sum - all(problem_.earth[part]) * load(&(*table_->cross)[part][n]);
      store(sum, &residual_[n]);
    }
  }

  /// Calls visit(inside, x) for each cycle in which some of the frequencies lie. They fall.
  template <class Visit>
  HWY_INLINE void for_each_cycle(TermNodes node, Visit visit) {
    const float* const frequencies = node.at(TermNodes::cycles);
    const auto last = static_cast<int>(frequencies[lane_count - 1]);
    for (auto cycle = static_cast<int>(frequencies[0]); cycle >= last; --cycle) {
      const Floats offset = load(frequencies) - all(static_cast<float>(cycle));
      const Flags inside = hn::AndNot(offset < all(0), offset < all(1));
      if (hn::AllFalse(LaneTag(), inside)) continue;
      enter(cycle);
      visit(inside, hn::IfThenElseZero(inside, offset + offset - all(1)));
    }
  }

  /// Returns a level that the best node roughly reaches.
  HWY_INLINE float evaluate_products() {
    Floats reached = all(left_out);
    for (std::size_t v = 0; v < vectors_; ++v) {
      const Floats growth = eighth_root(all(1) + all(problem_.rate_per_kpc) * distances(v));
      nodes(v).set(TermNodes::cycles, all(problem_.cycles) / (growth * growth * growth));
      nodes(v).set(TermNodes::size, all(problem_.size) * growth);
    }
    for (std::size_t v = 0; v < vectors_; ++v) {
      const TermNodes node = nodes(v);
      Products value{{all(0), all(0)}, {all(0), all(0)}, all(0)};
      Products slope = value;
      for_each_cycle(node, [&](Flags inside, Floats x) HWY_ATTR {
        const auto set = [&](Floats& to, Floats& slope_to, const float* powers, std::size_t count,
                             std::size_t stride) HWY_ATTR {
          Floats sum = all(powers[(count - 1) * stride]);
          Floats derivative = sum;
#pragma GCC unroll 12
          for (std::size_t n = count - 2; n > 0; --n) {
            sum = sum * x + all(powers[n * stride]);
            derivative = derivative * x + sum;
          }
          to = select(inside, sum * x + all(powers[0]), to);
          if constexpr (with_slopes) slope_to = select(inside, derivative, slope_to);
        };
        const float* const metric = table_->metric->data();
        set(value.data.re, slope.data.re, residual_.data(), wave_powers, 2);
        set(value.data.im, slope.data.im, &residual_[1], wave_powers, 2);
        set(value.mean, slope.mean, metric, metric_powers, 3);
        set(value.skew.re, slope.skew.re, metric + 1, metric_powers, 3);
        set(value.skew.im, slope.skew.im, metric + 2, metric_powers, 3);
      });
      if constexpr (with_slopes) {
        node.set(TermNodes::data_slope, slope.data);
        node.set(TermNodes::skew_slope, slope.skew);
        node.set(TermNodes::mean_slope, slope.mean);
      }
      const auto [data, skew, mean] = value;
      const Floats size = node.get(TermNodes::size);
      const Floats half_square = all(0.5F) * size * size;
      const Complex linear = size * data;
      const Complex quadratic = half_square * skew;
      const Floats level = load(&problem_.rule->log_weights[v * lane_count]) - half_square * mean;
      node.set(TermNodes::linear, linear);
      node.set(TermNodes::quadratic, quadratic);
      node.set(TermNodes::level, level);
      node.set(TermNodes::by_log_size, all(-2) * half_square * mean);
      const Floats length = magnitude(linear);
      reached =
          hn::Max(reached, level + length - dot(quadratic, linear * linear) / (length * length));
    }
    return lane_max(reached);
  }

  /// Leaves out the vectors that cannot reach `floor`. Returns the highest level.
  HWY_INLINE float average_phases(float floor) {
    Floats highest = all(left_out);
    for (std::size_t v = 0; v < vectors_; ++v) {
      const TermNodes node = nodes(v);
      const Complex linear = node.pair(TermNodes::linear);
      const Complex quadratic = node.pair(TermNodes::quadratic);
      Floats level = node.get(TermNodes::level);
      const Flags count = level + magnitude(linear) + magnitude(quadratic) >= all(floor);
      if (hn::AllFalse(LaneTag(), count)) {
        node.set(TermNodes::level, all(left_out));
        continue;
      }
      const PhaseMean mean = phase_mean(linear, quadratic, count, problem_.precise);
      level = level + mean.exponent;
      highest = hn::Max(highest, level);
      node.set(TermNodes::level, level);
      node.set(TermNodes::factor, mean.factor);
      if constexpr (!with_slopes) continue;
      node.set(TermNodes::by_log_size, node.get(TermNodes::by_log_size) + dot(linear, mean.first) -
                                           all(2) * dot(quadratic, mean.second));
      node.set(TermNodes::linear, mean.first);
      node.set(TermNodes::quadratic, mean.second);
    }
    return lane_max(highest);
  }

  HWY_INLINE PulsarTermMean sum_up(float highest) {
    Floats total = all(0);
    Floats by_log_cycles = all(0);
    Floats by_rate = all(0);
    Floats by_log_size = all(0);
    Floats by_earth[earth_parts];
#pragma GCC unroll 8
    for (Floats& part : by_earth) part = all(0);
    for (std::size_t v = 0; v < vectors_; ++v) {
      const TermNodes node = nodes(v);
      const Floats level = node.get(TermNodes::level) - all(highest);
      if (hn::AllTrue(LaneTag(), level < all(-16))) continue;
      const Floats weight = node.get(TermNodes::factor) * relative_weight(level);
      const Floats size = node.get(TermNodes::size);
      const Floats half_square = all(0.5F) * weight * size * size;
      const Complex first = (weight * size) * node.pair(TermNodes::linear);
      const Complex second = half_square * node.pair(TermNodes::quadratic);
      const Floats by_x = dot(node.pair(TermNodes::data_slope), first) -
                          dot(node.pair(TermNodes::skew_slope), second) -
                          node.get(TermNodes::mean_slope) * half_square;
      for_each_cycle(node, [&](Flags inside, Floats x) HWY_ATTR {
        Complex moment{hn::IfThenElseZero(inside, first.re), hn::IfThenElseZero(inside, first.im)};
        Floats moments[2 * wave_powers];
#pragma GCC unroll 8
        for (std::size_t n = 0; n < wave_powers; ++n, moment = x * moment) {
          moments[2 * n] = moment.re;
          moments[2 * n + 1] = moment.im;
        }
#pragma GCC unroll 2
        for (std::size_t n = 0; n < 2 * wave_powers; n += lane_count) {
          const Floats sums = lane_sums<lane_count>(&moments[n]);
#pragma GCC unroll 8
          for (std::size_t part = 0; part < earth_parts; ++part)
            by_earth[part] = by_earth[part] - sums * load(&(*table_->cross)[part][n]);
        }
      });
      const Floats own_by_cycles = all(2) * by_x * node.get(TermNodes::cycles);
      const Floats own_by_size = weight * node.get(TermNodes::by_log_size);
      total = total + weight;
      by_log_cycles = by_log_cycles + own_by_cycles;
      by_log_size = by_log_size + own_by_size;
      by_rate = by_rate + (own_by_size - all(3) * own_by_cycles) * distances(v) /
                              (all(8) + all(8 * problem_.rate_per_kpc) * distances(v));
    }
    const float sum = lane_sum(total);
    PulsarTermMean mean{.value = highest + std::log(sum),
                        .by_cycles = lane_sum(by_log_cycles) / (sum * problem_.cycles),
                        .by_rate = lane_sum(by_rate) / sum,
                        .by_log_size = lane_sum(by_log_size) / sum};
    for (std::size_t part = 0; part < earth_parts; part += lane_count)
      store(lane_sums<lane_count>(&by_earth[part]) / all(sum), &mean.by_earth[part]);
    return mean;
  }

  const PulsarTermProblem& problem_;
  float* scratch_;
  std::size_t vectors_;
  int cycle_ = -1;
  const CycleTable* table_ = nullptr;
  ComplexPolynomial residual_;
};

inline float* room_for(const PulsarTermProblem& problem, std::vector<float>& scratch) {
  const std::size_t needed = TermNodes::field_count * problem.rule->distances_kpc.size();
  if (scratch.size() < needed) scratch.resize(needed);
  return scratch.data();
}

inline PulsarTermMean term_on_target(const PulsarTermProblem& problem,
                                     std::vector<float>& scratch) {
  return TermAverage<true>(problem, room_for(problem, scratch)).run();
}

inline float value_on_target(const PulsarTermProblem& problem, std::vector<float>& scratch,
                             std::span<float> node_weights) {
  return TermAverage<false>(problem, room_for(problem, scratch)).log_mean(node_weights);
}
