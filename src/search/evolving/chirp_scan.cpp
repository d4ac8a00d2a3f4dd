#include "search/evolving/chirp_scan.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/stop.hpp"
#include "model/antenna.hpp"
#include "search/evolving/evolving_tuning.hpp"

namespace cwswarm::evolving {
namespace {

std::size_t whole_blocks(std::size_t count) {
  return (count + node_block - 1) / node_block * node_block;
}

/// In spans from the middle.
double part_centre(std::size_t part, std::size_t parts) {
  return (static_cast<double>(part) + 0.5) / static_cast<double>(parts) - 0.5;
}

/// How a pulsar's weight at a time compares with that at others. The products of sinusoids at
/// neighbouring frequencies are the Fourier coefficients of that weight.
double weight_at(double time, std::span<const double> products, const SinusoidBasis& basis) {
  constexpr std::size_t lags = 8;
  const std::size_t width = basis.functions();
  const std::size_t band = basis.count - 2 * SinusoidBasis::margin;
  double sum = 0;
  for (std::size_t lag = 0; lag <= lags; ++lag) {
    const std::complex<double> turn =
        std::polar(lag > 0 ? 2.0 : 1.0, pi * time * static_cast<double>(lag));
    for (std::size_t n = band / 4; n <= band / 2; ++n) {
      const double* const cosine =
          &products[2 * (n + SinusoidBasis::margin) * (width + 1) + 2 * lag];
      const double* const sine = cosine + width;
      sum += turn.real() * (cosine[0] + sine[1]) + turn.imag() * (cosine[1] - sine[0]);
    }
  }
  return std::max(sum, 0.0);
}

/// The rate that gives this drift, or `most_hz` if that gives less.
double rate_for_drift(double frequency_hz, double drift, double most_hz, double span_s) {
  double rate_hz = std::min(most_hz, drift / (3.0 / 8 * frequency_hz * span_s * span_s));
  double reached = track_of({frequency_hz, rate_hz}, span_s).drift;
  // The drift is convex in the rate, so secants close in from above.
  double last_hz = 0;
  double last = 0;
  for (int n = 0; n < 20 && rate_hz > 0 && std::abs(reached - drift) > 0.01; ++n) {
    if (reached < drift && rate_hz == most_hz) break;
    const double next_hz = rate_hz + (drift - reached) * (rate_hz - last_hz) / (reached - last);
    last_hz = std::exchange(rate_hz, std::clamp(next_hz, rate_hz / 2, most_hz));
    last = std::exchange(reached, track_of({frequency_hz, rate_hz}, span_s).drift);
  }
  return rate_hz;
}

/// The squared S/N of the best fit of one wave.
double power_of(const WaveProducts& wave) {
  const double x = wave.data_re;
  const double y = wave.data_im;
  const double mean = 1.001 * wave.mean;
  const double determinant =
      mean * mean - std::norm(std::complex<double>(wave.skew_re, wave.skew_im));
  if (!(mean > 0 && determinant > 0)) return 0;
  return ((mean - wave.skew_re) * x * x - 2 * wave.skew_im * x * y +
          (mean + wave.skew_re) * y * y) /
         determinant;
}

double total_power(std::span<const WaveProducts> waves) {
  double sum = 0;
  for (const WaveProducts& wave : waves) sum += power_of(wave);
  return sum;
}

}  // namespace

ChirpScan::ChirpScan(ArrayProducts& array) : array_(array), gains_(array.pulsars().size()) {
  const SinusoidBasis& basis = array.wideband().basis;
  for (const NoiseProducts& noise : array.noises()) {
    std::array<double, time_parts>& shares = time_shares_.emplace_back();
    for (std::size_t part = 0; part < time_parts; ++part)
      shares[part] = weight_at(part_centre(part, time_parts), noise.products, basis);
    const double total = std::accumulate(shares.begin(), shares.end(), 1e-300);
    for (double& share : shares) share /= total;
  }
  const std::size_t times = whole_blocks(basis.count - SinusoidBasis::margin);
  for (std::size_t n = 0; n < times; ++n)
    times_.push_back(static_cast<float>(part_centre(n, times)));
}

void ChirpScan::place_templates(const ChirpLimits& limits) {
  namespace tuned = tuning::evolving;
  const double span_s = array_.span_s();
  const double band_cycles = (limits.high_hz() - limits.low_hz()) * span_s;
  const auto steps = static_cast<std::size_t>(band_cycles / tuned::cycles_step) + 1;
  // A drift also moves the mean frequency, which a narrow band cannot make up for.
  const double drift_step = std::clamp(2 * band_cycles, 2 * tuned::cycles_step, tuned::drift_step);
  templates_.clear();
  for (std::size_t n = 0; n < steps; ++n) {
    const double frequency_hz =
        std::lerp(limits.low_hz(), limits.high_hz(), part_centre(n, steps) + 0.5);
    const double most_hz = limits.most_rate_hz(frequency_hz);
    double drift = 0;
    for (double lowest_hz = 0; drift == 0 || lowest_hz < most_hz; drift += drift_step) {
      const Chirp chirp{frequency_hz, rate_for_drift(frequency_hz, drift, most_hz, span_s)};
      const double highest_hz =
          rate_for_drift(frequency_hz, drift + drift_step / 2, most_hz, span_s);
      templates_.push_back({chirp, track_of(chirp, span_s).cycles, lowest_hz, highest_hz});
      lowest_hz = highest_hz;
    }
  }
  std::stable_partition(templates_.begin(), templates_.end(),
                        [](const Template& t) { return t.chirp.rate_hz == 0; });
  steady_templates_ = steps;
}

/// Each lane holds a band of declination, so that the best hits of the lanes lie apart.
void ChirpScan::place_sky(std::vector<SkyFrame> sky) {
  sky_ = std::move(sky);
  sky_.resize(whole_blocks(sky_.size()), sky_.back());
  std::ranges::stable_sort(sky_, {}, [](const SkyFrame& frame) { return frame.direction.z; });
  const std::vector<ArrayPulsar>& pulsars = array_.pulsars();
  const std::size_t blocks = sky_.size() / node_block;
  patterns_.resize(blocks * pulsars.size());
  for (std::size_t i = 0; i < sky_.size(); ++i) {
    for (std::size_t j = 0; j < pulsars.size(); ++j) {
      PatternBlock& block = patterns_[i % blocks * pulsars.size() + j];
      const AntennaPattern pattern = antenna_pattern(sky_[i], pulsars[j].direction);
      block.plus[i / blocks] = static_cast<float>(pattern.plus);
      block.cross[i / blocks] = static_cast<float>(pattern.cross);
      block.delay[i / blocks] =
          static_cast<float>(pulsars[j].prior.centre_kpc / array_.span_s() *
                             delay_s_per_kpc(sky_[i].direction, pulsars[j].direction));
    }
  }
}

void ChirpScan::load_steady(TermFamily& steady) {
  steady_.clear();
  for (std::size_t j = 0; j < array_.pulsars().size(); ++j) {
    for (std::size_t cycle = 0; cycle < array_.cycle_count(); ++cycle) {
      steady_.push_back({.data = steady.data(j, cycle),
                         .metric = &steady.metric(array_.pulsars()[j].noise, cycle)});
    }
  }
}

/// The weighted data as a function of time, within the band of the basis.
void ChirpScan::load_times() {
  const std::size_t count = times_.size();
  const std::size_t sinusoids = array_.wideband().basis.count - SinusoidBasis::margin;
  time_weights_.assign(array_.pulsars().size() * count, 0);
  std::vector<std::complex<double>> waves(count, 1 / static_cast<double>(count));
  std::vector<std::complex<double>> turns;
  for (const float time : times_) turns.push_back(std::polar(1.0, pi * time));
  std::vector<float> cosines(count);
  std::vector<float> sines(count);
  for (std::size_t n = 0; n < sinusoids; ++n) {
    for (std::size_t i = 0; i < count; ++i) {
      cosines[i] = static_cast<float>(waves[i].real() * (n == 0 ? 0.5 : 1));
      sines[i] = static_cast<float>(waves[i].imag());
      waves[i] *= turns[i];
    }
    for (std::size_t j = 0; j < array_.pulsars().size(); ++j) {
      const double* const data = &array_.pulsars()[j].data.values[2 * (n + SinusoidBasis::margin)];
      const auto cosine = static_cast<float>(data[0]);
      const auto sine = static_cast<float>(data[1]);
      for (std::size_t i = 0; i < count; ++i)
        time_weights_[j * count + i] += cosine * cosines[i] + sine * sines[i];
    }
  }
}

/// In the pulsar's own units.
WaveProducts ChirpScan::steady_products(std::size_t pulsar, double cycles) const {
  const auto cycle = std::min(static_cast<std::size_t>(cycles), array_.cycle_count() - 1);
  const CycleTable& table = steady_[pulsar * array_.cycle_count() + cycle];
  const float x = std::min(1.0F, static_cast<float>(2 * (cycles - static_cast<double>(cycle)) - 1));
  WaveProducts wave;
  for (std::size_t n = wave_powers; n-- > 0;) {
    wave.data_re = wave.data_re * x + table.data[2 * n];
    wave.data_im = wave.data_im * x + table.data[2 * n + 1];
  }
  for (std::size_t n = metric_powers; n-- > 0;) {
    wave.mean = wave.mean * x + (*table.metric)[3 * n];
    wave.skew_re = wave.skew_re * x + (*table.metric)[3 * n + 1];
    wave.skew_im = wave.skew_im * x + (*table.metric)[3 * n + 2];
  }
  return wave;
}

/// In the array's unit of amplitude. The metric of a chirp is taken from those of sinusoids.
void ChirpScan::project(const Template& wave, std::span<WaveProducts> products) {
  const double span_s = array_.span_s();
  const std::vector<ArrayPulsar>& pulsars = array_.pulsars();
  if (wave.chirp.rate_hz == 0) {
    for (std::size_t j = 0; j < pulsars.size(); ++j) products[j] = steady_products(j, wave.cycles);
  } else {
    const Chirp middle = wave.chirp.from(span_s / 2);
    std::ranges::fill(products, WaveProducts{});
    project_on_chirp(times_, time_weights_, static_cast<float>(middle.frequency_hz * span_s),
                     static_cast<float>(middle.rate_hz * span_s), products, scratch_);
    for (std::size_t part = 0; part < time_parts; ++part) {
      const double g = middle.growth(part_centre(part, time_parts) * span_s);
      const double half_cycles = 2 * middle.frequency_hz * span_s / (g * g * g);
      const auto below = static_cast<std::size_t>(half_cycles);
      const double above = half_cycles - static_cast<double>(below);
      for (std::size_t j = 0; j < pulsars.size(); ++j) {
        const double* const metric = &array_.noises()[pulsars[j].noise].metric[below];
        products[j].mean += static_cast<float>(time_shares_[pulsars[j].noise][part] * g * g *
                                               (metric[0] + above * (metric[1] - metric[0])));
      }
    }
  }
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    const auto gain = std::complex<float>(std::conj(pulsars[j].gain) * array_.amplitude_unit_s());
    WaveProducts& own = products[j];
    const std::complex<float> data = gain * std::complex(own.data_re, own.data_im);
    const std::complex<float> skew = gain * gain * std::complex(own.skew_re, own.skew_im);
    own = {data.real(), data.imag(), std::norm(gain) * own.mean, skew.real(), skew.imag()};
  }
}

