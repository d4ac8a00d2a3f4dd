// The rough scan over frequency, chirp and sky that finds where a search should start.

using IndexTag = hn::RebindToSigned<LaneTag>;

/// log2 of a positive number, to 0.05, from its bits.
HWY_INLINE Floats rough_log2(Floats value) {
  return hn::ConvertTo(LaneTag(), hn::BitCast(IndexTag(), value)) * all(0x1p-23F) - all(126.957F);
}

/// The nearest whole number from `low` to `high`, also for NaN.
HWY_INLINE Floats nearest_within(Floats value, std::size_t low, std::size_t high) {
  const Floats lowest = all(static_cast<float>(low));
  return hn::Round(hn::Min(select(value > lowest, value, lowest), all(static_cast<float>(high))));
}

inline void chirp_on_target(std::span<const float> times, std::span<const float> weights,
                            float cycles, float rate, std::span<WaveProducts> products,
                            std::span<float> wave) {
  const std::size_t count = times.size();
  for (std::size_t n = 0; n < count; n += lane_count) {
    // Chirp::wave.
    const Floats time = load(&times[n]);
    const Floats g = eighth_root(all(1) - all(rate) * time);
    const Floats g2 = g * g;
    const Floats turns = all(1.6F * cycles) * time * ((all(1) + g) * (all(1) + g2) + g2 * g2) /
                         ((all(1) + g) * (all(1) + g2) * (all(1) + g2 * g2));
    const Complex value = g * phasor(all(static_cast<float>(two_pi)) * (turns - hn::Round(turns)));
    store(value.re, &wave[n]);
    store(hn::Neg(value.im), &wave[count + n]);
  }
  for (std::size_t j = 0; j < products.size(); ++j) {
    Complex sum{all(0), all(0)};
    for (std::size_t n = 0; n < count; n += lane_count)
      sum = sum + load(&weights[j * count + n]) * Complex{load(&wave[n]), load(&wave[count + n])};
    products[j].data_re = lane_sum(sum.re);
    products[j].data_im = lane_sum(sum.im);
  }
}

inline void gains_on_target(std::span<const float> metrics, std::span<const float> powers,
                            GainTable& table) {
  const std::size_t count = table.frequencies;
  constexpr std::size_t padding = std::size_t{1} << GainTable::smoothings;
  std::vector<float> padded(count + 2 * padding);
  for (std::size_t level = 0; level < GainTable::levels; ++level) {
    float* row = &table.values[level * count];
    const Floats squared_size = all(std::ldexp(GainTable::lowest_level, static_cast<int>(level)));
    for (std::size_t n = 0; n < count; n += lane_count) {
      const Floats squared_snr = squared_size * load(&metrics[n]);
      const Floats linear = hn::Sqrt(squared_snr * load(&powers[n]));
      store(linear + hn::Log(LaneTag(), scaled_bessel(linear).i0) - all(0.5F) * squared_snr,
            &row[n]);
    }
    for (std::size_t smoothing = 1; smoothing < GainTable::smoothings; ++smoothing) {
      std::fill_n(padded.begin(), padding, row[0]);
      std::fill_n(std::copy_n(row, count, &padded[padding]), padding, row[count - 1]);
      row += GainTable::levels * count;
      const std::size_t reach = std::size_t{1} << (smoothing - 1);
      for (std::size_t n = 0; n < count; n += lane_count) {
        const Floats below = load(&padded[padding + n - reach]);
        const Floats here = load(&padded[padding + n]);
        const Floats above = load(&padded[padding + n + reach]);
        const Floats peak = hn::Max(here, hn::Max(below, above));
        const Floats mean =
            all(0.5F) * relative_weight(here - peak) +
            all(0.25F) * (relative_weight(below - peak) + relative_weight(above - peak));
        store(peak + hn::Log(LaneTag(), mean), &row[n]);
      }
    }
  }
}

/// Leaves the amplitudes in system.right, and returns the Earth term's value.
HWY_INLINE Floats fit_earth(const PatternBlock* patterns, std::size_t lane,
                            std::span<const WaveProducts> products, LinearSystem<4>& system) {
  system.set_zero();
  for (std::size_t j = 0; j < products.size(); ++j) {
    const WaveProducts& wave = products[j];
    const Floats pattern[2] = {load(&patterns[j].plus[lane]), load(&patterns[j].cross[lane])};
#pragma GCC unroll 2
    for (std::size_t a = 0; a < 2; ++a) {
      system.right[2 * a] = system.right[2 * a] + pattern[a] * all(wave.data_re);
      system.right[2 * a + 1] = system.right[2 * a + 1] + pattern[a] * all(wave.data_im);
#pragma GCC unroll 2
      for (std::size_t b = 0; b <= a; ++b) {
        const Floats product = pattern[a] * pattern[b];
        const auto add = [&](std::size_t row, std::size_t column, float metric) HWY_ATTR {
          Floats& entry = system.at(2 * a + row, 2 * b + column);
          entry = entry + product * all(metric);
        };
        add(0, 0, wave.mean + wave.skew_re);
        add(1, 0, wave.skew_im);
        add(1, 1, wave.mean - wave.skew_re);
      }
    }
  }
  system.at(2, 1) = system.at(3, 0);
  const Floats ridge =
      all(1e-4F) * (system.at(0, 0) + system.at(1, 1) + system.at(2, 2) + system.at(3, 3)) +
      all(tiny);
#pragma GCC unroll 4
  for (std::size_t k = 0; k < 4; ++k) system.at(k, k) = system.at(k, k) + ridge;
  return system.solve();
}

