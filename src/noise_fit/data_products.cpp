#include "noise_fit/data_products.hpp"

#include "spectrum/node_signals.hpp"

namespace cwswarm {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

/// A chi-square deviate, by the method of Marsaglia and Tsang (2000) where it has many degrees.
double chi_square_deviate(double degrees, RandomStream& random) {
  if (degrees < 2) return degrees < 1 ? 0 : std::pow(random.normal(), 2);
  const double shape = degrees / 2 - 1.0 / 3;
  for (;;) {
    const double normal = random.normal();
    const double cube = std::pow(1 + normal / std::sqrt(9 * shape), 3);
    if (cube > 0 &&
        std::log(1 - random.uniform()) < normal * normal / 2 + shape * (1 - cube + std::log(cube)))
      return 2 * shape * cube;
  }
}

}  // namespace

DataProducts DataProducts::observed(const ReducedPulsar& pulsar) {
  const auto rows = static_cast<Index>(pulsar.columns() + 1);
  return {Eigen::MatrixXd::Map(pulsar.on_nodes.data(), rows, std::ssize(pulsar.on_nodes) / rows)
              .row(rows - 1),
          LawProducts::of(pulsar)};
}

DataProducts DataProducts::zero(const ReducedPulsar& pulsar) {
  const auto products = laws_on_nodes(pulsar);
  return {VectorXd::Zero(products.cols()), {VectorXd::Zero(products.rows())}};
}

DataProducts DataProducts::fixed_noise(const ArrayNoiseFit& fit, std::size_t pulsar,
                                       RandomStream& random) {
  const auto& [factor, law_unit] = fit.noise_factor(pulsar);
  std::vector<double> deviates(factor.rank());
  std::vector<double> values(factor.nodes());
  std::vector<double> scratch(factor.nodes());
  random.fill_normal(deviates);
  factor.multiply(deviates, values, scratch);
  double chi_square = VectorXd::Map(deviates.data(), std::ssize(deviates)).squaredNorm();
  if (fit.fits_scale(pulsar)) {
    chi_square += chi_square_deviate(
        fit.degrees_of_freedom[pulsar] - static_cast<double>(factor.rank()), random);
  }
  const double scale = fit.white_scales[pulsar];
  const auto all = VectorXd::Map(values.data(), std::ssize(values));
  const auto columns = static_cast<Index>(fit.pulsars[pulsar].columns());
  return {scale * all.head(all.size() - columns),
          {scale / law_unit * all.tail(columns), scale * scale * chi_square}};
}

void DataProducts::add_series(const ReducedPulsar& pulsar, const VectorXd& values) {
  const VectorXd added = node_covariance(pulsar).selfadjointView<Eigen::Lower>() * values;
  laws.chi_square += values.dot(2 * on_nodes + added);
  laws.on_laws.noalias() += laws_on_nodes(pulsar) * values;
  on_nodes += added;
}

void DataProducts::add_laws(const ReducedPulsar& pulsar, const VectorXd& coefficients) {
  const VectorXd added = laws_gram(pulsar) * coefficients;
  laws.chi_square += coefficients.dot(2 * laws.on_laws + added);
  laws.on_laws += added;
  on_nodes += VectorXd(laws_on_nodes(pulsar).transpose() * coefficients);
}

VectorXd values_on_nodes(const ArrayNoiseFit& fit, std::size_t pulsar, const PulsarSignal& signal) {
  const ReducedPulsar& sums = fit.pulsars[pulsar];
  const Index nodes = laws_on_nodes(sums).cols();
  return VectorXd::Map(signal_on_nodes(fit.lattice, fit.series_fit, signal, sums.first_node,
                                       static_cast<std::size_t>(nodes))
                           .data(),
                       nodes);
}

}  // namespace cwswarm