std::span<const WaveProducts> ChirpScan::products_of(std::size_t of_template) const {
  return std::span(products_).subspan(of_template * gains_.size(), gains_.size());
}

void ChirpScan::make_gains() {
  const double top_cycles = std::ranges::max(templates_, {}, &Template::cycles).cycles + 1;
  std::vector<float> metrics(
      whole_blocks(static_cast<std::size_t>(top_cycles * GainTable::per_cycle)));
  std::vector<float> powers(metrics.size());
  for (std::size_t j = 0; j < gains_.size(); ++j) {
    for (std::size_t n = 0; n < metrics.size(); ++n) {
      const WaveProducts wave = steady_products(j, static_cast<double>(n) / GainTable::per_cycle);
      metrics[n] = std::max(wave.mean, 0.0F);
      powers[n] = static_cast<float>(std::max(0.0, data_scale_ * data_scale_ * power_of(wave)));
    }
    const ArrayPulsar& pulsar = array_.pulsars()[j];
    gains_[j].level_unit = static_cast<float>(std::norm(pulsar.gain * array_.amplitude_unit_s()));
    gains_[j].relative_width =
        static_cast<float>(std::hypot(pulsar.prior.width, tuning::evolving::grid_spread));
    fill_gains(metrics, powers, gains_[j]);
  }
}

