#include "spectrum/likelihood_spectrum.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "spectrum/node_signals.hpp"
#include "spectrum/phasors.hpp"
#include "spectrum/prepared_pulsars.hpp"
#include "spectrum/real_fft.hpp"

namespace cwswarm {
namespace {

/// What a cosine and a sine of one frequency add to a pulsar's unit deviates.
struct ToneResponse {
  double frequency_hz = -1;
  std::vector<double> cosine;
  std::vector<double> sine;
};

/// One pulsar. Signals and fixed noise are unit deviates, from which the rest follows on demand.
struct PulsarChannel {
  const CompressedPulsar& model;
  std::span<const Whitener> whiteners;  ///< by bin
  std::vector<double> deviates;
  std::vector<double> given_on_nodes;  ///< observed residuals or varied noise; empty for none
  std::vector<double> on_nodes;
  std::vector<std::complex<double>> swept;  ///< by bin

  /// For the Earth term and the pulsar term. Campaigns inject at one frequency again and again.
  mutable std::array<ToneResponse, 2> responses;
};

class LikelihoodSpectrum final : public ArraySpectrum {
 public:
  LikelihoodSpectrum(std::vector<Pulsar> pulsars, const NodeLattice& lattice,
                     std::shared_ptr<const PreparedPulsars> prepared,
                     std::unique_ptr<FreeNoiseData> free_data)
      : pulsars_(std::move(pulsars)),
        lattice_(lattice),
        prepared_(std::move(prepared)),
        free_data_(std::move(free_data)),
        fft_(lattice.fft_size),
        power_(lattice.grid.count) {
    std::size_t most_nodes = 0;
    for (const CompressedPulsar& model : prepared_->models) {
      most_nodes = std::max(most_nodes, model.factor.nodes());
      channels_.push_back({.model = model,
                           .whiteners = prepared_->whiteners[channels_.size()],
                           .deviates = std::vector<double>(model.factor.rank()),
                           .on_nodes = std::vector<double>(model.factor.nodes()),
                           .swept = std::vector<std::complex<double>>(power_.size())});
    }
    for (std::vector<double>& space : scratch_) space.resize(most_nodes);
    phasors_ = Phasors(most_nodes);
    set_observed();
  }

  [[nodiscard]] const std::vector<Pulsar>& pulsars() const override { return pulsars_; }
  [[nodiscard]] const FrequencyGrid& grid() const override { return lattice_.grid; }
  [[nodiscard]] bool is_isotropic() const override { return false; }
  [[nodiscard]] double reference_time_s() const override {
    return lattice_.reference_s - lattice_.first_epoch_s;
  }

  void slice(std::size_t bin, std::span<Projection> out) override {
    update_nodes();
    phasors_.set(0, -lattice_.phase_rad(bin, 1));
    for (std::size_t j = 0; j < channels_.size(); ++j) {
      const PulsarChannel& channel = channels_[j];
      const std::complex<double> sum = phasors_.weighted_sum(channel.on_nodes, channel.on_nodes);
      out[j] = {channel.whiteners[bin](sum), channel.model.metrics[bin]};
    }
  }

  void swept_slice(std::size_t bin, std::size_t /*stride*/, std::span<Projection> out) override {
    sweep();
    for (std::size_t j = 0; j < channels_.size(); ++j) {
      out[j] = {channels_[j].swept[bin], channels_[j].model.metrics[bin]};
    }
  }

  std::span<const double> power() override {
    sweep();
    return power_;
  }

  [[nodiscard]] std::unique_ptr<ArraySpectrum> fork() const override {
    return std::make_unique<LikelihoodSpectrum>(pulsars_, lattice_, prepared_,
                                                free_data_ ? free_data_->fork() : nullptr);
  }

  WidebandData wideband() override {
    const WidebandModel& model = prepared_->wideband();
    update_nodes();
    WidebandData data{model.basis};
    for (std::size_t j = 0; j < channels_.size(); ++j) {
      data.pulsars.push_back(
          {.products = model.products[j],
           .data = model.products_with(channels_[j].on_nodes,
                                       prepared_->node_offset(channels_[j].model))});
    }
    return data;
  }

