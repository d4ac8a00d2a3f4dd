#include "noise_fit/noise_table.hpp"

#include <algorithm>
#include <mutex>

#include "core/stop.hpp"
#include "noise_fit/law_modes.hpp"

namespace cwswarm {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// In units of the scatter of a measured amplitude. Steps of 1.5 sum a Gaussian to 3e-4.
constexpr double unnoticed_distance = 0.02;
constexpr double cell_distance = 1.5;
constexpr double widest_cell = 0.25;  ///< in log10 of the amplitude

constexpr double log_variance_per_decade = 2 * std::numbers::ln10;
constexpr double slope_step = most_red_noise.gamma / NoiseTable::slopes;

/// The common process beside the red noise of one cell.
struct CommonModes {
  std::once_flag is_made;
  MatrixXd rotation;  ///< from the modes that it has without red noise
  ArrayXd powers;
  ArrayXd log_determinants;  ///< by amplitude
};

template <class ChiSquare>
ChiSquare fit_term(const LawProducts& data, const ChiSquare& chi_square) {
  using std::log;
  const double freedom = data.degrees_of_freedom;
  if (freedom == 0) return chi_square;
  return freedom * log(chi_square / freedom);
}

}  // namespace

double CellLoadings::variance_of(double log10_amplitude) {
  return std::pow(100.0, log10_amplitude - unit_shape.log10_amplitude);
}

MatrixXd CellLoadings::products(const MatrixXd& fixed, double variance) const {
  const VectorXd gains = variance / (1 + variance * powers);
  return fixed - red.transpose() * red - common.transpose() * gains.asDiagonal() * common;
}

LawProducts LawProducts::of(const ReducedPulsar& pulsar, double degrees_of_freedom) {
  const std::size_t count = pulsar.columns();
  return {VectorXd::Map(&pulsar.gram[count * (count + 1)], static_cast<Index>(count)),
          pulsar.gram.back(), degrees_of_freedom};
}

ArrayXd log_sums(const Eigen::ArrayXXd& log_terms) {
  const ArrayXd peaks = log_terms.rowwise().maxCoeff();
  ArrayXd sums = ArrayXd::Zero(peaks.size());
  // The floor keeps the slow subnormal numbers out.
  for (const auto& column : log_terms.colwise()) sums += (column - peaks).max(-100).exp();
  return peaks + sums.log();
}

class NoiseTable::Bases {
 public:
  Bases(const ReducedPulsar& pulsar, const NoiseGrid& grid)
      : modes(pulsar, grid), variances_(static_cast<Index>(grid.log10_common.size())) {
    std::ranges::transform(grid.log10_common, variances_.begin(), CellLoadings::variance_of);
    if (!grid.has_red_noise) {
      first_cells_.push_back(0);
      add_cell({.shape = least_red_noise, .least = least_red_noise, .most = least_red_noise});
    }
    for (std::size_t slope = 0; grid.has_red_noise && slope < slopes; ++slope) add_cells(slope);
    first_cells_.push_back(cells.size());
    common_ = std::vector<CommonModes>(cells.size() * grid.indices.size());
  }

  [[nodiscard]] CellLoadings loadings(std::size_t cell, std::size_t index,
                                      const TableColumns& series) const {
    const LawModes::Slope& slope = modes.slopes[cells[cell].slope];
    const MatrixXd& low = series.by_slope[cells[cell].slope];
    const CommonModes& common = common_modes(cell, index);
    const ArrayXd kept = 1 / (1 + red_variances_[cell] * slope.powers);
    CellLoadings result{.red = MatrixXd(low.rows() + series.high.rows(), low.cols()),
                        .common = common.rotation * (slope.overlaps[index].transpose() *
                                                     (kept.matrix().asDiagonal() * low)),
                        .powers = common.powers,
                        .log_determinant = log_determinants_[cell]};
    result.red.topRows(low.rows()) =
        (red_variances_[cell] * slope.powers * kept).sqrt().matrix().asDiagonal() * low;
    for (Index k = 0; k < series.high.rows(); ++k) {
      const double ratio = red_variances_[cell] * slope.high_powers[k / LawModes::group_size];
      result.red.row(low.rows() + k) = std::sqrt(ratio / (1 + ratio)) * series.high.row(k);
    }
    return result;
  }

