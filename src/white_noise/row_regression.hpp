#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <span>
#include <vector>

#include "spectrum/white_rows.hpp"

// A pulsar's residuals r as X beta plus white noise of the covariance N, where each coefficient has
// a Gaussian prior. Variances are in units of N, so that one scale multiplies the whole covariance.
// W is its inverse. Every vector over the rows is in WhiteRows::order().
namespace cwswarm {

/// The rows that an offset would move, by their places in the order.
using Places = std::vector<std::size_t>;

/// The likelihood as a function of the variances of some columns, with the others integrated out.
struct OpenColumns {
  struct Terms {
    double chi_square = 0;
    double log_determinant = 0;
  };

  Eigen::MatrixXd gram;  ///< its lower triangle
  Eigen::VectorXd with_data;
  Eigen::VectorXd squared_lengths;  ///< under N alone
  Terms without;                    ///< with variances of zero

  [[nodiscard]] Terms terms(const Eigen::VectorXd& variances) const;
};

struct RowSolution {
  std::vector<Eigen::Index> columns;  ///< those whose variance matters
  Eigen::MatrixXd inverse_root;       ///< of the precision of their coefficients
  std::vector<double> residuals_s;    ///< r - X beta
  std::vector<double> whitened;       ///< those, whitened by N
  std::vector<double> weighted;       ///< W r
  double fitted_freedom = 0;          ///< the degrees of freedom that the fit has taken
};

/// For offsets a and b that are 1 on their places and else 0.
struct OffsetProducts {
  std::vector<std::vector<std::pair<std::size_t, double>>> weighted;  ///< N^-1 a, where not zero
  Eigen::MatrixXd absorbed;  ///< a^T W b = a^T N^-1 b - absorbed_a . absorbed_b

  /// a^T N^-1 b, where `second` are the rising places of b.
  [[nodiscard]] double white_product(std::size_t first, const Places& second) const;
};

class RowRegression {
 public:
  /// Both lists hold one column after another. The timing model comes first and has no prior.
  RowRegression(WhiteRows white, std::vector<double> residuals_s, std::vector<double> timing,
                std::vector<double> others);

  [[nodiscard]] const WhiteRows& white() const { return white_; }
  [[nodiscard]] std::size_t rows() const { return residuals_s_.size(); }
  [[nodiscard]] std::size_t timing_rank() const { return timing_rank_; }

  void append(std::vector<double> columns);
  void remove_last_appended();

  /// `white` must have the same order and groups. If `changed` is not empty, it differs only there.
  void reweigh(WhiteRows white, const Places& changed = {});

  // `variances` are those of the columns after the timing model.

  /// Leaves open the `count` columns from `first` on, which counts as in `variances`.
  [[nodiscard]] OpenColumns open(const Eigen::VectorXd& variances, Eigen::Index first,
                                 Eigen::Index count) const;

  /// It also takes the fitted timing model off r, which changes no result but its rounding.
  RowSolution solve(const Eigen::VectorXd& variances);

  [[nodiscard]] OffsetProducts products(const RowSolution& solution,
                                        std::span<const Places> offsets) const;

 private:
  struct Factored;

  [[nodiscard]] Factored factored(const Eigen::VectorXd& variances) const;
  [[nodiscard]] Eigen::Map<const Eigen::VectorXd> column(Eigen::Index k) const;
  [[nodiscard]] Eigen::VectorXd products_with(std::vector<double> values) const;
  [[nodiscard]] std::vector<std::size_t> groups_with(const Places& places) const;
  void keep(std::vector<double> columns);
  void add_groups(std::span<const std::size_t> groups, double sign);
  void sum_all_rows();
  void take_data();

  WhiteRows white_;
  std::vector<double> residuals_s_;
  std::vector<std::vector<double>> blocks_;
  std::vector<const double*> columns_;
  Eigen::Index timing_columns_;
  std::size_t timing_rank_ = 0;
  Eigen::MatrixXd gram_;             ///< the lower triangle of X^T N^-1 X
  Eigen::VectorXd squared_lengths_;  ///< its diagonal before any row was taken out of it
  Eigen::VectorXd with_data_;        ///< X^T N^-1 r
  double data_square_ = 0;           ///< r^T N^-1 r
};

}  // namespace cwswarm