  [[nodiscard]] ReducedPulsar free_noise(std::size_t pulsar) const override {
    const std::size_t offset = prepared_->node_offset(channels_.at(pulsar).model);
    if (free_data_) return free_data_->reduced(pulsar).on_functions(prepared_->wideband(), offset);
    const auto is_observed = [](const PulsarChannel& channel) {
      return channel.given_on_nodes == channel.model.observed &&
             std::ranges::count(channel.deviates, 0.0) == std::ssize(channel.deviates);
    };
    if (prepared_->variation.pulsars.empty() || !is_observed(channels_.at(pulsar)))
      return Spectrum::free_noise(pulsar);
    return prepared_->variation.pulsars[pulsar].on_functions(prepared_->wideband(), offset);
  }

  NoiseRefit* noise_refit() override { return free_data_.get(); }

  [[nodiscard]] const CorrelatedBackground* background() override {
    return prepared_->background();
  }

  [[nodiscard]] std::unique_ptr<ArraySpectrum> under_noise_draw(std::size_t draw) const override {
    const NoiseVariation& variation = prepared_->variation;
    std::vector<CompressedPulsar> compressed;
    compressed.reserve(pulsars_.size());
    for (std::size_t j = 0; j < pulsars_.size(); ++j) {
      compressed.push_back(variation.pulsars.at(j).compressed(lattice_, variation.draws.at(draw)[j],
                                                              pulsars_[j].name));
    }
    return make_likelihood_spectrum(pulsars_, lattice_, std::move(compressed),
                                    {.correlation = variation.correlation});
  }

  void set_observed() override {
    set_zero();
    for (PulsarChannel& channel : channels_) channel.given_on_nodes = channel.model.observed;
    if (free_data_) free_data_->set_observed();
  }

  void set_zero() override {
    for (PulsarChannel& channel : channels_) {
      std::fill(channel.deviates.begin(), channel.deviates.end(), 0.0);
      channel.given_on_nodes.clear();
    }
    if (free_data_) free_data_->set_zero();
    stage_ = Stage::deviates;
  }

  void set_noise(RandomKey key) override {
    set_zero();
    if (!free_data_ && prepared_->variation.is_none()) {
      for (std::size_t j = 0; j < channels_.size(); ++j)
        RandomStream(key, Purpose::noise, j).fill_normal(channels_[j].deviates);
      return;
    }
    auto noise = free_data_ ? with_assumed_weights(free_data_->set_noise(key, prepared_->variation))
                            : prepared_->variation.realization(prepared_->models, key);
    for (std::size_t j = 0; j < channels_.size(); ++j) {
      channels_[j].on_nodes = noise[j];
      channels_[j].given_on_nodes = std::move(noise[j]);
    }
    stage_ = Stage::nodes;
  }

  void add_signals(std::span<const PulsarSignal> signals) override {
    for (std::size_t j = 0; j < channels_.size(); ++j)
      add_signal(channels_[j], signals[j], channels_[j].deviates);
    if (free_data_) free_data_->add_signals(signals);
    stage_ = Stage::deviates;
  }

  [[nodiscard]] double snr(std::size_t pulsar, const PulsarSignal& signal) const override {
    const std::span<double> deviates =
        std::span(scratch_[2]).first(channels_[pulsar].deviates.size());
    std::fill(deviates.begin(), deviates.end(), 0.0);
    add_signal(channels_[pulsar], signal, deviates);
    double sum = 0;
    for (const double value : deviates) sum += value * value;
    return std::sqrt(sum);
  }