  [[nodiscard]] CellLikelihoods log_likelihoods(const LawProducts& data, std::size_t index,
                                                const CellChoice& choice) const {
    const Projected seen(*this, data);
    std::vector<Climb> climbs;
    for (std::size_t slope = 0; slope < modes.slopes.size(); ++slope)
      climbs.push_back(climb(seen, slope, choice.depth));
    std::ranges::stable_sort(climbs, std::greater(), &Climb::best);

    const Index amplitudes = std::min(choice.amplitudes, variances_.size());
    std::vector<Evaluated> found;
    ArrayXd best = ArrayXd::Constant(amplitudes, std::numeric_limits<double>::lowest());
    for (const Climb& one : climbs) {
      heed_stop();
      // The common process only lowers the red noise that the data need.
      std::size_t top = one.values.size() - 1;
      while (top > one.peak + 1 && one.values[top] < climbs.front().best - choice.depth) --top;
      for (std::size_t n = top + 1; n-- > 0;) {
        const std::size_t cell = first_cells_[one.slope] + n;
        Evaluated own = over_amplitudes(seen, cell, index, one.chi_squares[n], amplitudes);
        const ArrayXd& values = own.values;
        best = best.max(values);
        const bool is_past = !choice.keeps_weaker && n < top &&
                             (values < found.back().values.min(best - choice.depth)).all();
        found.push_back(std::move(own));
        if (is_past) break;
      }
    }
    std::ranges::sort(found, {}, &Evaluated::cell);
    CellLikelihoods result{.values = Eigen::ArrayXXd(amplitudes, found.size()),
                           .chi_squares = Eigen::ArrayXXd(amplitudes, found.size())};
    ArrayXd log_priors(found.size());
    for (const auto& [cell, values, chi_squares] : found) {
      const auto place = static_cast<Index>(result.cells.size());
      result.values.col(place) = values;
      result.chi_squares.col(place) = chi_squares;
      log_priors[place] = cells[cell].log_prior;
      result.cells.push_back(cell);
    }
    result.log_marginals = log_sums(result.values.rowwise() + log_priors.transpose());
    return result;
  }

  LawModes modes;
  std::vector<RedNoiseCell> cells;

 private:
  /// One cell, by common amplitude.
  struct Evaluated {
    std::size_t cell = 0;
    ArrayXd values;
    ArrayXd chi_squares;
  };

  /// One data vector in the bases.
  struct Projected {
    Projected(const Bases& bases, const LawProducts& products)
        : data(products), columns(bases.modes.project(products.on_laws)) {
      high_squares = ArrayXd::Zero(bases.modes.group_counts.size());
      for (Index k = 0; k < columns.high.rows(); ++k)
        high_squares[k / LawModes::group_size] += columns.high(k, 0) * columns.high(k, 0);
      outside = std::max(std::numeric_limits<double>::min(),
                         data.chi_square - columns.by_slope[0].squaredNorm() - high_squares.sum());
    }

    const LawProducts& data;
    TableColumns columns;
    ArrayXd high_squares;  ///< by group
    double outside = 0;    ///< the chi-square that no free law reaches
  };

  /// The cells of one slope without a common process, upward until they hold too much noise.
  struct Climb {
    std::size_t slope = 0;
    std::vector<double> chi_squares;
    std::vector<double> values;
    std::size_t peak = 0;
    double best = 0;
  };

  [[nodiscard]] Climb climb(const Projected& seen, std::size_t slope, double depth) const {
    const LawModes::Slope& basis = modes.slopes[slope];
    const ArrayXd squares = seen.columns.by_slope[slope].array().square();
    Climb result{.slope = slope};
    for (std::size_t cell = first_cells_[slope]; cell < first_cells_[slope + 1]; ++cell) {
      const double variance = red_variances_[cell];
      const double chi_square = result.chi_squares.emplace_back(
          seen.outside + (squares / (1 + variance * basis.powers)).sum() +
          (seen.high_squares / (1 + variance * basis.high_powers)).sum());
      result.values.push_back(-(fit_term(seen.data, chi_square) + log_determinants_[cell]) / 2);
      if (result.values.back() > result.values[result.peak]) result.peak = result.values.size() - 1;
      result.best = result.values[result.peak];
      if (result.values.back() < result.best - depth) break;
    }
    return result;
  }

  [[nodiscard]] Evaluated over_amplitudes(const Projected& seen, std::size_t cell,
                                          std::size_t index, double chi_square, Index count) const {
    const LawModes::Slope& slope = modes.slopes[cells[cell].slope];
    const CommonModes& common = common_modes(cell, index);
    const VectorXd weighted = seen.columns.by_slope[cells[cell].slope].col(0).array() /
                              (1 + red_variances_[cell] * slope.powers);
    const VectorXd plain = slope.overlaps[index].transpose() * weighted;
    const ArrayXd squares = (common.rotation * plain).array().square();
    const auto variances = variances_.head(count);
    ArrayXd sums = ArrayXd::Zero(count);
    // Two modes share a division.
    Index k = squares.size() % 2;
    if (k == 1) sums = squares[0] / (1 + variances * common.powers[0]);
    for (; k < squares.size(); k += 2) {
      const auto first = 1 + variances * common.powers[k];
      const auto second = 1 + variances * common.powers[k + 1];
      sums += (squares[k] * second + squares[k + 1] * first) / (first * second);
    }
    sums = (chi_square - variances * sums).max(seen.outside);
    return {cell,
            -(fit_term(seen.data, sums) + common.log_determinants.head(count) +
              log_determinants_[cell]) /
                2,
            sums};
  }

