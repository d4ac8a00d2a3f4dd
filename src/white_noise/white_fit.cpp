#include "white_noise/white_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/stop.hpp"
#include "white_noise/outliers.hpp"
#include "white_noise/smooth_fit.hpp"

namespace cwswarm {
namespace {

/// Lines are sought at least this far, since one above the band is no white noise either.
constexpr double least_line_reach_hz = 400e-9;

// In ln L. Gaussian noise passes the first two in about one pulsar of a hundred.
constexpr double least_line_gain = 7;
constexpr double least_chirp_gain = 9;
constexpr double least_added_gain = 2;

/// Of the stated variance. Residuals with less are simulated without noise, or fitted away.
constexpr double noise_free_share = 0.01;

/// More would be no outliers, but the noise.
constexpr double most_outlier_share = 0.2;

constexpr std::size_t most_steep_components = 120;
constexpr std::size_t most_lines = 16;
constexpr int most_rounds = 100;

bool has_ecorr(const TimedPulsar& pulsar) {
  return !pulsar.ecorrs.empty() ||
         std::ranges::any_of(pulsar.backends, [](const Backend& one) { return one.ecorr_s > 0; });
}

bool has_white_model(const TimedPulsar& pulsar) {
  return has_ecorr(pulsar) || std::ranges::any_of(pulsar.backends, [](const Backend& one) {
           return one.efac != 1 || one.t2equad_s > 0 || one.tnequad_s > 0;
         });
}

/// A row's stated variance, its squared residual, and the share of a degree of freedom in that.
struct RowScatter {
  double stated_s2 = 0;
  double square_s2 = 0;
  double freedom = 0;
};

/// The variance to add to the stated ones, before all are scaled. Where it equals the one that the
/// residuals were fitted with, it maximises the restricted likelihood.
double likeliest_added_s2(const std::vector<RowScatter>& rows) {
  const auto log_likelihood = [&](double added_s2) {
    heed_stop();
    double freedom = 0;
    double chi_square = 0;
    double log_determinant = 0;
    for (const RowScatter& row : rows) {
      freedom += row.freedom;
      chi_square += row.square_s2 / (row.stated_s2 + added_s2);
      log_determinant += row.freedom * std::log(row.stated_s2 + added_s2);
    }
    return -(freedom * std::log(chi_square) + log_determinant) / 2;
  };
  const auto [least, most] = std::ranges::minmax(rows, {}, &RowScatter::stated_s2);
  double best_s2 = 0;
  double best = log_likelihood(0) + least_added_gain;
  for (int n = -8; least.stated_s2 * std::pow(1.4, n) < 8 * most.stated_s2; ++n) {
    const double added_s2 = least.stated_s2 * std::pow(1.4, n);
    const double value = log_likelihood(added_s2);
    if (value > best) best_s2 = added_s2;
    best = std::max(best, value);
  }
  return best_s2;
}

/// Takes one step after another, each time the one that explains the most.
class WhiteSearch {
 public:
  WhiteSearch(const TimedPulsar& pulsar, const WhiteFitSettings& settings,
              std::size_t red_components)
      : pulsar_(pulsar),
        reach_hz_(std::max(settings.band_end_hz, least_line_reach_hz)),
        smooth_(pulsar, settings.timing_model, red_components, settings.dm_scales),
        order_(smooth_.regression().white().order()),
        observations_(observations_of(pulsar, smooth_.regression().white())),
        is_left_out_(pulsar.size()) {
    for (int round = 0; round < most_rounds && smooth_.freedom() >= 1 && !is_noise_free();
         ++round) {
      if (!explain_more() && !try_unscaled_ecorr()) break;
    }
  }

  [[nodiscard]] std::optional<double> gamma_at_the_end() const {
    return smooth_.gamma_at_the_end();
  }

  [[nodiscard]] WhiteFit result() const {
    if (!(smooth_.freedom() >= 1 && std::isfinite(smooth_.scale()))) return {};
    if (is_noise_free()) return {.is_noise_free = true};
    const double root = std::sqrt(smooth_.scale());
    WhiteFit fit{.scale = root * shape_.scale,
                 .added_s = root * shape_.added_s,
                 .ecorr_scale = keeps_ecorr_ ? 1 : root};
    const std::vector<double>& residuals_s = smooth_.solution().residuals_s;
    for (const BadRows& bad : bad_) {
      // An observation's mean then lies one standard deviation off, as a single row does.
      double sum_s2 = 0;
      for (const std::size_t place : bad.places) sum_s2 += std::pow(residuals_s[place], 2);
      for (const std::size_t place : bad.places)
        fit.outliers.push_back({order_[place], residuals_s[place], std::sqrt(sum_s2)});
    }
    std::ranges::sort(fit.outliers, {}, &Outlier::row);
    return fit;
  }