  [[nodiscard]] std::vector<double> noise_covariance(std::size_t bin) const override {
    const std::size_t size = 2 * channels_.size();
    std::vector<double> covariance(size * size);
    std::vector<std::vector<double>> parts;
    for (const PulsarChannel& channel : channels_) {
      const Metric& metric = channel.model.metrics[bin];
      for (const bool is_real : {true, false}) {
        covariance[parts.size() * (size + 1)] = (is_real ? metric.major : metric.minor) > 0 ? 1 : 0;
        parts.push_back(whitening_on_nodes(channel, bin, is_real ? 1 : 0, is_real ? 0 : 1));
      }
    }
    prepared_->variation.set_cross_covariance(prepared_->models, parts, covariance);
    return covariance;
  }

  void shift_noise(std::size_t bin, std::span<const double> amounts) override {
    std::vector<std::vector<double>> functions;
    std::vector<std::vector<double>*> given;
    for (PulsarChannel& channel : channels_) {
      const std::size_t j = given.size();
      given.push_back(&channel.given_on_nodes);
      add_deviates(channel.model,
                   functions.emplace_back(
                       whitening_on_nodes(channel, bin, amounts[2 * j], amounts[2 * j + 1])),
                   channel.deviates);
    }
    const NoiseVariation& variation = prepared_->variation;
    const auto common = variation.add_cross_covariance(prepared_->models, functions, given);
    for (std::size_t j = 0; free_data_ && j < channels_.size(); ++j)
      free_data_->add(j, functions[j], common[j], variation);
    stage_ = Stage::deviates;
  }

 private:
  [[nodiscard]] std::vector<std::vector<double>> with_assumed_weights(
      std::vector<FreeNoiseData::Weighted> pulsars) const {
    std::vector<std::vector<double>> all;
    for (FreeNoiseData::Weighted& data : pulsars) {
      const double* loading = channels_[all.size()].model.free_noise.loadings.data();
      for (const double product : data.on_laws) {
        for (double& value : data.on_nodes) value -= product * *loading++;
      }
      all.push_back(std::move(data.on_nodes));
    }
    return all;
  }

  /// The weights of the nodes in a sum of the two parts of one bin's whitened data.
  [[nodiscard]] std::vector<double> whitening_on_nodes(const PulsarChannel& channel,
                                                       std::size_t bin, double real,
                                                       double imaginary) const {
    const Whitener& whitener = channel.whiteners[bin];
    std::vector<double> weights(channel.on_nodes.size());
    phasors_.set(0, lattice_.phase_rad(bin, 1));
    phasors_.add_real_part(real * whitener.along + std::complex(0.0, imaginary) * whitener.across,
                           weights);
    return weights;
  }

  /// Of a signal that is given by its values on the pulsar's nodes.
  void add_deviates(const CompressedPulsar& model, std::span<const double> values,
                    std::span<double> deviates) const {
    const std::span<double> added = std::span(scratch_[1]).first(deviates.size());
    model.factor.multiply_transposed(values, added, scratch_[0]);
    for (std::size_t k = 0; k < deviates.size(); ++k) deviates[k] += added[k];
  }

  /// How far the present data have been carried.
  enum class Stage { deviates, nodes, swept };

  void update_nodes() {
    if (stage_ != Stage::deviates) return;
    for (PulsarChannel& channel : channels_) {
      channel.model.factor.multiply(channel.deviates, channel.on_nodes, scratch_[0]);
      for (std::size_t n = 0; n < channel.given_on_nodes.size(); ++n)
        channel.on_nodes[n] += channel.given_on_nodes[n];
    }
    stage_ = Stage::nodes;
  }

  /// Nodes one transform's length apart have the same phase in every bin.
  std::span<const double> folded(const std::vector<double>& on_nodes) {
    if (on_nodes.size() <= fft_.size()) return on_nodes;
    const std::span<double> sums = std::span(scratch_[0]).first(fft_.size());
    std::fill(sums.begin(), sums.end(), 0.0);
    for (std::size_t n = 0; n < on_nodes.size(); ++n) sums[n % sums.size()] += on_nodes[n];
    return sums;
  }

