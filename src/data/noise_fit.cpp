#include "data/noise_fit.hpp"

#include <cmath>
#include <numeric>

#include "campaign/fields.hpp"
#include "campaign/noise_names.hpp"
#include "data/band_coverage.hpp"
#include "noise/noise_model.hpp"
#include "noise_fit/amplitude_posterior.hpp"
#include "noise_fit/red_noise_table.hpp"

namespace cwswarm {
namespace {

bool has_open_common_process(const ArrayModel& model) {
  const std::vector<std::size_t>& laws = model.open_noise.laws.front();
  return !laws.empty() && laws.back() == model.timing().pulsars.front().power_laws.size();
}

/// With only the first `count` components of its last law, the common process.
ReducedPulsar with_common_components(ReducedPulsar pulsar, std::size_t count) {
  const std::size_t data_row = pulsar.columns();
  const std::size_t first_dropped = data_row - 2 * (pulsar.per_year.back().size() - count);
  const auto is_kept = [&](std::size_t row) { return row < first_dropped || row == data_row; };
  const auto kept_entries = [&](const std::vector<double>& matrix, bool is_square) {
    std::vector<double> kept;
    for (std::size_t n = 0; n < matrix.size(); ++n) {
      if (is_kept(n % (data_row + 1)) && (!is_square || is_kept(n / (data_row + 1))))
        kept.push_back(matrix[n]);
    }
    return kept;
  };
  pulsar.on_nodes = kept_entries(pulsar.on_nodes, false);
  pulsar.gram = kept_entries(pulsar.gram, true);
  pulsar.per_year.back().resize(count);
  return pulsar;
}

/// A continued common process keeps the components that matter at the best noise or in any draw.
void drop_unnoticed_components(const ArrayModel& model, NoiseVariation& noise) {
  PowerLawShape strongest = noise.assumed.front().back();
  for (const NoiseShapes& draw : noise.draws) {
    // Above the leading components, at about 3 / yr.
    const auto level = [](PowerLawShape shape) {
      return 2 * shape.log10_amplitude - shape.gamma / 2;
    };
    if (level(draw.front().back()) > level(strongest)) strongest = draw.front().back();
  }
  const std::size_t count = noticed_common_components(model, strongest);
  for (ReducedPulsar& pulsar : noise.pulsars)
    pulsar = with_common_components(std::move(pulsar), count);
}

/// The open laws as the files, the options and the chain give them.
void take_stated_shapes(const ArrayModel& model, NoiseReading reading, NoiseVariation& noise) {
  const OpenNoiseModel& open = model.open_noise;
  noise.draws = open.chain_offsets;
  for (std::size_t j = 0; j < open.laws.size(); ++j) {
    const TimedPulsar pulsar = model.modelled(j);
    std::vector<PowerLawShape>& shapes = noise.assumed.emplace_back();
    for (std::size_t k = 0; k < open.laws[j].size(); ++k) {
      const PowerLaw& law = pulsar.power_laws[open.laws[j][k]];
      const auto shape_at = [&](PowerLawShape offset) -> PowerLawShape {
        const double unit = is_dm_noise_of_files(law) ? std::log10(reading.dm_scale) : 0;
        const double sign = reading.flipped && law.has_doubtful_slope() ? -1 : 1;
        return {law.log10_amplitude + offset.log10_amplitude + unit,
                sign * (law.gamma + offset.gamma)};
      };
      shapes.push_back(shape_at({}));
      for (NoiseShapes& draw : noise.draws) draw[j][k] = shape_at(draw[j][k]);
    }
  }
}

/// One from each of `count` equal parts of the range from 0 to 1, in random order.
std::vector<double> stratified(std::size_t count, RandomStream& random) {
  std::vector<double> values(count);
  for (std::size_t n = 0; n < count; ++n) {
    values[n] = (static_cast<double>(n) + random.uniform()) / static_cast<double>(count);
    std::swap(values[n], values[random.bits() % (n + 1)]);
  }
  return values;
}

/// A source takes power from the common process, so a Bayes factor rests on amplitudes that are
/// unlikely without one. The weighted draws reach far into those.
std::vector<double> drawn_amplitudes(const AmplitudePosterior& posterior,
                                     const OpenNoiseModel& open, std::vector<FixedDataset>& fixed) {
  RandomStream random({}, Purpose::noise_draw);
  std::vector<double> amplitudes;
  for (const double share : stratified(open.draws, random))
    amplitudes.push_back(posterior.quantile(share));
  std::vector<double> weighted;
  std::vector<double> log_weights;
  for (const double x : stratified(open.weighted_draws(), random)) {
    // The quantile rises as x^4 from 0, and with the slope 1 to 1.
    weighted.push_back(
        std::pow(10.0, amplitudes.emplace_back(posterior.quantile(x * x * x * x * (4 - 3 * x)))));
    log_weights.push_back(std::log(x * x * x * (16 - 15 * x)));
  }
  if (weighted.empty()) return amplitudes;
  fixed.push_back({dataset::weighted_common_amplitude, "1", weighted});
  fixed.push_back({dataset::noise_log_weight, "1", log_weights});
  return amplitudes;
}

void describe_posterior(const AmplitudePosterior& posterior, std::vector<FixedDataset>& fixed) {
  const auto amplitude_at = [&](double share) { return std::pow(10.0, posterior.quantile(share)); };
  fixed.push_back(one_number(dataset::common_median, "1", amplitude_at(0.5)));
  fixed.push_back(
      {dataset::common_interval, "1", std::vector{amplitude_at(0.05), amplitude_at(0.95)}});
  fixed.push_back({dataset::common_grid, "1", AmplitudePosterior::cells()});
  fixed.push_back({dataset::common_density, "1", posterior.densities()});
}

/// The pulsars' tables stay with the ranks that made them, which equal costs ensure.
class NoiseFit {
 public:
  NoiseFit(const ArrayModel& model, const Executor& executor, const RunControl& control,
           NoiseVariation& noise)
      : open_(model.open_noise),
        executor_(executor),
        control_(control),
        noise_(noise),
        grid_{.has_red_noise = open_.fits_red_noise},
        tables_(noise.pulsars.size()) {
    if (has_open_common_process(model)) {
      const PowerLawShape stated = noise.assumed.front().back();
      grid_.log10_common =
          open_.fits_common ? AmplitudePosterior::nodes() : std::vector{stated.log10_amplitude};
      grid_.common_gamma = stated.gamma;
      common_components_ = leading_common_components(model);
    }
    for (const ReducedPulsar& pulsar : noise.pulsars)
      costs_.push_back(static_cast<double>(pulsar.columns()));
  }

