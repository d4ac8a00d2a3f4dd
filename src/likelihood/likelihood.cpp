#include "likelihood/likelihood.hpp"

#include <stdexcept>

#include "likelihood/tied_phase.hpp"

namespace cwswarm {

Likelihood::Likelihood(const SignalModel& model, Spectrum& data, Detail detail)
    : model_(model),
      detail_(detail),
      pulsars_(data.pulsars()),
      span_s_(2 * data.reference_time_s()) {
  load(data);
}

void Likelihood::load(Spectrum& data) {
  data_ = &data;
  band_hz_ = {};
  subband_.reset();
  if (!noise_updates_.empty()) {
    kernel_.reset();
    array_.reset();
  }
  noise_updates_.clear();
  subtracted_.clear();
  if (array_) array_->load(data);
  if (detail_ == Detail::as_searched && model_.search_kernel)
    grid_.emplace(*model_.search_kernel, data);
}

ArrayProducts& Likelihood::products() {
  if (array_) return *array_;
  ArrayProducts& array = array_.emplace(*data_);
  fit_.emplace(array.wideband().basis, SinusoidBasis::margin);
  return array;
}

void Likelihood::enter(LogRange band_hz) {
  if (band_hz == band_hz_) return;
  band_hz_ = band_hz;
  subband_.reset();
  if (grid_) grid_->enter(band_hz);
}

/// Also brings it into the entered band.
LikelihoodKernel& Likelihood::kernel() {
  ArrayProducts& array = products();
  if (!kernel_) {
    kernel_ = model_.kernel == TunedKernel::sinusoids ? make_sinusoid_kernel(array)
              : model_.kernel == TunedKernel::chirps
                  ? make_chirp_kernel(array)
                  : make_plain_kernel(model_, array, pulsars_, fit_.value());
  }
  if (subband_) return *kernel_;
  background_.reset();
  SubbandProducts& subband = subband_.emplace(array, fit_.value(), band_hz_);
  for (const auto& [pulsar, update] : noise_updates_) take_noise(pulsar);
  kernel_->enter(subband);
  return *kernel_;
}

std::span<const TrialSource> Likelihood::for_kernel(std::span<const TrialSource> sources) {
  const auto is_binary = [](const TrialSource& one) { return std::holds_alternative<Binary>(one); };
  if (model_.chirp == nullptr || std::ranges::all_of(sources, is_binary)) return sources;
  converted_.assign(sources.begin(), sources.end());
  for (TrialSource& trial : converted_) {
    if (const auto* source = std::get_if<ModelSource>(&trial))
      trial = binary_of(*source, model_.chirp(*source), span_s_);
  }
  return converted_;
}

void Likelihood::evaluate(std::span<const TrialSource> sources, const Tempering& tempering,
                          std::span<double> log_ratios, std::span<double> per_pulsar) {
  if (grid_ && per_pulsar.empty())
    return grid_->evaluate(for_kernel(sources), tempering.inverse_temperature, log_ratios);
  Tempering own = tempering;
  if (detail_ == Detail::as_searched) own.extra_spread_rad = free_phases;
  kernel().evaluate(for_kernel(sources), own, log_ratios, per_pulsar);
}

void Likelihood::note_change(std::size_t pulsar) {
  grid_.reset();
  if (!subband_) return;
  subband_->update(products(), pulsar);
  kernel_->forget(pulsar);
}

/// Sinusoids need the products among only a few functions.
void Likelihood::take_noise(std::size_t pulsar) {
  ArrayProducts& array = products();
  const auto [first, length] = model_.kernel == TunedKernel::sinusoids && subband_
                                   ? subband_->functions()
                                   : std::pair{std::size_t{0}, array.wideband().basis.functions()};
  array.set_noise(pulsar, noise_updates_.at(pulsar).products(first, length));
  note_change(pulsar);
}

double Likelihood::set_noise(std::size_t pulsar, std::span<const PowerLawShape> shapes) {
  auto update = noise_updates_.find(pulsar);
  if (update == noise_updates_.end()) {
    NoiseUpdate made(data_->free_noise(pulsar), pulsars_[pulsar].name);
    if (subtracted_.contains(pulsar)) made.subtract(subtracted_[pulsar]);
    made.set(shapes);
    update = noise_updates_.emplace(pulsar, std::move(made)).first;
  } else {
    update->second.set(shapes);
  }
  take_noise(pulsar);
  return update->second.log_likelihood();
}

void Likelihood::subtract(std::span<const TermPair> signal) {
  ArrayProducts& array = products();
  const std::size_t functions = array.wideband().basis.functions();
  for (std::size_t j = 0; j < pulsars(); ++j) {
    WidebandPulsar pulsar = array.wideband().pulsars[j];
    WaveColumns sum{0, functions, std::vector<double>(functions)};
    for (const WaveTerm& term : {signal[j].earth, signal[j].pulsar}) {
      const WaveColumns wave = fit_.value().columns_of(term.chirp);
      const std::complex<double> amplitude_s = pulsar.turn * term.amplitude_s;
      for (std::size_t f = 0; f < wave.length; ++f) {
        sum.values[wave.first + f] +=
            amplitude_s.real() * wave.values[f] + amplitude_s.imag() * wave.values[wave.length + f];
      }
    }
    std::vector<double>& total = subtracted_.try_emplace(j, functions).first->second;
    std::ranges::transform(total, sum.values, total.begin(), std::plus());
    if (const auto update = noise_updates_.find(j); update != noise_updates_.end()) {
      update->second.subtract(sum.values);
      take_noise(j);
      continue;
    }
    for (std::size_t f = 0; f < functions; ++f) {
      pulsar.data[f] -= pulsar.weight * std::inner_product(sum.values.begin(), sum.values.end(),
                                                           &pulsar.products[f * functions], 0.0);
    }
    array.set_data(j, std::move(pulsar));
    note_change(j);
  }
}

std::vector<TermPair> Likelihood::choose_terms(std::span<const TrialSource> sources, double power,
                                               std::span<const TermChoice> choices) {
  return kernel().choose_terms(for_kernel(sources), power, choices);
}

void Likelihood::correlation_terms(const CorrelatedBackground& background,
                                   std::span<const TrialSource> sources, double power,
                                   std::span<const TermChoice> choices, std::span<double> values) {
  if (!noise_updates_.empty() || !subtracted_.empty())
    throw std::logic_error("the correlated background belongs to other data or noise");
  const std::vector<TermPair> terms = choose_terms(sources, power, choices);
  if (!background_) {
    background_.emplace(
        background, fit_.value(),
        model_.kernel == TunedKernel::sinusoids ? std::optional(band_hz_) : std::nullopt);
  }
  background_->corrections(terms, values);
}

std::vector<double> Likelihood::draw_distances_kpc(const TrialSource& source, double power,
                                                   RandomStream& random) {
  return kernel().draw_distances_kpc(for_kernel({&source, 1}).front(), power, random);
}

std::function<double(double)> Likelihood::sensitivity() {
  if (grid_) return std::bind_front(&GridKernel::sensitivity, &*grid_);
  kernel();
  return std::bind_front(&SubbandProducts::sensitivity, &subband_.value());
}

double Likelihood::log_bound(LogRange band_hz) {
  return grid_ ? grid_->highest_power(band_hz) / 2 : std::numeric_limits<double>::infinity();
}

double Likelihood::resolved_power() const {
  return grid_ ? std::numeric_limits<double>::infinity() : most_resolved_power;
}

double Likelihood::least_spread_rad_per_hz() const {
  double least = free_phases;
  if (detail_ == Detail::as_searched || model_.kernel == TunedKernel::none) return least;
  for (const Pulsar& pulsar : pulsars_)
    least = std::min(least, phase_spread_rad_per_hz(DistancePrior(pulsar)));
  return least;
}

}  // namespace cwswarm
