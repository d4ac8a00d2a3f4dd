#include "likelihood/point_likelihood.hpp"

#include <fmt/core.h>

#include "core/messages.hpp"
#include "core/stop.hpp"
#include "likelihood/plain_likelihood.hpp"
#include "sampler/weights.hpp"

namespace cwswarm {
namespace {

/// Up to this squared S/N, single precision adds less than 0.01 to the error.
constexpr double most_tuned_power = 5e4;

}  // namespace

PointLikelihood::PointLikelihood(const SignalModel& model, ArraySpectrum& data)
    : data_(data),
      likelihood_(model, data),
      fit_(likelihood_.products().wideband().basis, SinusoidBasis::margin),
      data_power_(std::ranges::max(data.power())) {
  constexpr double fewest_cycles = 0.01;
  const SinusoidBasis& basis = likelihood_.products().wideband().basis;
  limits_ = {.model = &steady_model(),
             .frequency_hz = {std::min(fewest_cycles / basis.span_s, data.grid().frequency_hz(0)),
                              basis.highest_hz},
             .span_s = basis.span_s,
             .highest_hz = basis.highest_hz};
  subbands_ = subbands_of(limits_);
  limits_.model = &model;
}

std::vector<double> PointLikelihood::evaluate(std::span<const ModelSource> sources,
                                              bool per_pulsar) {
  // Sources of one subband and a like mass share their tables.
  std::vector<std::tuple<std::size_t, double, std::size_t>> order;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const ModelSource& source = sources[i];
    if (!limits_.keeps(source.frequency_hz, source.chirp_mass_msun)) continue;
    const auto subband =
        std::ranges::lower_bound(subbands_, source.frequency_hz, {}, &LogRange::high);
    order.emplace_back(subband - subbands_.begin(), source.chirp_mass_msun, i);
  }
  std::ranges::sort(order);

  const CorrelatedBackground* background = per_pulsar ? nullptr : data_.background();
  const std::size_t width = per_pulsar ? likelihood_.pulsars() : 1;
  std::vector<double> values(sources.size() * width, -std::numeric_limits<double>::infinity());
  for (const auto& [subband, mass_msun, i] : order) {
    heed_stop();
    const ModelSource& source = sources[i];
    likelihood_.enter(subbands_.at(subband));
    const double size_s = source.h0 / (two_pi * source.frequency_hz);
    const double power =
        std::max(data_power_, 2 * size_s * size_s * likelihood_.sensitivity()(source.frequency_hz));
    // Tables for a source of four times the S/N keep the error below 0.02.
    const Tempering tempering{.power = 16 * power, .node_density = 2};
    const std::vector<double> terms =
        power < most_tuned_power ? tuned_terms(source, tempering) : plain_terms(source);
    if (per_pulsar) {
      std::ranges::copy(terms, &values[i * width]);
      continue;
    }
    values[i] = std::accumulate(terms.begin(), terms.end(), 0.0);
    if (background != nullptr) values[i] += correlation_term(source, tempering.power, *background);
  }
  return values;
}

std::vector<double> PointLikelihood::tuned_terms(const ModelSource& source, Tempering tempering) {
  const TrialSource trial = source;
  std::vector<double> terms(likelihood_.pulsars());
  double sum = 0;
  likelihood_.evaluate({&trial, 1}, tempering, {&sum, 1}, terms);
  // A source that is too loud for a pulsar fits best at distances near 0, where its terms cancel.
  constexpr double too_loud_term = -8;
  if (limits_.model->kernel == TunedKernel::chirps && std::ranges::min(terms) < too_loud_term) {
    tempering.node_density *= 8;
    likelihood_.evaluate({&trial, 1}, tempering, {&sum, 1}, terms);
  }
  return std::isfinite(sum) ? terms : plain_terms(source);
}

std::vector<double> PointLikelihood::plain_terms(const ModelSource& source) {
  std::vector<double> terms;
  const Phases phases = limits_.model->kernel == TunedKernel::none ? Phases::free : Phases::tied;
  for (const PlainShare& share : plain_shares(*limits_.model, likelihood_.products().wideband(),
                                              data_.pulsars(), source, fit_, phases))
    terms.push_back(share.value / 2);
  return terms;
}

/// The log of the mean factor over draws of the pulsar terms. Every source gets the same draws.
double PointLikelihood::correlation_term(const TrialSource& source, double power,
                                         const CorrelatedBackground& background) {
  constexpr double wanted_error = 0.007;
  constexpr std::size_t batch = 256;
  constexpr std::size_t most_draws = 1024 * batch;
  RandomStream random({}, Purpose::posterior);
  const std::vector<TrialSource> copies(batch, source);
  std::vector<TermChoice> choices(batch * likelihood_.pulsars());
  std::vector<double> logs;
  double error = 0;
  for (std::size_t count = batch; count <= most_draws; count *= 2) {
    while (logs.size() < count) {
      heed_stop();
      for (TermChoice& choice : choices) choice = {random.uniform(), random.uniform()};
      logs.resize(logs.size() + batch);
      likelihood_.correlation_terms(&background, copies, power, choices,
                                    std::span(logs).last(batch));
    }
    const double log_mean = log_mean_exp(logs);
    double squares = 0;
    for (const double value : logs) squares += std::pow(std::expm1(value - log_mean), 2);
    error = std::sqrt(squares) / static_cast<double>(count);
    if (error <= wanted_error) return log_mean;
  }
  throw RunError(fmt::format(
      "the correlation of the background ties this source's pulsar terms so closely that {} draws of them leave an error of {:.2g} in its log-likelihood; use posterior, or give `common-correlation none`"_msg,
      most_draws, error));
}

}  // namespace cwswarm
