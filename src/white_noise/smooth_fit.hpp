#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/data_set.hpp"
#include "white_noise/lines.hpp"
#include "white_noise/row_regression.hpp"

namespace cwswarm {

/// All in a pulsar's residuals that is not white, with the scale of the white noise that is left:
/// the timing model, the stated chromatic and band noise, a fitted achromatic power law, and lines.
class SmoothFit {
 public:
  /// The achromatic law has this many components, and stands for the pulsar's red noise and the
  /// common process. The DM amplitude is multiplied by the likeliest of `dm_scales`.
  SmoothFit(const TimedPulsar& pulsar, TimingModel timing_model, std::size_t red_components,
            std::vector<double> dm_scales);

  [[nodiscard]] const RowRegression& regression() const { return regression_; }
  [[nodiscard]] const RowSolution& solution() const { return state_.solution; }
  [[nodiscard]] double log_likelihood() const { return state_.log_likelihood; }

  /// The factor on the white covariance, drawn a little toward 1.
  [[nodiscard]] double scale() const { return state_.scale; }

  /// The degrees of freedom that the fit leaves.
  [[nodiscard]] double freedom() const;

  /// The slope of the achromatic law, if that still matters at its last component.
  [[nodiscard]] std::optional<double> gamma_at_the_end() const;

  /// Fits again under other white noise, in which `left_out` rows have no weight to speak of.
  void reweigh(WhiteRows white, std::size_t left_out, const Places& changed = {});

  /// For lines up to this frequency that stand out of the noise. It refers to this fit.
  [[nodiscard]] LineSearch line_search(double highest_hz) const;

  /// Keeps the first of these lines that raises ln L by `least_gain`, if one does.
  bool add_one_of(std::span<const Line> lines, double least_gain);

 private:
  /// Component k has (k / knee)^-gamma times the variance with which white noise lets it be known.
  struct RedLaw {
    double log_knee = 0;
    double gamma = 0;
  };

  struct State {
    double scale = 1;
    double dm_scale = 1;
    std::optional<RedLaw> red;
    std::vector<double> line_variances_s2;
    double log_likelihood = 0;
    RowSolution solution;
  };

  [[nodiscard]] double red_share(const std::optional<RedLaw>& law, double component) const;
  [[nodiscard]] Eigen::VectorXd red_variances(const std::optional<RedLaw>& law) const;
  [[nodiscard]] Eigen::VectorXd variances(double dm_scale) const;
  [[nodiscard]] double log_likelihood_of(OpenColumns::Terms terms) const;
  void fit_red_law(bool from_scratch);
  void choose_dm_scale();
  void settle(bool from_scratch);

  std::vector<double> dm_scales_;
  std::vector<bool> is_dm_;  ///< for each column of the stated laws
  Eigen::Index red_columns_;
  double span_s_;
  RowRegression regression_;
  std::vector<double> times_;  ///< from 0 to 1
  double white_variance_s2_;   ///< of a sinusoid's coefficient
  std::size_t left_out_ = 0;
  State state_;
};

}  // namespace cwswarm