  void run(std::vector<FixedDataset>& fixed) {
    const std::vector<double> log_likelihoods = tabulate();
    noise_.draws.assign(open_.draws + open_.weighted_draws(), noise_.assumed);
    std::vector<double> places(noise_.draws.size() + 1);
    if (open_.fits_common) {
      const AmplitudePosterior posterior(log_likelihoods);
      describe_posterior(posterior, fixed);
      std::vector<double> amplitudes = drawn_amplitudes(posterior, open_, fixed);
      amplitudes.push_back(posterior.peak());
      for (std::size_t n = 0; n < places.size(); ++n) {
        places[n] = AmplitudePosterior::place_of(amplitudes[n]);
        for (auto& laws : shapes(n)) laws.back().log10_amplitude = amplitudes[n];
      }
    }
    if (!open_.fits_red_noise) return;
    choose_red_noise(places);
    fixed.push_back(dataset_over(dataset::red_log10_amplitude, "1", noise_.assumed,
                                 [](const auto& laws) { return laws.front().log10_amplitude; }));
    fixed.push_back(dataset_over(dataset::red_gamma, "1", noise_.assumed,
                                 [](const auto& laws) { return laws.front().gamma; }));
  }

 private:
  /// Of each draw, and last the best.
  NoiseShapes& shapes(std::size_t n) {
    return n < noise_.draws.size() ? noise_.draws[n] : noise_.assumed;
  }

