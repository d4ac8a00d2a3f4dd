#pragma once

#include "noise_fit/data_products.hpp"
#include "spectrum/node_metrics.hpp"
#include "spectrum/noise_refit.hpp"
#include "spectrum/real_fft.hpp"

namespace cwswarm {

/// Data under noise that changes often. Only the components of the free laws that are noticed
/// enter, as a low-rank change to the sums of the fixed noise.
class WeightedSpectrum final : public Spectrum {
 public:
  /// `fit` must outlive it.
  explicit WeightedSpectrum(const ArrayNoiseFit& fit);

  void set(std::span<const DataProducts> data, const NoiseEstimate& noise);

  /// Twice the log of the likelihood ratio of a series, which is given on one pulsar's nodes.
  [[nodiscard]] double explained_power(std::size_t pulsar, const Eigen::VectorXd& values) const;

  [[nodiscard]] const std::vector<Pulsar>& pulsars() const override { return fit_.array_pulsars; }
  [[nodiscard]] const FrequencyGrid& grid() const override { return fit_.lattice.grid; }
  [[nodiscard]] bool is_isotropic() const override { return false; }
  [[nodiscard]] double reference_time_s() const override {
    return fit_.lattice.reference_s - fit_.lattice.first_epoch_s;
  }
  void slice(std::size_t bin, std::span<Projection> out) override;
  void swept_slice(std::size_t bin, std::size_t /*stride*/, std::span<Projection> out) override {
    slice(bin, out);
  }
  std::span<const double> power() override;
  WidebandData wideband() override;

 private:
  /// What one law takes out of the weights W that the laws before it leave. F holds its noticed
  /// columns, and R R^T = I + F^T W F.
  struct LawStage {
    std::optional<PowerLawShape> shape;  ///< empty until it is complete
    std::vector<Eigen::Index> columns;   ///< of this law's
    Eigen::VectorXd factors;             ///< of those columns
    Eigen::MatrixXd root;                ///< R
    Eigen::MatrixXd taken;               ///< R^-1 F^T W K
    DiagonalSums sums;                   ///< of the covariance on the nodes that is left

    // With G the columns of the later laws: R^-1 F^T W G, and G's products in the weights left.
    Eigen::MatrixXd overlaps;
    Eigen::MatrixXd later_gram;
    Eigen::MatrixXd later_on_nodes;
  };

  struct Channel {
    DiagonalSums fixed_sums;
    std::vector<LawStage> stages;  ///< so the common process can change alone at little cost
    double scale = 1;
    Eigen::VectorXd on_nodes;      ///< the weighted data, without the scale
    std::vector<double> products;  ///< of the wideband functions; empty until asked for

    // By bin: the transforms of the metric's two parts, and of the data.
    std::vector<double> isotropic;
    std::vector<std::complex<double>> skew;
    std::vector<std::complex<double>> sums;
  };

  void set_stage(std::size_t pulsar, std::size_t law, PowerLawShape shape);
  void set_shapes(std::size_t pulsar, const std::vector<PowerLawShape>& shapes);
  [[nodiscard]] double least_seen(std::size_t pulsar, std::size_t bin) const;

  /// In the band, of values that start at this node.
  std::span<const std::complex<double>> transform(std::span<const double> values,
                                                  std::int64_t first);

  const ArrayNoiseFit& fit_;
  std::vector<Channel> channels_;
  std::vector<double> gains_;  ///< by bin
  std::vector<double> power_;  ///< empty until asked for
  std::vector<double> folded_;
  std::vector<double> gram_;
  RealFft fft_;
};

}  // namespace cwswarm