/// The statistic, roughly, at the best of three sizes of the Earth term's fit. Sets that size.
HWY_INLINE Floats score_with_pulsar_terms(const ScanProblem& problem, const PatternBlock* patterns,
                                          std::size_t lane, float rate, const Floats (&fit)[4],
                                          Floats earth_value, Floats& scale) {
  // Half the Earth term's value at 1 / sqrt(2), 1 and sqrt(2) times its best amplitude.
  Floats scores[3] = {all(0.457F) * earth_value, all(0.5F) * earth_value,
                      all(0.414F) * earth_value};
  for (std::size_t j = 0; j < problem.gains.size(); ++j) {
    const GainTable& table = problem.gains[j];
    const Complex earth = load(&patterns[j].plus[lane]) * Complex{fit[0], fit[1]} +
                          load(&patterns[j].cross[lane]) * Complex{fit[2], fit[3]};
    const Floats age = all(rate) * load(&patterns[j].delay[lane]);
    const Floats g = eighth_root(all(1) + age);
    const Floats g2 = g * g;
    const Floats slowing = inverse(g2 * g);
    const Floats cycles = all(problem.cycles) * slowing;
    const Floats spread =
        all(3.75F * table.relative_width) * cycles * age * slowing * slowing * slowing * g;
    const Floats level =
        rough_log2(norm(earth) * g2 * all(table.level_unit / GainTable::lowest_level));
    const Floats row =
        nearest_within(rough_log2(spread), 0, GainTable::smoothings - 1) * all(GainTable::levels) +
        nearest_within(level, 1, GainTable::levels - 2);
    const auto index = hn::ConvertTo(
        IndexTag(),
        (row - all(1)) * all(static_cast<float>(table.frequencies)) +
            nearest_within(cycles * all(GainTable::per_cycle), 0, table.frequencies - 1));
    // Within a cycle of the Earth term, the table holds that term's power again.
    const Floats gap = all(problem.cycles) - cycles;
    const Floats share = hn::Min(all(1), all(2) * gap * gap);
#pragma GCC unroll 3
    for (std::size_t k = 0; k < 3; ++k) {
      scores[k] = scores[k] +
                  share * hn::GatherIndex(LaneTag(), &table.values[k * table.frequencies], index);
    }
  }
  const Floats best = hn::Max(scores[1], hn::Max(scores[0], scores[2]));
  scale = select(best == scores[1], all(1), select(best == scores[0], all(0.7071F), all(1.4142F)));
  return best + best;
}

inline float scan_on_target(const ScanProblem& problem, std::span<ScanHits> hits) {
  const std::size_t pulsars = problem.products.size();
  for (ScanHits& hit : hits) {
    hit = {};
    hit.score.fill(-1e30F);
  }
  Floats highest = all(0);
  for (std::size_t block = 0; block * pulsars < problem.patterns.size(); ++block) {
    const PatternBlock* const patterns = &problem.patterns[block * pulsars];
    for (std::size_t lane = 0; lane < node_block; lane += lane_count) {
      LinearSystem<4> system;
      const Floats value = fit_earth(patterns, lane, problem.products, system);
      highest = hn::Max(highest, value);
      for (std::size_t r = 0; r < hits.size(); ++r) {
        Floats scale;
        const Floats score = score_with_pulsar_terms(problem, patterns, lane, problem.rates[r],
                                                     system.right, value, scale);
        const Flags better = score > load(&hits[r].score[lane]);
        const auto keep = [&](Floats found, std::array<float, node_block>& field) HWY_ATTR {
          store(select(better, found, load(&field[lane])), &field[lane]);
        };
        keep(score, hits[r].score);
        keep(all(static_cast<float>(block)), hits[r].block);
        for (std::size_t k = 0; k < 4; ++k) keep(scale * system.right[k], hits[r].amplitudes[k]);
      }
    }
  }
  return lane_max(highest);
}