  std::vector<double> tabulate() {
    const auto work = [&](std::size_t j, std::size_t /*worker*/) {
      const ReducedPulsar& whole = noise_.pulsars[j];
      return tables_[j]
          .emplace(common_components_ ? with_common_components(whole, *common_components_) : whole,
                   grid_)
          .log_marginals();
    };
    std::vector<double> sums;
    for (const auto& own : executor_.share_work(tables_.size(), work, control_, costs_)) {
      sums.resize(own.size());
      std::ranges::transform(sums, own, sums.begin(), std::plus());
    }
    return sums;
  }

  void choose_red_noise(const std::vector<double>& places) {
    const auto work = [&](std::size_t j, std::size_t /*worker*/) {
      RandomStream random({}, Purpose::noise_draw, 1 + j);
      const RedNoiseTable& table = tables_[j].value();
      std::vector<double> numbers;
      for (std::size_t n = 0; n < places.size(); ++n) {
        const PowerLawShape shape = n + 1 < places.size() ? table.draw(places[n], random.uniform())
                                                          : table.likeliest(places[n]);
        numbers.insert(numbers.end(), {shape.log10_amplitude, shape.gamma});
      }
      return numbers;
    };
    const auto chosen = executor_.share_work(tables_.size(), work, control_, costs_);
    for (std::size_t j = 0; j < chosen.size(); ++j) {
      for (std::size_t n = 0; n < places.size(); ++n)
        shapes(n)[j].front() = {chosen[j][2 * n], chosen[j][2 * n + 1]};
    }
  }

  const OpenNoiseModel& open_;
  const Executor& executor_;
  const RunControl& control_;
  NoiseVariation& noise_;
  NoiseFitGrid grid_;
  std::optional<std::size_t> common_components_;  ///< that the fit uses, if that law is open
  std::vector<double> costs_;
  std::vector<std::optional<RedNoiseTable>> tables_;
};

void describe_noise(const ArrayModel& model, const NoiseVariation& noise,
                    std::vector<FixedDataset>& fixed) {
  const bool is_open = has_open_common_process(model);
  const auto amplitude_in = [](const NoiseShapes& shapes) {
    return std::pow(10.0, shapes.front().back().log10_amplitude);
  };
  for (const PowerLaw& law : model.common_process) {
    fixed.push_back(
        one_number(dataset::common_amplitude, "1",
                   is_open ? amplitude_in(noise.assumed) : std::pow(10.0, law.log10_amplitude)));
    fixed.push_back(one_number(dataset::common_gamma, "1", law.gamma));
    fixed.push_back(
        {dataset::common_correlation, "1", Texts{noise.correlation ? "hellings-downs" : "none"}});
  }
  if (noise.draws.empty()) return;
  fixed.push_back(
      one_number(dataset::noise_draw_count, "1", static_cast<double>(noise.equal_draws)));
  if (!is_open) return;
  std::vector<double> amplitudes(noise.equal_draws);
  std::ranges::transform(std::span(noise.draws).first(noise.equal_draws), amplitudes.begin(),
                         amplitude_in);
  fixed.push_back({dataset::drawn_common_amplitude, "1", amplitudes});
}

}  // namespace

void settle_open_noise(const ArrayModel& model, const Executor& executor, const RunControl& control,
                       NoiseVariation& noise, PreparedArray& array) {
  noise.equal_draws = model.open_noise.draws;
  take_stated_shapes(model, array.reading, noise);
  if (model.open_noise.fits()) NoiseFit(model, executor, control, noise).run(array.noise_datasets);
  if (has_open_common_process(model)) drop_unnoticed_components(model, noise);
  if (model.open_noise.is_correlated) noise.correlation.emplace(model.array.pulsars);
  describe_noise(model, noise, array.noise_datasets);
}

}  // namespace cwswarm