  const CommonModes& common_modes(std::size_t cell, std::size_t index) const {
    CommonModes& common = common_[index * cells.size() + cell];
    std::call_once(common.is_made, [&] {
      const LawModes::Slope& slope = modes.slopes[cells[cell].slope];
      const VectorXd kept = (1 + red_variances_[cell] * slope.powers).rsqrt();
      const Modes found = modes_of(gram_of(kept.asDiagonal() * slope.overlaps[index]));
      common.rotation = found.vectors.transpose();
      common.powers = found.powers;
      common.log_determinants = ArrayXd::Zero(variances_.size());
      constexpr Index modes_per_logarithm = 8;
      ArrayXd product = ArrayXd::Ones(variances_.size());
      for (Index k = common.powers.size(); k-- > 0;) {
        product *= 1 + variances_ * common.powers[k];
        if (k % modes_per_logarithm != 0) continue;
        common.log_determinants += product.log();
        product.setOnes();
      }
    });
    return common;
  }

  /// How far apart, by Fisher's information, are two amplitudes whose variances differ by e.
  [[nodiscard]] double distance_per_fold(std::size_t slope, double log10_amplitude) const {
    const double variance = CellLoadings::variance_of(log10_amplitude);
    const auto squares = [&](const ArrayXd& powers) -> ArrayXd {
      return (variance * powers / (1 + variance * powers)).square();
    };
    const LawModes::Slope& basis = modes.slopes[slope];
    return std::sqrt(
        (squares(basis.powers).sum() + (modes.group_counts * squares(basis.high_powers)).sum()) /
        2);
  }

  void add_cells(std::size_t slope) {
    first_cells_.push_back(cells.size());
    const double gamma = LawModes::gamma_of(slope);
    const double end = most_red_noise.log10_amplitude;
    for (double low = least_red_noise.log10_amplitude, high = low; low < end; low = high) {
      const bool is_first = cells.size() == first_cells_.back();
      while (is_first && high < end &&
             distance_per_fold(slope, high + widest_cell) < unnoticed_distance)
        high += widest_cell;
      const auto width_at = [&](double place) {
        return std::min(widest_cell,
                        cell_distance / distance_per_fold(slope, place) / log_variance_per_decade);
      };
      if (high == low) high += width_at(low + width_at(low) / 2);
      high = std::min(high, end);
      // The likelihood is linear in so small a variance, so the first cell takes the mean one.
      const double folds = log_variance_per_decade * (high - low);
      const double place =
          is_first ? high + std::log(-std::expm1(-folds) / folds) / log_variance_per_decade
                   : (low + high) / 2;
      add_cell({.shape = {place, gamma},
                .least = {low, gamma - slope_step / 2},
                .most = {high, gamma + slope_step / 2},
                .log_prior = std::log((high - low) / (end - least_red_noise.log10_amplitude) /
                                      NoiseTable::slopes),
                .slope = slope});
    }
  }

  void add_cell(const RedNoiseCell& cell) {
    cells.push_back(cell);
    const double variance =
        red_variances_.emplace_back(CellLoadings::variance_of(cell.shape.log10_amplitude));
    const LawModes::Slope& slope = modes.slopes[cell.slope];
    log_determinants_.push_back(
        (1 + variance * slope.powers).log().sum() +
        (modes.group_counts * (1 + variance * slope.high_powers).log()).sum());
  }

  ArrayXd variances_;                     ///< of the common process
  std::vector<std::size_t> first_cells_;  ///< of each slope, and the end
  std::vector<double> red_variances_;     ///< by cell
  std::vector<double> log_determinants_;  ///< by cell
  mutable std::vector<CommonModes> common_;
};

NoiseTable::NoiseTable(const ReducedPulsar& pulsar, const NoiseGrid& grid)
    : bases_(std::make_unique<const Bases>(pulsar, grid)) {}

NoiseTable::NoiseTable(NoiseTable&&) noexcept = default;
NoiseTable& NoiseTable::operator=(NoiseTable&&) noexcept = default;
NoiseTable::~NoiseTable() = default;

const std::vector<RedNoiseCell>& NoiseTable::cells() const { return bases_->cells; }

TableColumns NoiseTable::project(const Eigen::Ref<const MatrixXd>& on_laws) const {
  return bases_->modes.project(on_laws);
}

CellLoadings NoiseTable::loadings(std::size_t cell, std::size_t index,
                                  const TableColumns& series) const {
  return bases_->loadings(cell, index, series);
}

CellLikelihoods NoiseTable::log_likelihoods(const LawProducts& data, std::size_t index,
                                            const CellChoice& choice) const {
  return bases_->log_likelihoods(data, index, choice);
}

double NoiseTable::bytes(std::size_t red_components, std::size_t common_components,
                         std::size_t indices) {
  constexpr double used_cells = 500;
  const auto red = static_cast<double>(2 * red_components);
  const auto common = static_cast<double>(2 * common_components);
  const double low = std::max(std::min<double>(red, 2 * exact_components), common);
  const double bases = red_components > 0 ? slopes : 1;
  const double per_index =
      bases * low * common + (red_components > 0 ? used_cells : 1) * (common * common / 2 + 200);
  return sizeof(double) *
         (red * red + bases * low * low + static_cast<double>(indices) * per_index);
}

}  // namespace cwswarm
