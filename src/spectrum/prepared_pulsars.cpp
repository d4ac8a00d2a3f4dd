#include "spectrum/prepared_pulsars.hpp"

#include "spectrum/node_signals.hpp"

namespace cwswarm {

PreparedPulsars::PreparedPulsars(const NodeLattice& lattice,
                                 std::vector<CompressedPulsar> compressed,
                                 NoiseVariation true_noise)
    : models(std::move(compressed)),
      variation(std::move(true_noise)),
      series_fit(lattice),
      lattice_(lattice) {
  std::vector<double> gains(lattice.grid.count);
  for (std::size_t bin = 0; bin < gains.size(); ++bin)
    gains[bin] = lattice.gain(lattice.grid.frequency_hz(bin));
  for (const CompressedPulsar& model : models) {
    std::vector<Whitener>& by_bin = whiteners.emplace_back(gains.size());
    for (std::size_t bin = 0; bin < gains.size(); ++bin) {
      const Metric& metric = model.metrics[bin];
      const std::complex<double> axis =
          metric.axis * std::polar(1 / gains[bin], lattice.phase_rad(bin, model.first_node));
      by_bin[bin] = {.along = metric.major > 0 ? axis / metric.major : 0,
                     .across = metric.minor > 0 ? axis / metric.minor : 0};
    }
  }
}

const WidebandModel& PreparedPulsars::wideband() const {
  std::call_once(wideband_.prepared, [&] { prepare_wideband(); });
  return wideband_;
}

void PreparedPulsars::prepare_wideband() const {
  WidebandModel& model = wideband_;
  set_wideband_functions(lattice_, series_fit, models.size(), model);
  const std::size_t count = model.basis.functions();
  const std::size_t nodes = model.functions.size() / count;
  std::vector<double> scratch(nodes);
  for (const CompressedPulsar& pulsar : models) {
    const std::size_t rank = pulsar.factor.rank();
    std::vector<double> whitened(count * rank);
    for (std::size_t f = 0; f < count; ++f) {
      pulsar.factor.multiply_transposed(
          std::span(model.functions).subspan(f * nodes + node_offset(pulsar)),
          std::span(whitened).subspan(f * rank, rank), scratch);
    }
    model.products.push_back(products_of_rows(whitened, count));
  }
}

const CorrelatedBackground* PreparedPulsars::background() const {
  if (!variation.correlation) return nullptr;
  const std::lock_guard lock(preparing_background_);
  if (background_) return &*background_;
  CorrelatedBackground made(*variation.correlation, models);
  for (const CompressedPulsar& model : models) made.responses.push_back(common_responses(model));
  return &background_.emplace(std::move(made));
}

std::vector<double> PreparedPulsars::common_responses(const CompressedPulsar& pulsar) const {
  const WidebandModel& model = wideband();
  const std::size_t count = pulsar.free_noise.common_mean.size();
  const std::size_t nodes = pulsar.factor.nodes();
  const std::span<const double> loadings =
      std::span(pulsar.free_noise.loadings).last(count * nodes);
  std::vector<double> responses(model.basis.functions() * count);
  for (std::size_t k = 0; k < count; ++k) {
    const std::vector<double> products =
        model.products_with(loadings.subspan(k * nodes, nodes), node_offset(pulsar));
    for (std::size_t f = 0; f < products.size(); ++f) responses[f * count + k] = products[f];
  }
  return responses;
}

}  // namespace cwswarm
