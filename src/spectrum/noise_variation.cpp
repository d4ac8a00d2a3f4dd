#include "spectrum/noise_variation.hpp"

#include <Eigen/Core>
#include <algorithm>

#include "spectrum/block_sizes.hpp"

namespace cwswarm {
namespace {

Eigen::Map<const Eigen::MatrixXd> common_loadings(const CompressedPulsar& model) {
  const std::size_t count = model.free_noise.common_mean.size();
  return {std::span(model.free_noise.loadings).last(count * model.factor.nodes()).data(),
          static_cast<Eigen::Index>(model.factor.nodes()), static_cast<Eigen::Index>(count)};
}

/// How each function depends on the common coefficients of its pulsar.
Eigen::MatrixXd common_gradients(std::span<const CompressedPulsar> models,
                                 std::span<const std::vector<double>> functions) {
  Eigen::MatrixXd gradients(common_loadings(models[0]).cols(), functions.size());
  for (std::size_t k = 0; k < functions.size(); ++k) {
    const auto loadings = common_loadings(models[k * models.size() / functions.size()]);
    gradients.col(static_cast<Eigen::Index>(k)) =
        loadings.transpose() * Eigen::VectorXd::Map(functions[k].data(), loadings.rows());
  }
  return gradients;
}

}  // namespace

std::vector<double> NoiseVariation::scatters(const CompressedPulsar& model, std::size_t pulsar,
                                             RandomKey key) const {
  std::vector<double> ratios(model.free_columns(), 1.0);
  if (draws.empty()) return ratios;
  std::ranges::transform(pulsars[pulsar].scales(draws[key.realization % draws.size()][pulsar]),
                         pulsars[pulsar].scales(assumed[pulsar]), ratios.begin(), std::divides());
  return ratios;
}

std::vector<std::vector<double>> NoiseVariation::realization(
    std::span<const CompressedPulsar> models, RandomKey key) const {
  std::vector<std::vector<double>> on_nodes;
  std::vector<std::vector<double>> coefficients;
  std::vector<double> deviates;
  std::vector<double> scratch;
  for (const CompressedPulsar& model : models) {
    const NodeFactor& rest = model.free_noise.rest;
    RandomStream random(key, Purpose::noise, on_nodes.size());
    random.fill_normal(coefficients.emplace_back(model.free_columns()));
    deviates.resize(rest.rank());
    scratch.resize(rest.nodes());
    random.fill_normal(deviates);
    rest.multiply(deviates, on_nodes.emplace_back(rest.nodes()), scratch);
  }
  if (correlation) correlation->correlate(coefficients, models[0].free_noise.common_mean.size());
  for (std::size_t j = 0; j < models.size(); ++j) {
    std::ranges::transform(coefficients[j], scatters(models[j], j, key), coefficients[j].begin(),
                           std::multiplies());
    const auto nodes = static_cast<Eigen::Index>(on_nodes[j].size());
    const auto columns = static_cast<Eigen::Index>(coefficients[j].size());
    Eigen::VectorXd::Map(on_nodes[j].data(), nodes).noalias() +=
        Eigen::MatrixXd::Map(models[j].free_noise.loadings.data(), nodes, columns) *
        Eigen::VectorXd::Map(coefficients[j].data(), columns);
  }
  return on_nodes;
}

std::vector<std::vector<double>> NoiseVariation::add_cross_covariance(
    std::span<const CompressedPulsar> models, std::span<const std::vector<double>> functions,
    std::span<std::vector<double>* const> on_nodes) const {
  std::vector<std::vector<double>> common(models.size());
  if (!correlation) return common;
  fix_block_sizes();
  const Eigen::MatrixXd gradients = common_gradients(models, functions);
  const Eigen::Index count = gradients.cols();
  const Eigen::MatrixXd coefficients =
      gradients * Eigen::MatrixXd::Map(correlation->matrix().data(), count, count) - gradients;
  for (Eigen::Index j = 0; j < count; ++j) {
    const auto loadings = common_loadings(models[j]);
    on_nodes[j]->resize(models[j].factor.nodes());
    Eigen::VectorXd::Map(on_nodes[j]->data(), loadings.rows()) += loadings * coefficients.col(j);
    common[j].assign(coefficients.col(j).begin(), coefficients.col(j).end());
  }
  return common;
}

void NoiseVariation::set_cross_covariance(std::span<const CompressedPulsar> models,
                                          std::span<const std::vector<double>> functions,
                                          std::vector<double>& covariance) const {
  if (!correlation) return;
  const Eigen::MatrixXd gradients = common_gradients(models, functions);
  for (Eigen::Index a = 0; a < gradients.cols(); ++a) {
    for (Eigen::Index b = 0; b < gradients.cols(); ++b) {
      if (a / 2 == b / 2) continue;
      covariance[a * gradients.cols() + b] = correlation->matrix()[a / 2 * models.size() + b / 2] *
                                             gradients.col(a).dot(gradients.col(b));
    }
  }
}

}  // namespace cwswarm
