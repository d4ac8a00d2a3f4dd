#include "noise_fit/noise_table.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>

#include "core/stop.hpp"
#include "kernels/noise_kernels.hpp"
#include "noise_fit/law_modes.hpp"

namespace cwswarm {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// In units of the scatter of a measured amplitude. Steps of 1.8 sum a Gaussian to 0.5%.
constexpr double unnoticed_distance = 0.05;
constexpr double cell_distance = 1.8;
constexpr double widest_cell = 0.3;  ///< in log10 of the amplitude

/// A cell leaves out the modes of its red noise that have less than this share of the fixed noise.
constexpr double unnoticed_red_mode = 3e-3;

constexpr double log_variance_per_decade = 2 * std::numbers::ln10;
constexpr double slope_step = most_red_noise.gamma / NoiseTable::slopes;

/// The common process beside the red noise of one cell.
struct CommonModes {
  std::once_flag is_made;
  std::atomic<bool> is_ready = false;  ///< quicker to ask
  MatrixXd rotation;                   ///< from the modes that it has without red noise
  ArrayXd powers;
  ArrayXd log_determinants;  ///< by amplitude, with that of the red noise
};

/// The red noise of one cell, in the modes of its slope.
struct RedModes {
  ArrayXd shares;       ///< of each noticed low mode's variance
  ArrayXd high_shares;  ///< by group; empty if none is noticed
  double log_determinant = 0;
};

std::span<double> entries(auto& vector) {
  return {vector.data(), static_cast<std::size_t>(vector.size())};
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
  return peaks + (log_terms.colwise() - peaks).exp().rowwise().sum().log();
}

class NoiseTable::Bases {
 public:
  Bases(const ReducedPulsar& pulsar, const NoiseGrid& grid)
      : modes(pulsar, grid),
        amplitudes_(std::ssize(grid.log10_common)),
        variances_(ArrayXd::Zero(padded(amplitudes_))) {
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
    const RedModes& red = red_[cell];
    const Index count = red.shares.size();
    const auto low = series.by_slope[cells[cell].slope].topRows(count);
    const CommonModes& common = common_modes(cell, index);
    const MatrixXd left = modes.common_in_low[index] * series.low -
                          modes.slopes[cells[cell].slope].overlaps[index].leftCols(count) *
                              (red.shares.matrix().asDiagonal() * low);
    const Index high = red.high_shares.size() > 0 ? series.high.rows() : 0;
    CellLoadings result{.red = MatrixXd(count + high, low.cols()),
                        .common = common.rotation * left,
                        .powers = common.powers,
                        .log_determinant = red.log_determinant};
    result.red.topRows(count) = red.shares.sqrt().matrix().asDiagonal() * low;
    for (Index k = 0; k < high; ++k)
      result.red.row(count + k) =
          std::sqrt(red.high_shares[k / LawModes::group_size]) * series.high.row(k);
    return result;
  }

  [[nodiscard]] CellLikelihoods log_likelihoods(const LawProducts& data, std::size_t index,
                                                const CellChoice& choice) const {
    heed_stop();
    Projected seen(modes, data, index);
    std::vector<Climb> climbs;
    std::vector<double> chi_squares;  // without a common process, of the cells that were climbed
    std::vector<double> values;
    for (std::size_t slope = 0; slope < modes.slopes.size(); ++slope)
      climbs.push_back(climb(seen, slope, choice.depth, chi_squares, values));
    std::vector<Climb*> best_first;
    best_first.reserve(climbs.size());
    for (Climb& one : climbs) best_first.push_back(&one);
    std::ranges::stable_sort(best_first, std::greater(),
                             [&](const Climb* one) { return values[one->peak]; });
    const double least_value = values[best_first.front()->peak] - choice.depth;

    const Index count = std::min(choice.amplitudes, amplitudes_);
    CellLikelihoods all{.values = Eigen::ArrayXXd(padded(count), values.size()),
                        .chi_squares = Eigen::ArrayXXd(padded(count), values.size())};
    ArrayXd best = ArrayXd::Constant(padded(count), std::numeric_limits<double>::lowest());
    for (Climb* one : best_first) {
      // The common process only lowers the red noise that the data need.
      while (one->last > one->peak + 1 && values[one->last] < least_value) --one->last;
      for (Index n = one->last; n >= one->first; --n) {
        evaluate(seen, one->cell_at(n), chi_squares[n], &all.chi_squares(0, n),
                 entries_of_column(all.values, n));
        best = best.max(all.values.col(n));
        if (!choice.keeps_weaker && n < one->last &&
            (all.values.col(n) < all.values.col(n + 1).min(best - choice.depth)).head(count).all())
          one->first = n;
      }
    }

    CellLikelihoods kept;
    std::vector<Index> places;
    ArrayXd sums = ArrayXd::Zero(best.size());
    for (const Climb& one : climbs) {
      for (Index n = one.first; n <= one.last; ++n) {
        places.push_back(n);
        const std::size_t cell = kept.cells.emplace_back(one.cell_at(n));
        add_exponentials(&all.values(0, n), cells[cell].log_prior, best.data(), entries(sums));
      }
    }
    kept.values = all.values(Eigen::seqN(0, count), places);
    kept.chi_squares = all.chi_squares(Eigen::seqN(0, count), places);
    kept.log_marginals = (best + sums.log()).head(count);
    return kept;
  }

