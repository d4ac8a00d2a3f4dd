#include "noise_fit/weighted_spectrum.hpp"

#include <Eigen/Cholesky>

#include "core/stop.hpp"
#include "kernels/gram_kernels.hpp"
#include "noise_fit/law_modes.hpp"

namespace cwswarm {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A component is left out if its variance is below this share of the fixed noise's.
constexpr double unnoticed_component = 5e-3;

/// The metric is a difference here, so its blind directions are known less well than in
/// node_metrics.
constexpr double least_metric = 100 * blind_tolerance;

template <class Matrix>
std::span<const double> span_of(const Matrix& matrix) {
  return {matrix.data(), static_cast<std::size_t>(matrix.size())};
}

/// The unit number with half the angle, or its opposite.
std::complex<double> half_turn(std::complex<double> number, double size) {
  const std::complex<double> sum =
      number.real() >= 0 ? number + size : std::complex(number.imag(), size - number.real());
  const double length = std::sqrt(sum.real() * sum.real() + sum.imag() * sum.imag());
  return length > 0 ? sum / length : 1;
}

}  // namespace

WeightedSpectrum::WeightedSpectrum(const ArrayNoiseFit& fit)
    : fit_(fit), folded_(fit.lattice.fft_size), fft_(fit.lattice.fft_size) {
  for (std::size_t bin = 0; bin < fit.lattice.grid.count; ++bin)
    gains_.push_back(fit.lattice.gain(fit.lattice.grid.frequency_hz(bin)));
  for (const ReducedPulsar& pulsar : fit.pulsars) {
    const auto nodes = static_cast<std::size_t>(node_covariance(pulsar).rows());
    channels_.push_back({.fixed_sums = diagonal_sums(pulsar.covariance, nodes),
                         .stages = std::vector<LawStage>(pulsar.per_year.size())});
  }
}

std::span<const std::complex<double>> WeightedSpectrum::transform(std::span<const double> values,
                                                                  std::int64_t first) {
  std::ranges::fill(folded_, 0.0);
  const std::int64_t size = std::ssize(folded_);
  auto place = static_cast<std::size_t>((first % size + size) % size);
  for (const double value : values) {
    folded_[place] += value;
    if (++place == folded_.size()) place = 0;
  }
  return fft_(folded_).subspan(grid().first_multiple, grid().count);
}

void WeightedSpectrum::set_stage(std::size_t pulsar, std::size_t law, PowerLawShape shape) {
  const ReducedPulsar& reduced = fit_.pulsars[pulsar];
  Channel& channel = channels_[pulsar];
  using View = Eigen::Ref<const MatrixXd>;
  const View gram = law > 0 ? View(channel.stages[law - 1].later_gram) : View(laws_gram(reduced));
  const View on_nodes =
      law > 0 ? View(channel.stages[law - 1].later_on_nodes) : View(laws_on_nodes(reduced));
  LawStage& stage = channel.stages[law];
  const std::vector<double> factors = reduced.scales(law, shape);
  stage.columns.clear();
  for (Index k = 0; k < std::ssize(factors); k += 2) {
    if (factors[k] * factors[k] * (gram(k, k) + gram(k + 1, k + 1)) > 2 * unnoticed_component)
      stage.columns.insert(stage.columns.end(), {k, k + 1});
  }
  stage.factors = VectorXd::Map(factors.data(), std::ssize(factors))(stage.columns);
  const auto scaling = stage.factors.asDiagonal();
  const Index later = gram.rows() - std::ssize(factors);
  stage.root = scaling * gram(stage.columns, stage.columns) * scaling;
  stage.root.diagonal().array() += 1;
  stage.taken = scaling * on_nodes(stage.columns, Eigen::seqN(0, on_nodes.cols()));
  stage.overlaps = scaling * gram(stage.columns, Eigen::seqN(std::ssize(factors), later));
  stage.later_gram = gram.bottomRightCorner(later, later);
  stage.later_on_nodes = on_nodes.bottomRows(later);
  stage.sums = law > 0 ? channel.stages[law - 1].sums : channel.fixed_sums;
  if (stage.columns.empty()) return;

  const Eigen::LLT<Eigen::Ref<MatrixXd>> root(stage.root);
  if (root.info() != Eigen::Success) refuse_overwhelming_noise(pulsars()[pulsar].name);
  root.matrixL().solveInPlace(stage.taken);
  if (later > 0) {
    root.matrixL().solveInPlace(stage.overlaps);
    stage.later_gram.noalias() -= stage.overlaps.transpose() * stage.overlaps;
    stage.later_on_nodes.noalias() -= stage.overlaps.transpose() * stage.taken;
  }
  const auto nodes = static_cast<std::size_t>(on_nodes.cols());
  gram_.assign(nodes * nodes, 0.0);
  add_gram_matrix(span_of(stage.taken), nodes, -1, gram_);
  const DiagonalSums change = diagonal_sums(gram_, nodes);
  for (const auto part : {&DiagonalSums::diagonals, &DiagonalSums::antidiagonals})
    std::ranges::transform(stage.sums.*part, change.*part, (stage.sums.*part).begin(), std::plus());
}