void ChirpScan::add_hits(std::size_t of_template) {
  const Template& wave = templates_[of_template];
  const double span_s = array_.span_s();
  // Below this the terms overlap, which is left to the random starts.
  constexpr double cycles_apart = 0.25;
  const double apart_hz = cycles_apart / (3.0 / 8 * wave.cycles * array_.typical_delay_s());
  const double lowest_hz =
      wave.lowest_rate_hz > 0 ? wave.lowest_rate_hz : std::min(apart_hz, wave.highest_rate_hz / 2);
  const double range = lowest_hz > 0 ? std::log(wave.highest_rate_hz / lowest_hz) : 0;
  std::vector<double> rates_hz(1 +
                               static_cast<std::size_t>(range / tuning::evolving::log_rate_step));
  std::vector<float> middle_rates(rates_hz.size());
  for (std::size_t r = 0; r < rates_hz.size(); ++r) {
    rates_hz[r] = lowest_hz * std::exp(range * (part_centre(r, rates_hz.size()) + 0.5));
    middle_rates[r] = static_cast<float>(Chirp{0, rates_hz[r]}.from(span_s / 2).rate_hz * span_s);
  }
  std::vector<ScanHits> hits(rates_hz.size());
  const auto cycles = static_cast<float>(wave.chirp.from(span_s / 2).frequency_hz * span_s);
  scan_sky({patterns_, products_of(of_template), gains_, cycles, middle_rates}, hits);

  const std::size_t blocks = sky_.size() / node_block;
  const double unit_s = array_.amplitude_unit_s() / data_scale_;
  for (std::size_t r = 0; r < hits.size(); ++r) {
    ScanHits& lanes = hits[r];
    for (std::size_t n = 0; n < (blocks > 1 ? tuning::evolving::hits_per_rate : 1); ++n) {
      const auto lane =
          static_cast<std::size_t>(std::ranges::max_element(lanes.score) - lanes.score.begin());
      const auto amplitude = [&](std::size_t k) {
        return unit_s *
               std::complex<double>(lanes.amplitudes[k][lane], lanes.amplitudes[k + 1][lane]);
      };
      hits_.push_back({std::exchange(lanes.score[lane], -1e30F),
                       of_template,
                       rates_hz[r],
                       lane * blocks + static_cast<std::size_t>(lanes.block[lane]),
                       {amplitude(0), amplitude(2)}});
    }
  }
}