  void sweep() {
    if (stage_ == Stage::swept) return;
    update_nodes();
    std::fill(power_.begin(), power_.end(), 0.0);
    for (PulsarChannel& channel : channels_) {
      const auto sums = fft_(folded(channel.on_nodes)).subspan(lattice_.grid.first_multiple);
      for (std::size_t bin = 0; bin < power_.size(); ++bin) {
        const std::complex<double> value = channel.whiteners[bin](sums[bin]);
        channel.swept[bin] = value;
        power_[bin] += value.real() * value.real() + value.imag() * value.imag();
      }
    }
    stage_ = Stage::swept;
  }

  void add_signal(const PulsarChannel& channel, const PulsarSignal& signal,
                  std::span<double> deviates) const {
    if (signal.series) return add_series(channel.model, signal, deviates);
    Tone earth = signal.earth_term;
    if (signal.pulsar_term.frequency_hz == earth.frequency_hz) {
      earth.amplitude_s += signal.pulsar_term.amplitude_s;
    } else {
      add_tone(channel.model, signal.pulsar_term, channel.responses[1], deviates);
    }
    add_tone(channel.model, earth, channel.responses[0], deviates);
  }

  void add_series(const CompressedPulsar& model, const PulsarSignal& signal,
                  std::span<double> deviates) const {
    const std::vector<double> values = series_on_nodes(lattice_, prepared_->series_fit, signal);
    add_deviates(model, std::span(values).subspan(prepared_->node_offset(model)), deviates);
  }

  void add_tone(const CompressedPulsar& model, const Tone& tone, ToneResponse& response,
                std::span<double> deviates) const {
    if (response.frequency_hz != tone.frequency_hz)
      compute_response(model, tone.frequency_hz, response);
    for (std::size_t k = 0; k < deviates.size(); ++k) {
      deviates[k] +=
          tone.amplitude_s.real() * response.cosine[k] - tone.amplitude_s.imag() * response.sine[k];
    }
  }

  /// With the phase counted from the first epoch, as a Tone's is.
  void compute_response(const CompressedPulsar& model, double frequency_hz,
                        ToneResponse& response) const {
    require_tone_within(lattice_, frequency_hz);
    const double scale = 1 / lattice_.gain(frequency_hz);
    const auto respond = [&](double (*wave)(double), std::vector<double>& deviates) {
      for (std::size_t n = 0; n < model.factor.nodes(); ++n) {
        const double node = static_cast<double>(model.first_node) + static_cast<double>(n);
        scratch_[1][n] = scale * wave(two_pi * frequency_hz *
                                      (reference_time_s() + node * lattice_.spacing_s()));
      }
      deviates.resize(model.factor.rank());
      model.factor.multiply_transposed(scratch_[1], deviates, scratch_[0]);
    };
    respond([](double phase) { return std::cos(phase); }, response.cosine);
    respond([](double phase) { return std::sin(phase); }, response.sine);
    response.frequency_hz = frequency_hz;
  }

  std::vector<Pulsar> pulsars_;
  NodeLattice lattice_;
  std::shared_ptr<const PreparedPulsars> prepared_;
  std::unique_ptr<FreeNoiseData> free_data_;  ///< null unless the noise is fitted
  std::vector<PulsarChannel> channels_;
  Stage stage_ = Stage::deviates;
  RealFft fft_;
  std::vector<double> power_;
  mutable Phasors phasors_{0};
  mutable std::array<std::vector<double>, 3> scratch_;
};

}  // namespace

std::unique_ptr<ArraySpectrum> make_likelihood_spectrum(std::vector<Pulsar> pulsars,
                                                        const NodeLattice& lattice,
                                                        std::vector<CompressedPulsar> compressed,
                                                        NoiseVariation variation,
                                                        std::unique_ptr<FreeNoiseData> free_data) {
  return std::make_unique<LikelihoodSpectrum>(
      std::move(pulsars), lattice,
      std::make_shared<const PreparedPulsars>(lattice, std::move(compressed), std::move(variation)),
      std::move(free_data));
}

}  // namespace cwswarm