 private:
  [[nodiscard]] std::size_t left_out() const { return shape_.outliers.size(); }

  [[nodiscard]] bool is_noise_free() const {
    const std::vector<double>& whitened = smooth_.solution().whitened;
    return std::inner_product(whitened.begin(), whitened.end(), whitened.begin(), 0.0) <
           noise_free_share * smooth_.freedom();
  }

  void reweigh(const Places& changed = {}) {
    TimedPulsar reweighed = pulsar_;
    shape_.apply_to(reweighed);
    smooth_.reweigh(WhiteRows(reweighed), left_out(), changed);
  }

  bool explain_more() {
    const std::vector<BadRows> bad = OutlierSearch{smooth_.regression(), smooth_.solution(),
                                                   observations_, is_left_out_, smooth_.freedom()}
                                         .worst();
    LineSearch search = smooth_.line_search(reach_hz_);
    if (!bad.empty()) search.least_power = std::max(search.least_power, bad.front().power);
    const bool may_add_line = lines_ < most_lines;
    if (may_add_line && add_line(search.steady_lines(), least_line_gain)) return true;
    if (fit_added_variance() || leave_out(bad)) return true;
    // This search is dear for many rows, among which a line matters only if it raises the scale.
    if (!may_add_line || (pulsar_.size() > 500 && smooth_.scale() < 1.2)) return false;
    search = smooth_.line_search(reach_hz_);
    search.least_power *= 1.5;
    return add_line(search.chirping_lines(), least_chirp_gain);
  }

  bool add_line(const std::vector<Line>& lines, double least_gain) {
    if (!smooth_.add_one_of(lines, least_gain)) return false;
    ++lines_;
    added_fits_ = 0;
    judge_outliers_afresh();
    return true;
  }

  /// For when the model has gained something that may have looked like outliers.
  void judge_outliers_afresh() {
    if (bad_.empty()) return;
    bad_.clear();
    shape_.outliers.clear();
    is_left_out_.assign(is_left_out_.size(), false);
    reweigh();
  }

  bool leave_out(const std::vector<BadRows>& found) {
    const double most = most_outlier_share * static_cast<double>(pulsar_.size());
    Places changed;
    for (BadRows bad : found) {
      std::erase_if(bad.places, [this](std::size_t place) { return is_left_out_[place]; });
      if (static_cast<double>(left_out() + bad.places.size()) > most) continue;
      // So much that they count for nothing, whatever the scale turns out to be.
      const double added_s = 1e3 * std::abs(bad.offset_s);
      for (const std::size_t place : bad.places) {
        is_left_out_[place] = true;
        changed.push_back(place);
        shape_.outliers.push_back({.row = order_[place], .added_s = added_s});
      }
      bad_.push_back(std::move(bad));
    }
    if (changed.empty()) return false;
    added_fits_ = 0;
    reweigh(changed);
    return true;
  }

  [[nodiscard]] std::vector<RowScatter> scatter_of_rows() const {
    const RowSolution& solution = smooth_.solution();
    std::vector<Places> kept;
    for (std::size_t place = 0; place < order_.size(); ++place) {
      if (!is_left_out_[place]) kept.push_back({place});
    }
    // Where each row's own share of the fit is dear to compute, it is also small.
    const bool is_cheap =
        kept.size() * solution.columns.size() * solution.columns.size() < 30'000'000;
    const OffsetProducts products =
        smooth_.regression().products(solution, std::span(kept).first(is_cheap ? kept.size() : 0));
    std::vector<RowScatter> rows;
    for (std::size_t n = 0; n < kept.size(); ++n) {
      const std::size_t place = kept[n].front();
      const double freedom =
          is_cheap ? 1 - products.absorbed.col(static_cast<Eigen::Index>(n)).squaredNorm() /
                             products.white_product(n, kept[n])
                   : smooth_.freedom() / static_cast<double>(kept.size());
      rows.push_back({pulsar_.white_variance(order_[place]),
                      std::pow(solution.residuals_s[place], 2), std::max(freedom, 0.0)});
    }
    return rows;
  }