void WeightedSpectrum::set_shapes(std::size_t pulsar, const std::vector<PowerLawShape>& shapes) {
  Channel& channel = channels_[pulsar];
  for (std::size_t law = 0; law < shapes.size(); ++law) {
    if (channel.stages[law].shape == shapes[law]) continue;
    for (LawStage& stale : std::span(channel.stages).subspan(law)) stale.shape.reset();
    channel.products.clear();
    channel.skew.clear();
    set_stage(pulsar, law, shapes[law]);
    channel.stages[law].shape = shapes[law];
  }
  if (!channel.skew.empty()) return;
  const DiagonalSums& sums = shapes.empty() ? channel.fixed_sums : channel.stages.back().sums;
  channel.isotropic.resize(grid().count);
  std::ranges::transform(transform(sums.diagonals, 0), channel.isotropic.begin(),
                         [](std::complex<double> sum) { return sum.real(); });
  const auto skew = transform(sums.antidiagonals, 2 * fit_.pulsars[pulsar].first_node);
  channel.skew.assign(skew.begin(), skew.end());
}

void WeightedSpectrum::set(std::span<const DataProducts> data, const NoiseEstimate& noise) {
  power_.clear();
  for (std::size_t j = 0; j < channels_.size(); ++j) {
    heed_stop();
    set_shapes(j, noise.shapes[j]);
    Channel& channel = channels_[j];
    channel.scale = noise.scales[j];
    channel.on_nodes = data[j].on_nodes;
    VectorXd on_laws = data[j].laws.on_laws;
    for (const LawStage& stage : channel.stages) {
      MatrixXd explained = stage.factors.cwiseProduct(on_laws(stage.columns));
      on_laws = VectorXd(on_laws.tail(stage.overlaps.cols()));
      if (stage.columns.empty()) continue;
      stage.root.triangularView<Eigen::Lower>().solveInPlace(explained);
      channel.on_nodes -= VectorXd(stage.taken.transpose() * explained.col(0));
      on_laws -= VectorXd(stage.overlaps.transpose() * explained.col(0));
    }
    const auto sums = transform(span_of(channel.on_nodes), fit_.pulsars[j].first_node);
    channel.sums.assign(sums.begin(), sums.end());
  }
}

double WeightedSpectrum::explained_power(std::size_t pulsar, const VectorXd& values) const {
  const Channel& channel = channels_[pulsar];
  double power =
      values.dot(2 * channel.on_nodes -
                 node_covariance(fit_.pulsars[pulsar]).selfadjointView<Eigen::Lower>() * values);
  for (const LawStage& stage : channel.stages) power += (stage.taken * values).squaredNorm();
  return power / (channel.scale * channel.scale);
}

double WeightedSpectrum::least_seen(std::size_t pulsar, std::size_t bin) const {
  return least_metric * fit_.pulsars[pulsar].weight * gains_[bin] * gains_[bin];
}

void WeightedSpectrum::slice(std::size_t bin, std::span<Projection> out) {
  for (std::size_t j = 0; j < channels_.size(); ++j) {
    const Channel& channel = channels_[j];
    const std::complex<double> skew = channel.skew[bin];
    const double size = std::sqrt(skew.real() * skew.real() + skew.imag() * skew.imag());
    const auto root_of = [&](double squared) {
      return squared > least_seen(j, bin) ? std::sqrt(squared) : 0;
    };
    const double major = root_of((channel.isotropic[bin] + size) / 2);
    const double minor = root_of((channel.isotropic[bin] - size) / 2);
    const std::complex<double> axis = half_turn(skew, size);
    const std::complex<double> sum =
        Metric{.axis = axis, .major = 1, .minor = 1}.whiten(channel.sums[bin]) / channel.scale;
    const double unit = 1 / (gains_[bin] * channel.scale);
    out[j] = {{major > 0 ? sum.real() / major : 0, minor > 0 ? sum.imag() / minor : 0},
              {.axis = axis, .major = major * unit, .minor = minor * unit}};
  }
}

std::span<const double> WeightedSpectrum::power() {
  if (!power_.empty()) return power_;
  std::vector<Projection> projections(channels_.size());
  for (std::size_t bin = 0; bin < grid().count; ++bin) {
    slice(bin, projections);
    double& sum = power_.emplace_back(0);
    for (const auto& [whitened, metric] : projections)
      sum += whitened.real() * whitened.real() + whitened.imag() * whitened.imag();
  }
  return power_;
}

WidebandData WeightedSpectrum::wideband() {
  const WidebandModel& model = fit_.wideband();
  WidebandData data{model.basis};
  for (std::size_t j = 0; j < channels_.size(); ++j) {
    Channel& channel = channels_[j];
    const MatrixXd functions = fit_.functions_on_nodes(j);
    if (channel.products.empty()) {
      channel.products.assign(model.products[j].begin(), model.products[j].end());
      auto products = MatrixXd::Map(channel.products.data(), functions.cols(), functions.cols());
      for (const LawStage& stage : channel.stages) products -= gram_of(stage.taken * functions);
      products.triangularView<Eigen::StrictlyUpper>() = products.transpose();
    }
    const double weight = 1 / (channel.scale * channel.scale);
    const VectorXd sums = weight * (functions.transpose() * channel.on_nodes);
    data.pulsars.push_back(
        {.products = channel.products, .weight = weight, .data = {sums.begin(), sums.end()}});
  }
  return data;
}

}  // namespace cwswarm