/// Overlapping terms put part of their power into the Earth term's fit, and the rest beside it.
void ChirpScan::weigh_starts() {
  std::vector<double> scores;
  for (std::size_t t = 0; t < steady_templates_; ++t) {
    const double excess = total_power(products_of(t)) - 2 * static_cast<double>(gains_.size());
    scores.push_back((templates_[t].earth_value + excess) / 2);
  }
  const double best = std::ranges::max(scores);
  const double tolerance = 2.5 + 0.06 * std::abs(best);
  double sum = 0;
  for (std::size_t t = 0; t < steady_templates_; ++t)
    templates_[t].start_weight = sum += std::exp((scores[t] - best) / tolerance);
}

void ChirpScan::run(TermFamily& steady, const ChirpLimits& limits, std::vector<SkyFrame> sky,
                    double scanned_share) {
  place_templates(limits);
  place_sky(std::move(sky));
  load_steady(steady);
  if (templates_.size() > steady_templates_) load_times();
  const std::size_t pulsars = gains_.size();
  products_.resize(templates_.size() * pulsars);
  power_ = 0;
  for (std::size_t t = 0; t < templates_.size(); ++t) {
    heed_stop();
    project(templates_[t], std::span(products_).subspan(t * pulsars, pulsars));
    power_ = std::max(power_, total_power(products_of(t)) - 2 * static_cast<double>(pulsars));
  }
  data_scale_ = std::min(1.0, std::sqrt(tuning::evolving::tempered_power / power_));
  for (WaveProducts& wave : products_) {
    wave.data_re *= static_cast<float>(data_scale_);
    wave.data_im *= static_cast<float>(data_scale_);
  }
  std::vector<std::size_t> order(templates_.size());
  for (std::size_t t = 0; t < templates_.size(); ++t) {
    heed_stop();
    order[t] = t;
    templates_[t].earth_value = scan_sky({patterns_, products_of(t)}, {});
  }
  weigh_starts();

  make_gains();
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t t) { return templates_[t].earth_value; });
  constexpr double always_scanned = 100;
  const double scanned = always_scanned + scanned_share * static_cast<double>(order.size());
  order.resize(std::min(order.size(), static_cast<std::size_t>(scanned)));
  hits_.clear();
  for (const std::size_t t : order) {
    heed_stop();
    add_hits(t);
  }
  std::ranges::stable_sort(hits_, std::greater(), &Hit::score);
  power_ = std::max(power_, hits_.front().score / (data_scale_ * data_scale_));
}