  bool fit_added_variance() {
    // Two neighbouring values can each lead to the other.
    if (has_white_model(pulsar_) || ++added_fits_ > 3) return false;
    const std::vector<RowScatter> rows = scatter_of_rows();
    const double added_s2 = likeliest_added_s2(rows);
    if (added_s2 == added_s2_) return false;
    added_s2_ = added_s2;
    // The weights keep their sum, so that a scale of 1 still means the stated level.
    double stated_weight = 0;
    double weight = 0;
    for (const RowScatter& row : rows) {
      stated_weight += 1 / row.stated_s2;
      weight += 1 / (row.stated_s2 + added_s2);
    }
    shape_.scale = std::sqrt(weight / stated_weight);
    shape_.added_s = shape_.scale * std::sqrt(added_s2);
    reweigh();
    return true;
  }

  /// Wrong uncertainties leave the pulsar's jitter as it is, while a wrong unit scales both.
  bool try_unscaled_ecorr() {
    if (tried_ecorr_ || !has_ecorr(pulsar_) || std::abs(std::log(smooth_.scale())) < 0.2)
      return false;
    tried_ecorr_ = true;
    const double before = smooth_.log_likelihood();
    shape_.ecorr_scale = 1 / std::sqrt(smooth_.scale());
    reweigh();
    keeps_ecorr_ = smooth_.log_likelihood() > before;
    if (keeps_ecorr_) {
      judge_outliers_afresh();
    } else {
      shape_.ecorr_scale = 1;
      reweigh();
    }
    return keeps_ecorr_;
  }

  const TimedPulsar& pulsar_;
  double reach_hz_;
  SmoothFit smooth_;
  std::vector<std::size_t> order_;
  std::vector<Places> observations_;
  WhiteFit shape_;  ///< the white noise that the scale of `smooth_` multiplies
  std::vector<BadRows> bad_;
  std::vector<bool> is_left_out_;
  std::size_t lines_ = 0;
  double added_s2_ = 0;
  int added_fits_ = 0;  ///< since the last line or outlier
  bool tried_ecorr_ = false;
  bool keeps_ecorr_ = false;
};

}  // namespace

double WhiteFit::variance_s2(const TimedPulsar& pulsar, std::size_t row) const {
  return scale * scale * pulsar.white_variance(row) + added_s * added_s;
}

void WhiteFit::apply_to(TimedPulsar& pulsar) const {
  std::vector<double> variances(pulsar.size());
  for (std::size_t row = 0; row < variances.size(); ++row)
    variances[row] = variance_s2(pulsar, row);
  for (const Outlier& outlier : outliers) variances[outlier.row] += std::pow(outlier.added_s, 2);
  pulsar.inferred_variances = std::move(variances);
  for (Backend& backend : pulsar.backends) backend.ecorr_s *= ecorr_scale;
  for (Ecorr& ecorr : pulsar.ecorrs) ecorr.amplitude_s *= ecorr_scale;
}

std::vector<double> WhiteFit::packed() const {
  std::vector<double> numbers{scale, added_s, ecorr_scale, is_noise_free ? 1.0 : 0.0};
  for (const Outlier& one : outliers)
    numbers.insert(numbers.end(), {static_cast<double>(one.row), one.residual_s, one.added_s});
  return numbers;
}

WhiteFit WhiteFit::unpacked(std::span<const double> numbers) {
  WhiteFit fit{numbers[0], numbers[1], numbers[2], numbers[3] != 0};
  for (numbers = numbers.subspan(4); !numbers.empty(); numbers = numbers.subspan(3))
    fit.outliers.push_back({static_cast<std::size_t>(numbers[0]), numbers[1], numbers[2]});
  return fit;
}

WhiteFit fit_white_noise(const TimedPulsar& pulsar, const WhiteFitSettings& settings) {
  if (pulsar.span_s() <= 0) return {};
  std::size_t components = PowerLaw().components;
  for (const PowerLaw& law : pulsar.power_laws) {
    if (law.name == "red") components = std::max(components, law.components);
  }
  // A law that is still strong at its end goes on: through the band, as in the analysis, and
  // further if it is steep enough to be told from white noise there.
  const auto in_band = static_cast<std::size_t>(settings.band_end_hz * pulsar.span_s());
  for (;;) {
    const WhiteSearch search(pulsar, settings, components);
    const std::optional<double> gamma = search.gamma_at_the_end();
    const std::size_t most = gamma >= 2.0 ? std::max(in_band, most_steep_components) : in_band;
    if (!gamma || 4 * most < 5 * components) return search.result();
    components = std::min(2 * components, most);
  }
}

}  // namespace cwswarm
