#include "white_noise/smooth_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "spectrum/model_columns.hpp"
#include "white_noise/compass_search.hpp"

namespace cwswarm {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

/// The stated noise counts as so many more rows, which steadies the scale of a pulsar with few.
constexpr double prior_rows = 2;

// A flatter law could not be told from white noise.
constexpr double least_gamma = 1;
constexpr double most_gamma = 7;

/// In ln L. A law that gains less would mostly fit chance, and so lower the scale.
constexpr double least_red_gain = 2;

/// Of the chi-square that a line must promise to be tried.
constexpr double least_line_power = 14;

/// A line's first estimate is too low where the timing model or DM noise takes part of it.
constexpr double line_variance_margin = 4;

bool is_achromatic_red(const PowerLaw& law) { return law.name == "red" || law.name == "common"; }

RowRegression regression_of(TimedPulsar pulsar, TimingModel timing_model,
                            std::size_t red_components) {
  std::erase_if(pulsar.power_laws, is_achromatic_red);
  // This amplitude gives cosines and sines of size 1.
  const double unit = std::sqrt(12 * pi * pi * pulsar.span_s() / year_s) / year_s;
  pulsar.power_laws.push_back({.log10_amplitude = std::log10(unit), .components = red_components});
  WhiteRows white(pulsar);
  std::vector<double> timing = timing_model_columns(pulsar, timing_model, white.order());
  std::vector<double> others = noise_and_data_columns(pulsar, white.order());
  std::vector<double> residuals_s(others.end() - std::ssize(pulsar.times_s), others.end());
  others.resize(others.size() - pulsar.size());
  return {std::move(white), std::move(residuals_s), std::move(timing), std::move(others)};
}

}  // namespace

SmoothFit::SmoothFit(const TimedPulsar& pulsar, TimingModel timing_model,
                     std::size_t red_components, std::vector<double> dm_scales)
    : dm_scales_(std::move(dm_scales)),
      red_columns_(2 * static_cast<Index>(red_components)),
      span_s_(pulsar.span_s()),
      regression_(regression_of(pulsar, timing_model, red_components)),
      white_variance_s2_(2 / regression_.white().weight()),
      state_{.dm_scale = dm_scales_.front()} {
  for (const PowerLaw& law : pulsar.power_laws) {
    if (!is_achromatic_red(law)) is_dm_.insert(is_dm_.end(), 2 * law.components, law.name == "dm");
  }
  const double first_s = pulsar.first_time_s();
  for (const std::size_t row : regression_.white().order())
    times_.push_back((pulsar.times_s[row] - first_s) / span_s_);
  settle(true);
}

double SmoothFit::freedom() const {
  return std::max(
      0.0, static_cast<double>(regression_.rows() - left_out_) - state_.solution.fitted_freedom);
}

double SmoothFit::red_share(const std::optional<RedLaw>& law, double component) const {
  if (!law || 2 * component > static_cast<double>(red_columns_)) return 0;
  return std::exp(law->gamma * (law->log_knee - std::log(std::max(component, 1.0))));
}

std::optional<double> SmoothFit::gamma_at_the_end() const {
  if (!state_.red || red_share(state_.red, static_cast<double>(red_columns_) / 2) < 0.1) return {};
  return state_.red->gamma;
}

VectorXd SmoothFit::red_variances(const std::optional<RedLaw>& law) const {
  VectorXd values(red_columns_);
  for (Index k = 1; 2 * k <= red_columns_; ++k)
    values.segment<2>(2 * k - 2).fill(white_variance_s2_ * red_share(law, static_cast<double>(k)));
  return values;
}

VectorXd SmoothFit::variances(double dm_scale) const {
  const Index stated = std::ssize(is_dm_);
  const Index lines = std::ssize(state_.line_variances_s2);
  VectorXd values(stated + red_columns_ + lines);
  for (Index k = 0; k < stated; ++k)
    values[k] = (is_dm_[static_cast<std::size_t>(k)] ? dm_scale * dm_scale : 1) / state_.scale;
  values.segment(stated, red_columns_) = red_variances(state_.red);
  values.tail(lines) = VectorXd::Map(state_.line_variances_s2.data(), lines) / state_.scale;
  return values;
}