  LawModes modes;
  std::vector<RedNoiseCell> cells;

 private:
  /// One data vector in the bases, with space to work in.
  struct Projected {
    Projected(const LawModes& modes, const LawProducts& products, std::size_t common_index)
        : data(products),
          index(common_index),
          columns(modes.coordinates(products.on_laws)),
          on_common(modes.common_in_low[index] * columns.low.col(0)),
          high_squares(ArrayXd::Zero(modes.group_counts.size())),
          by_slope(columns.low.rows(), modes.slopes.size()),
          taken(columns.low.rows()) {
      for (Index k = 0; k < columns.high.rows(); ++k)
        high_squares[k / LawModes::group_size] += columns.high(k, 0) * columns.high(k, 0);
      outside = std::max(std::numeric_limits<double>::min(),
                         data.chi_square - columns.low.squaredNorm() - high_squares.sum());
    }

    const LawProducts& data;
    std::size_t index;
    TableColumns columns;
    VectorXd on_common;
    ArrayXd high_squares;      ///< by group
    double outside = 0;        ///< the chi-square that no free law reaches
    Eigen::ArrayXXd by_slope;  ///< the modes that the climbed cells notice
    ArrayXd taken;
    VectorXd left;
    VectorXd overlaps;
  };

  /// Some cells of one slope, by their places among all that were climbed.
  struct Climb {
    Index offset = 0;  ///< from a place to its cell
    Index first = 0;
    Index peak = 0;
    Index last = 0;

    [[nodiscard]] std::size_t cell_at(Index place) const {
      return static_cast<std::size_t>(place + offset);
    }
  };

  static std::span<double> entries_of_column(Eigen::ArrayXXd& matrix, Index column) {
    return {&matrix(0, column), static_cast<std::size_t>(matrix.rows())};
  }

  /// Appends a slope's cells without a common process, upward until they hold too much noise.
  Climb climb(Projected& seen, std::size_t slope, double depth, std::vector<double>& chi_squares,
              std::vector<double>& values) const {
    const Index first = std::ssize(values);
    Climb result{static_cast<Index>(first_cells_[slope]) - first, first, first, first};
    auto own = seen.by_slope.col(static_cast<Index>(slope));
    const double freedom = seen.data.degrees_of_freedom;
    Index known = 0;
    for (std::size_t cell = first_cells_[slope]; cell < first_cells_[slope + 1]; ++cell) {
      const RedModes& red = red_[cell];
      for (; known < red.shares.size(); ++known)
        own[known] = modes.slopes[slope].vectors.col(known).dot(seen.columns.low.col(0));
      const double taken = (own.head(known).square() * red.shares).sum() +
                           (seen.high_squares.head(red.high_shares.size()) * red.high_shares).sum();
      const double chi_square =
          chi_squares.emplace_back(std::max(seen.outside, seen.data.chi_square - taken));
      const double fit = freedom > 0 ? freedom * std::log(chi_square / freedom) : chi_square;
      result.last = std::ssize(values);
      values.push_back(-(fit + red.log_determinant) / 2);
      if (values.back() > values[result.peak]) result.peak = result.last;
      if (values.back() < values[result.peak] - depth) break;
    }
    return result;
  }

