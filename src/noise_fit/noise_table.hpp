#pragma once

#include <Eigen/Core>
#include <limits>
#include <memory>
#include <vector>

#include "spectrum/reduced_pulsar.hpp"

namespace cwswarm {

// The priors of a pulsar's red noise, which are uniform between these ends.
inline constexpr PowerLawShape least_red_noise{.log10_amplitude = -20, .gamma = 0};
inline constexpr PowerLawShape most_red_noise{.log10_amplitude = -11, .gamma = 7};

/// One index of the common process.
struct CommonIndex {
  double gamma = 0;

  /// The modes that are negligible even at this amplitude are left out.
  double log10_ceiling = 0;
};

/// The free laws of a ReducedPulsar are its red noise and then the common process. It may lack
/// either. This says which it has, and where the second is tried.
struct NoiseGrid {
  bool has_red_noise = false;
  std::size_t common_components = 0;  ///< the leading ones, which the table uses; 0 without the law
  std::vector<CommonIndex> indices{{}};
  std::vector<double> log10_common{0};
};

/// A part of the red noise's prior, so small that the likelihood is smooth from one to the next.
struct RedNoiseCell {
  PowerLawShape shape;  ///< at which it is evaluated
  PowerLawShape least;  ///< its corners
  PowerLawShape most;
  double log_prior = 0;   ///< the priors of all cells add up to 1
  std::size_t slope = 0;  ///< counts the table's values of gamma
};

/// Time series in the bases of a NoiseTable, one in each column.
struct TableColumns {
  Eigen::MatrixXd low;
  Eigen::MatrixXd high;
  std::vector<Eigen::MatrixXd> by_slope;
};

/// What the free noise of one cell takes from the products a^T W b of some time series. At a common
/// variance v, with C the whole covariance,
///
///     a^T C^-1 b = a^T W b - red(a) . red(b) - sum_k common_k(a) common_k(b) v / (1 + v powers_k)
///     ln det C   = log_determinant + sum_k ln(1 + v powers_k), up to a constant.
struct CellLoadings {
  Eigen::MatrixXd red;     ///< [mode, series]
  Eigen::MatrixXd common;  ///< [mode, series]
  Eigen::ArrayXd powers;
  double log_determinant = 0;

  /// The v of an amplitude.
  static double variance_of(double log10_amplitude);

  /// All a^T C^-1 b, from all a^T W b. For signal columns and the data they are M, b and chi^2.
  [[nodiscard]] Eigen::MatrixXd products(const Eigen::MatrixXd& fixed, double variance) const;
};

/// All that the likelihood of the noise needs of one pulsar's data r.
struct LawProducts {
  Eigen::VectorXd on_laws;  ///< F^T W r
  double chi_square = 0;    ///< r^T W r

  /// If not 0, a factor on all of the noise is unknown, with a prior uniform in its logarithm. The
  /// likelihood is then averaged over it, and every amplitude counts in units of that factor.
  double degrees_of_freedom = 0;

  /// Of the observed data.
  static LawProducts of(const ReducedPulsar& pulsar, double degrees_of_freedom = 0);
};

/// Where a likelihood is wanted.
struct CellChoice {
  /// Cells that lie this far below the best at every common amplitude may be left out.
  double depth = 12;

  /// Leaves out only those with too much noise: a source can make any weaker noise likely.
  bool keeps_weaker = false;

  /// So many of the grid's, from the first.
  Eigen::Index amplitudes = std::numeric_limits<Eigen::Index>::max();
};

/// The log-likelihood of one data vector in the cells that matter, up to a constant that is the
/// same for all data, cells and indices.
struct CellLikelihoods {
  std::vector<std::size_t> cells;  ///< they rise
  Eigen::ArrayXXd values;          ///< [common amplitude, place in `cells`]
  Eigen::ArrayXXd chi_squares;     ///< likewise
  Eigen::ArrayXd log_marginals;    ///< by common amplitude, with the red noise averaged out
};

/// One pulsar's likelihood over its red noise and the common process, for any data.
///
/// One eigenbasis for each slope gives every red amplitude, and a small one in each cell gives
/// every common amplitude. Neither depends on the data. The second is made when first needed, by
/// any thread. Red noise of up to `exact_components` is exact, but for its modes below 0.3% of the
/// fixed noise. What a longer law adds counts as independent modes, each with its true variance.
class NoiseTable {
 public:
  static constexpr std::size_t exact_components = 30;
  static constexpr std::size_t slopes = 14;

  NoiseTable(const ReducedPulsar& pulsar, const NoiseGrid& grid);
  NoiseTable(NoiseTable&&) noexcept;
  NoiseTable& operator=(NoiseTable&&) noexcept;
  ~NoiseTable();

  /// Slope after slope, each with rising amplitudes. The first cell of a slope holds all the
  /// amplitudes that are too weak to matter. Without free red noise there is one cell.
  [[nodiscard]] const std::vector<RedNoiseCell>& cells() const;

  /// From F^T W s of each series s: a row for each of ReducedPulsar::columns().
  [[nodiscard]] TableColumns project(const Eigen::Ref<const Eigen::MatrixXd>& on_laws) const;

  /// `index` is a place in NoiseGrid::indices.
  [[nodiscard]] CellLoadings loadings(std::size_t cell, std::size_t index,
                                      const TableColumns& series) const;

  [[nodiscard]] CellLikelihoods log_likelihoods(const LawProducts& data, std::size_t index,
                                                const CellChoice& choice = {}) const;

  /// Roughly what a table takes once it has served many data sets.
  static double bytes(std::size_t red_components, std::size_t common_components,
                      std::size_t indices);

 private:
  class Bases;
  std::unique_ptr<const Bases> bases_;
};

/// The log of the sum of each row's exponentials.
Eigen::ArrayXd log_sums(const Eigen::ArrayXXd& log_terms);

}  // namespace cwswarm