std::vector<Binary> ChirpScan::best_starts(std::size_t count) {
  std::vector<Binary> starts;
  for (const Hit& hit : std::span(hits_).first(std::min(count, hits_.size()))) {
    starts.push_back(
        with_rate({sky_[hit.position], templates_[hit.of_template].chirp, hit.amplitudes},
                  hit.rate_hz, array_.span_s()));
  }
  return starts;
}

Binary ChirpScan::random_start(const SkyFrame& sky, RandomStream& random) const {
  const std::span<const Template> steady = std::span(templates_).first(steady_templates_);
  const auto chosen = std::ranges::lower_bound(
      steady, random.uniform() * steady.back().start_weight, {}, &Template::start_weight);
  const double span_s = array_.span_s();

  constexpr double steady_share = 0.15;
  constexpr double least_apart = 0.02;
  constexpr double most_apart = 1.5;
  const double cycles_per_rate = 3.0 / 8 * chosen->cycles * array_.typical_delay_s();
  const double most = std::min(most_apart, chosen->highest_rate_hz * cycles_per_rate);
  const double least = std::min(least_apart, most / 4);
  const double drawn = most > 0 ? least * std::pow(most / least, random.uniform()) : 0;
  const double apart = random.uniform() < steady_share ? 0 : drawn;

  // With a pulsar term of its own size, an Earth term lies on the bisector of the signal.
  std::vector<std::complex<double>> terms_s;
  for (const WaveProducts& wave : products_of(static_cast<std::size_t>(chosen - steady.begin()))) {
    const std::complex<double> signal_s =
        std::complex<double>(wave.data_re, wave.data_im) * array_.amplitude_unit_s() / data_scale_;
    const std::complex<double> share(0.5 + std::min(apart, 1.0) / 2, 0.6 * random.normal());
    terms_s.push_back(wave.mean > 0 ? share * signal_s / static_cast<double>(wave.mean) : 0);
  }
  const double shift = random.uniform(-0.5, 0.5) * tuning::evolving::cycles_step / 2 +
                       random.uniform() * std::min(apart / 2, 0.3);
  return {sky, chirp_with(chosen->cycles + shift, apart / cycles_per_rate, span_s),
          array_.fit_amplitudes(sky, chosen->cycles, terms_s)};
}

}  // namespace cwswarm::evolving