  /// One cell at as many common amplitudes as there are values.
  void evaluate(Projected& seen, std::size_t cell, double chi_square, double* chi_squares,
                std::span<double> values) const {
    const std::size_t slope = cells[cell].slope;
    const CommonModes& common = common_modes(cell, seen.index);
    const Index count = red_[cell].shares.size();
    seen.taken.head(count) =
        -red_[cell].shares * seen.by_slope.col(static_cast<Index>(slope)).head(count);
    seen.left = seen.on_common;
    add_matrix_product(modes.slopes[slope].overlaps[seen.index].data(),
                       entries(seen.taken).first(count), entries(seen.left));
    seen.overlaps.setZero(seen.left.size());
    add_matrix_product(common.rotation.data(), entries(seen.left), entries(seen.overlaps));
    likelihoods_over_variances({.overlaps = entries(seen.overlaps),
                                .powers = {common.powers.data(), entries(seen.overlaps).size()},
                                .chi_square = chi_square,
                                .least_chi_square = seen.outside,
                                .degrees_of_freedom = seen.data.degrees_of_freedom},
                               {variances_.data(), values.size()}, common.log_determinants.data(),
                               chi_squares, values.data());
  }

  const CommonModes& common_modes(std::size_t cell, std::size_t index) const {
    CommonModes& common = common_[index * cells.size() + cell];
    if (common.is_ready.load(std::memory_order_acquire)) return common;
    heed_stop();
    std::call_once(common.is_made, [&] {
      const MatrixXd& overlaps = modes.slopes[cells[cell].slope].overlaps[index];
      ArrayXd kept = ArrayXd::Ones(overlaps.cols());
      kept.head(red_[cell].shares.size()) -= red_[cell].shares;
      const Modes found =
          modes_of(gram_of(kept.sqrt().matrix().asDiagonal() * overlaps.transpose()));
      common.rotation = found.vectors.transpose();
      common.powers = found.powers;
      common.log_determinants = ArrayXd::Constant(variances_.size(), red_[cell].log_determinant);
      constexpr Index modes_per_logarithm = 8;
      ArrayXd product = ArrayXd::Ones(variances_.size());
      for (Index k = common.powers.size(); k-- > 0;) {
        product *= 1 + variances_ * common.powers[k];
        if (k % modes_per_logarithm != 0) continue;
        common.log_determinants += product.log();
        product.setOnes();
      }
      common.is_ready.store(true, std::memory_order_release);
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
    const double variance = CellLoadings::variance_of(cell.shape.log10_amplitude);
    const LawModes::Slope& slope = modes.slopes[cell.slope];
    const ArrayXd low =
        variance * slope.powers.head((variance * slope.powers > unnoticed_red_mode).count());
    const ArrayXd high = variance * slope.high_powers;
    RedModes& red = red_.emplace_back(
        RedModes{.shares = low / (1 + low), .log_determinant = (1 + low).log().sum()});
    if (!(high > unnoticed_red_mode).any()) return;
    red.high_shares = high / (1 + high);
    red.log_determinant += (modes.group_counts * (1 + high).log()).sum();
  }

  Index amplitudes_;
  ArrayXd variances_;                     ///< of the common process, padded
  std::vector<std::size_t> first_cells_;  ///< of each slope, and the end
  std::vector<RedModes> red_;             ///< by cell
  mutable std::vector<CommonModes> common_;
};

NoiseTable::NoiseTable(const ReducedPulsar& pulsar, const NoiseGrid& grid)
    : bases_(std::make_unique<const Bases>(pulsar, grid)) {}

NoiseTable::NoiseTable(NoiseTable&&) noexcept = default;
NoiseTable& NoiseTable::operator=(NoiseTable&&) noexcept = default;
NoiseTable::~NoiseTable() = default;

const std::vector<RedNoiseCell>& NoiseTable::cells() const { return bases_->cells; }

TableColumns NoiseTable::project(const Eigen::Ref<const MatrixXd>& on_laws) const {
  TableColumns columns = bases_->modes.coordinates(on_laws);
  for (const LawModes::Slope& slope : bases_->modes.slopes)
    columns.by_slope.emplace_back(slope.vectors.transpose() * columns.low);
  return columns;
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
  constexpr double used_cells = 250;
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
