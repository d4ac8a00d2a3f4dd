// The likelihood ratio of steady sources with free pulsar phases, with a source in each lane.

HWY_INLINE void steady_on_lanes(const SteadyProblem& problem, SteadyBlock& block, std::size_t lane,
                                std::span<SteadyTerms> terms) {
  const auto get = [&](std::size_t field) HWY_ATTR { return load(&block.fields[field][lane]); };
  const auto vector = [&](std::size_t field) HWY_ATTR {
    return Vector{get(field), get(field + 1), get(field + 2)};
  };
  const Vector direction = vector(SteadyBlock::direction);
  const Vector east = vector(SteadyBlock::east);
  const Vector north = vector(SteadyBlock::north);
  const Complex plus{get(SteadyBlock::plus_amplitude), get(SteadyBlock::plus_amplitude + 1)};
  const Complex cross{get(SteadyBlock::cross_amplitude), get(SteadyBlock::cross_amplitude + 1)};
  Floats chebyshev[subband_terms] = {all(1), get(SteadyBlock::place)};
  for (std::size_t n = 2; n < subband_terms; ++n)
    chebyshev[n] = all(2) * chebyshev[1] * chebyshev[n - 1] - chebyshev[n - 2];

  Floats total = all(0);
  Floats allowed_power = all(problem.allowed_power);
  for (std::size_t j = 0; j < problem.pulsars.size(); ++j) {
    const SubbandPulsar& pulsar = problem.pulsars[j];
    const auto product = [&](std::size_t part) HWY_ATTR {
      Floats sum = all(0);
#pragma GCC unroll 12
      for (std::size_t n = 0; n < subband_terms; ++n)
        sum = sum + all(pulsar.products[part][n]) * chebyshev[n];
      return sum;
    };
    const Vector chord =
        Vector{all(pulsar.direction[0]), all(pulsar.direction[1]), all(pulsar.direction[2])} -
        direction;
    const Floats chord_squared = dot(chord, chord) + all(tiny);
    const Floats x = dot(chord, east);
    const Floats y = dot(chord, north);
    const Complex term = (all(problem.data_scale) / chord_squared) *
                         (Complex{all(pulsar.gain[0]), all(pulsar.gain[1])} *
                          ((y * y - x * x) * plus - (x + x) * y * cross));
    const Complex data = all(problem.data_scale) * Complex{product(0), product(1)};
    const Complex skew{product(3), product(4)};
    // Rounding must not make the metric negative where a pulsar is blind.
    const Floats mean = hn::Max(product(2), magnitude(skew));
    const Complex weighted = mean * term + skew * conj(term);
    const Floats own_power = mean * norm(term);
    allowed_power = allowed_power - own_power;

    const Complex linear = seen_from(term, data - weighted);
    const Complex quadratic = all(0.5F) * seen_from(term * term, skew);
    const PhaseMean over_phase =
        phase_mean(linear, quadratic, allowed_power > all(0), problem.precise);
    const Floats log_mean = over_phase.exponent + hn::Log(LaneTag(), over_phase.factor);
    const Floats log_ratio =
        dot(term, data) - all(0.5F) * (dot(term, weighted) + own_power) + log_mean;
    total = total + log_ratio;
    const Floats outputs[] = {all(0.5F) * chord_squared,
                              linear.re,
                              linear.im,
                              quadratic.re,
                              quadratic.im,
                              log_mean,
                              log_ratio};
    for (std::size_t field = 0; field < SteadyTerms::field_count; ++field)
      store(outputs[field], &terms[j].fields[field][lane]);
  }
  store(select(allowed_power > all(0), total, all(-std::numeric_limits<float>::infinity())),
        &block.fields[SteadyBlock::log_ratio][lane]);
}

inline void steady_on_target(const SteadyProblem& problem, SteadyBlock& block,
                             std::span<SteadyTerms> terms) {
  for (std::size_t lane = 0; lane < node_block; lane += lane_count)
    steady_on_lanes(problem, block, lane, terms);
}
