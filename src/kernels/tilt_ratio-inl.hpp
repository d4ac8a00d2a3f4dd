// The density of a mixture of tilts over that of noise.

/// Of the two waves from each lane's direction, in one pulsar.
struct WavePair {
  Complex first;
  Complex second;

  [[nodiscard]] HWY_INLINE Complex combined(Floats of_first, Complex of_second) const {
    return of_first * first + of_second * second;
  }
};

HWY_INLINE Complex in_all_lanes(std::complex<float> value) {
  return {all(value.real()), all(value.imag())};
}

/// The plain reference is Polarisations.
class OrthonormalWaves {
 public:
  explicit OrthonormalWaves(const TiltProblem& problem)
      : problem_(problem), whitened_(problem.gains.size()), mixed_(is_mixed() ? size() : 0) {}

  [[nodiscard]] std::size_t size() const { return whitened_.size(); }
  [[nodiscard]] bool is_mixed() const { return !problem_.mixing.empty(); }
  [[nodiscard]] std::span<const WavePair> whitened() const { return whitened_; }
  [[nodiscard]] std::span<const WavePair> mixed() const { return is_mixed() ? mixed_ : whitened_; }

  /// Returns how many of the two waves are kept.
  HWY_INLINE Floats move_to(std::size_t direction) {
    const BasisBlock* patterns = &problem_.patterns[direction / block_size * size()];
    const std::size_t lane = direction % block_size;
    for (std::size_t j = 0; j < size(); ++j) {
      const Complex gain = in_all_lanes(problem_.gains[j]);
      whitened_[j] = {load(&patterns[j].first[lane]) * gain,
                      load(&patterns[j].second[lane]) * gain};
    }
    if (is_mixed()) mix();
    return make_orthonormal();
  }

 private:
  HWY_INLINE void mix() {
    for (std::size_t i = 0; i < size(); ++i) {
      Complex first{all(0), all(0)};
      Complex second = first;
      for (std::size_t j = 0; j < size(); ++j) {
        const Complex entry = in_all_lanes(problem_.mixing[j * size() + i]);
        first = first + entry * whitened_[j].first;
        second = second + entry * whitened_[j].second;
      }
      mixed_[i] = {first, second};
    }
  }

  HWY_INLINE Floats make_orthonormal() {
    Floats first_power = all(0);
    Floats both_powers = all(0);
    Complex overlap{all(0), all(0)};
    for (const WavePair& pair : mixed()) {
      first_power = first_power + norm(pair.first);
      both_powers = both_powers + norm(pair.first) + norm(pair.second);
      overlap = overlap + seen_from(pair.first, pair.second);
    }
    const Floats least = all(static_cast<float>(faintest_wave * faintest_wave)) * both_powers;
    const Floats first_scale =
        hn::IfThenElseZero(first_power > least, inverse(hn::Sqrt(first_power)));
    overlap = (first_scale * first_scale) * overlap;
    Floats second_power = all(0);
    for (const WavePair& pair : mixed())
      second_power = second_power + norm(pair.second - overlap * pair.first);
    const Floats second_scale =
        hn::IfThenElseZero(second_power > least, inverse(hn::Sqrt(second_power)));
    for (std::vector<WavePair>* pairs : {&whitened_, &mixed_}) {
      for (WavePair& pair : *pairs)
        pair = {first_scale * pair.first, second_scale * (pair.second - overlap * pair.first)};
    }
    return hn::IfThenElseZero(first_power > least, all(1)) +
           hn::IfThenElseZero(second_power > least, all(1));
  }

  const TiltProblem& problem_;
  std::vector<WavePair> whitened_;
  std::vector<WavePair> mixed_;
};

/// The mean of terms factor exp(exponent), whose exponents may be of any size.
class MeanOfExponentials {
 public:
  HWY_INLINE MeanOfExponentials() : highest_(all(-1e30F)), sum_(all(0)) {}