/// At the best scale.
double SmoothFit::log_likelihood_of(OpenColumns::Terms terms) const {
  const double rows = static_cast<double>(regression_.rows() - left_out_) -
                      static_cast<double>(regression_.timing_rank()) + prior_rows;
  return -(rows * std::log(terms.chi_square + prior_rows) + terms.log_determinant) / 2;
}

void SmoothFit::fit_red_law(bool from_scratch) {
  const OpenColumns open =
      regression_.open(variances(state_.dm_scale), std::ssize(is_dm_), red_columns_);
  const auto value_at = [&](double log_knee, double gamma) {
    return log_likelihood_of(open.terms(red_variances(RedLaw{log_knee, gamma})));
  };
  const double without = log_likelihood_of(open.without);
  RedLaw start = state_.red.value_or(RedLaw{0, 3});
  if (from_scratch || !state_.red) {
    start = {0, 3};
    double best = value_at(start.log_knee, start.gamma);
    // It goes on over one dip, which a line or a gap in the spectrum can cause.
    for (int n = 1; 0.7 * n < std::min(start.log_knee + 1.5, 12.0); ++n) {
      const double value = value_at(0.7 * n, start.gamma);
      if (value > best) start.log_knee = 0.7 * n;
      best = std::max(best, value);
    }
  }
  const Summit best = compass_search(value_at, {start.log_knee, 0.3, -1, 25},
                                     {start.gamma, 1, least_gamma, most_gamma}, 2);
  state_.red.reset();
  if (best.value > without + least_red_gain) state_.red = {best.first, best.second};
  state_.log_likelihood = std::max(without, best.value - least_red_gain);
}

void SmoothFit::choose_dm_scale() {
  const double tried = state_.dm_scale;
  double best = state_.log_likelihood + (state_.red ? least_red_gain : 0);
  for (const double dm_scale : dm_scales_) {
    if (dm_scale == tried) continue;
    const double value = log_likelihood_of(regression_.open(variances(dm_scale), 0, 0).without);
    if (value > best) state_.dm_scale = dm_scale;
    best = std::max(best, value);
  }
  if (state_.dm_scale != tried) fit_red_law(true);
}

/// The stated laws and the lines have variances of their own, so their share of the covariance
/// changes with the scale, and the fit is repeated until that holds still.
void SmoothFit::settle(bool from_scratch) {
  for (int round = 0; round < 12; ++round) {
    fit_red_law(from_scratch);
    if (from_scratch) choose_dm_scale();
    state_.solution = regression_.solve(variances(state_.dm_scale));
    const std::vector<double>& whitened = state_.solution.whitened;
    const double sum = std::inner_product(whitened.begin(), whitened.end(), whitened.begin(), 0.0);
    const double before =
        std::exchange(state_.scale, (sum + prior_rows) / (freedom() + prior_rows));
    const double change = std::abs(std::log(state_.scale / before));
    if (!(change > 0.2)) return;
    from_scratch = change > 1;
  }
}

void SmoothFit::reweigh(WhiteRows white, std::size_t left_out, const Places& changed) {
  regression_.reweigh(std::move(white), changed);
  left_out_ = left_out;
  white_variance_s2_ = 2 / regression_.white().weight();
  settle(false);
}

LineSearch SmoothFit::line_search(double highest_hz) const {
  return {.times = times_,
          .weighted = state_.solution.weighted,
          .most_cycles = highest_hz * span_s_,
          .noise_s2 =
              [this](double cycles) {
                return white_variance_s2_ * (1 + red_share(state_.red, cycles));
              },
          .least_power = least_line_power * state_.scale};
}

bool SmoothFit::add_one_of(std::span<const Line> lines, double least_gain) {
  for (const Line& line : lines) {
    State before = state_;
    regression_.append(line_columns(line, times_));
    for (const double share : line_variance_shares)
      state_.line_variances_s2.push_back(line_variance_margin * share * line.variance_s2);
    settle(true);
    if (state_.log_likelihood > before.log_likelihood + least_gain) return true;
    regression_.remove_last_appended();
    state_ = std::move(before);
  }
  return false;
}

}  // namespace cwswarm