  HWY_INLINE void add(Floats exponent, Floats factor) {
    const Floats lesser = relative_weight(hn::Neg(hn::Abs(exponent - highest_)));
    sum_ = select(exponent > highest_, sum_ * lesser + factor, sum_ + lesser * factor);
    highest_ = hn::Max(highest_, exponent);
    count_ += lane_count;
  }

  [[nodiscard]] HWY_INLINE double log() const {
    const float highest = lane_max(highest_);
    const double sum = lane_sum(sum_ * relative_weight(highest_ - all(highest)));
    return highest + std::log(sum / static_cast<double>(count_));
  }

 private:
  Floats highest_;
  Floats sum_;
  std::size_t count_ = 0;
};

inline double earth_terms_on_target(const TiltProblem& problem, std::span<const float> variances) {
  OrthonormalWaves waves(problem);
  std::vector<float> log_variances;
  for (const float variance : variances) log_variances.push_back(std::log(variance));
  MeanOfExponentials mean;
  const std::size_t directions = problem.patterns.size() / waves.size() * block_size;
  for (std::size_t direction = 0; direction < directions; direction += lane_count) {
    const Floats kept = waves.move_to(direction);
    Complex first{all(0), all(0)};
    Complex second = first;
    for (std::size_t j = 0; j < waves.size(); ++j) {
      const Complex deviate = in_all_lanes(problem.deviates[j]);
      first = first + seen_from(waves.mixed()[j].first, deviate);
      second = second + seen_from(waves.mixed()[j].second, deviate);
    }
    const Floats power = norm(first) + norm(second);
    for (std::size_t n = 0; n < variances.size(); ++n)
      mean.add(power * all((1 - 1 / variances[n]) / 2) - kept * all(log_variances[n]), all(1));
  }
  return mean.log();
}

template <bool is_mixed>
HWY_INLINE void add_source(const OrthonormalWaves& waves,
                           std::span<const std::complex<float>> deviates,
                           const ListedSources& source, std::size_t lane,
                           MeanOfExponentials& mean) {
  const auto field = [&](ListedSources::Field name) { return &source.fields[name][lane]; };
  const Floats power = load(field(ListedSources::power));
  const Floats size = hn::Sqrt(power);
  const Floats first = size * load(field(ListedSources::first));
  const Complex second{size * load(field(ListedSources::second_re)),
                       size * load(field(ListedSources::second_im))};
  const std::span<const WavePair> whitened = waves.whitened();
  const std::span<const WavePair> mixed = waves.mixed();
  Floats twice_exponent = all(0);
  LogSum log_determinant;
  Complex overlap{all(0), all(0)};
  for (std::size_t j = 0; j < deviates.size(); ++j) {
    const Complex pulsar_term = whitened[j].combined(first, second);
    const Complex earth = is_mixed ? mixed[j].combined(first, second) : pulsar_term;
    const Floats precision = inverse(all(1) + all(0.5F) * norm(pulsar_term));
    const Complex deviate = in_all_lanes(deviates[j]);
    const Floats own_power = norm(deviate);
    log_determinant.add_log_of(precision);
    twice_exponent = twice_exponent + own_power - precision * (own_power + norm(earth));
    overlap = overlap + precision * seen_from(earth, deviate);
  }
  const Floats argument = magnitude(overlap);
  mean.add(all(0.5F) * twice_exponent + argument + log_determinant.total(),
           scaled_bessel(argument).i0);
}

inline double sources_on_target(const TiltProblem& problem,
                                std::span<const ListedSources> sources) {
  OrthonormalWaves waves(problem);
  MeanOfExponentials mean;
  const std::size_t blocks = problem.patterns.size() / waves.size();
  const std::size_t each = sources.size() / blocks;
  for (std::size_t direction = 0; direction < blocks * block_size; direction += lane_count) {
    waves.move_to(direction);
    const std::size_t lane = direction % block_size;
    for (const ListedSources& source : sources.subspan(direction / block_size * each, each)) {
      waves.is_mixed() ? add_source<true>(waves, problem.deviates, source, lane, mean)
                       : add_source<false>(waves, problem.deviates, source, lane, mean);
    }
  }
  return mean.log();
}
