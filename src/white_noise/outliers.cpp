#include "white_noise/outliers.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/constants.hpp"
#include "core/stop.hpp"

namespace cwswarm {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double longest_observation_s = 1800;

/// That Gaussian noise gives a pulsar an outlier among its rows, and among its observations.
constexpr double false_outlier_probability = 1e-3;

constexpr double least_share_of_worst = 1.0 / 16;
constexpr Index most_at_once = 200;

/// The square of a deviation that one of `trials` passes by chance, in units of a variance that was
/// measured with `freedom` degrees of freedom.
double critical_square(double trials, double freedom) {
  // The tail of the normal distribution, solved for its argument.
  double square = 20;
  for (int step = 0; step < 4; ++step)
    square = 2 * std::log(trials / false_outlier_probability) - std::log(pi * (square + 2) / 2);
  // Wallace's approximation to Student's distribution.
  return freedom * std::expm1(square / std::max(freedom - 0.5, 0.5));
}

/// The variance of Gaussian numbers, from their squares among those of outliers.
double trimmed_mean(std::vector<double> squares) {
  constexpr double median_square = 0.455;
  constexpr double cut = 16;
  std::ranges::sort(squares);
  std::vector<double> sums(squares.size());
  std::partial_sum(squares.begin(), squares.end(), sums.begin());
  double mean = squares[squares.size() / 2] / median_square;
  for (int step = 0; step < 8; ++step) {
    const auto kept = std::ranges::upper_bound(squares, cut * mean) - squares.begin();
    if (kept > 0) mean = sums[static_cast<std::size_t>(kept - 1)] / static_cast<double>(kept);
  }
  return mean;
}

/// The offsets that are worth an exact test, which costs the square of the number of columns:
/// all that are `alarming`, and the next largest as far as that is cheap.
std::vector<std::size_t> suspects_among(const std::vector<double>& squares, double alarming,
                                        std::size_t columns) {
  constexpr std::size_t cheap_operations = 3'000'000;
  constexpr std::size_t most = 2000;
  std::vector<std::size_t> order(squares.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return squares[i]; });
  const auto alarms = static_cast<std::size_t>(
      std::ranges::count_if(squares, [alarming](double square) { return square > alarming; }));
  const std::size_t cheap = 16 + cheap_operations / (1 + columns * columns);
  order.resize(std::min({order.size(), std::max(alarms, cheap), most}));
  return order;
}

double sum_over(const Places& places, const std::vector<double>& values) {
  double sum = 0;
  for (const std::size_t place : places) sum += values[place];
  return sum;
}

/// Offsets a, with a^T W r and a^T W a, from which one after another can be set free.
class Suspects {
 public:
  Suspects(const OutlierSearch& search, std::vector<Places> offsets)
      : offsets_(std::move(offsets)),
        products_(search.regression.products(search.solution, offsets_)),
        with_data_(std::ssize(offsets_)),
        white_(std::ssize(offsets_)),
        freed_(std::ssize(offsets_), 0) {
    for (std::size_t n = 0; n < offsets_.size(); ++n) {
      with_data_[static_cast<Index>(n)] = sum_over(offsets_[n], search.solution.weighted);
      white_[static_cast<Index>(n)] = products_.white_product(n, offsets_[n]);
    }
    precisions_ = white_ - products_.absorbed.colwise().squaredNorm().transpose();
  }

  /// What the fit leaves of the white variance of the last `count` offsets, on average.
  [[nodiscard]] double share_left(Index count) const {
    return precisions_.cwiseQuotient(white_).tail(count).mean();
  }

  /// Zero for an offset that the fit absorbs.
  [[nodiscard]] VectorXd powers() const {
    return (precisions_.array() > 1e-4 * white_.array())
        .select(with_data_.array().square() / precisions_.array(), 0);
  }

  BadRows set_free(Index chosen) {
    const Places& places = offsets_[static_cast<std::size_t>(chosen)];
    const double offset_s = with_data_[chosen] / precisions_[chosen];
    BadRows bad{places, offset_s, offset_s * with_data_[chosen]};
    VectorXd shared = -products_.absorbed.transpose() * products_.absorbed.col(chosen) -
                      freed_ * freed_.row(chosen).transpose();
    for (Index n = 0; n < shared.size(); ++n)
      shared[n] += products_.white_product(static_cast<std::size_t>(n), places);
    with_data_ -= offset_s * shared;
    shared /= std::sqrt(precisions_[chosen]);
    precisions_ -= shared.cwiseAbs2();
    freed_.conservativeResize(Eigen::NoChange, freed_.cols() + 1);
    freed_.rightCols<1>() = shared;
    return bad;
  }

 private:
  std::vector<Places> offsets_;
  OffsetProducts products_;
  VectorXd with_data_;
  VectorXd white_;  ///< a^T N^-1 a
  VectorXd precisions_;
  MatrixXd freed_;  ///< the columns so far of the Cholesky factor of a^T W b
};

/// Of each observation's mean, in units of its white noise.
std::vector<double> observation_squares(const OutlierSearch& search) {
  const WhiteRows& white = search.regression.white();
  std::vector<double> weights(search.regression.rows(), 1.0);
  white.whiten(weights);
  for (double& weight : weights) weight *= weight;
  std::vector<double> squares;
  for (const Places& places : search.observations) {
    squares.push_back(std::pow(sum_over(places, search.solution.weighted), 2) /
                      sum_over(places, weights));
  }
  return squares;
}

}  // namespace

std::vector<Places> observations_of(const TimedPulsar& pulsar, const WhiteRows& white) {
  std::vector<std::size_t> place_of(pulsar.size());
  for (std::size_t place = 0; place < place_of.size(); ++place)
    place_of[white.order()[place]] = place;
  std::vector<Places> observations;
  std::map<std::uint32_t, std::pair<double, std::size_t>> latest;  // by backend: start and number
  for (const std::size_t row : pulsar.rows_by_time()) {
    const auto [entry, is_first] =
        latest.try_emplace(pulsar.backend_of.empty() ? 0 : pulsar.backend_of[row]);
    if (is_first || pulsar.times_s[row] - entry->second.first > longest_observation_s) {
      entry->second = {pulsar.times_s[row], observations.size()};
      observations.emplace_back();
    }
    observations[entry->second.second].push_back(place_of[row]);
  }
  std::erase_if(observations, [](const Places& places) { return places.size() < 2; });
  for (Places& places : observations) std::ranges::sort(places);
  return observations;
}

std::vector<BadRows> OutlierSearch::worst() const {
  Places kept;
  std::vector<double> squares;
  for (std::size_t place = 0; place < is_left_out.size(); ++place) {
    if (is_left_out[place]) continue;
    kept.push_back(place);
    squares.push_back(std::pow(solution.whitened[place], 2));
  }
  const auto rows = static_cast<double>(kept.size());
  const double variance = trimmed_mean(squares) * rows / freedom;
  const std::size_t columns = solution.columns.size();
  std::vector<Places> offsets;
  for (const std::size_t n : suspects_among(squares, 9 * variance, columns))
    offsets.push_back({kept[n]});
  const Index single = std::ssize(offsets);
  const std::vector<double> means = observation_squares(*this);
  for (const std::size_t n : suspects_among(means, 9 * variance, columns))
    offsets.push_back(observations[n]);
  const Index whole = std::ssize(offsets) - single;
  Suspects suspects(*this, std::move(offsets));

  VectorXd critical = VectorXd::Constant(single + whole, critical_square(rows, freedom) * variance);
  if (whole > 0) {
    // Jitter that no ECORR describes moves every observation, and makes none of them bad.
    const auto count = static_cast<double>(means.size());
    const double spread = trimmed_mean(means) / std::max(suspects.share_left(whole), 0.01);
    critical.tail(whole).fill(critical_square(count, freedom) * std::max(variance, spread));
  }
  std::vector<BadRows> found;
  while (std::ssize(found) < most_at_once) {
    heed_stop();
    const VectorXd powers = suspects.powers();
    Index chosen = 0;
    const double power = (powers.array() > critical.array()).select(powers, 0).maxCoeff(&chosen);
    if (power <= (found.empty() ? 0 : least_share_of_worst * found.front().power)) break;
    found.push_back(suspects.set_free(chosen));
  }
  return found;
}

}  // namespace cwswarm
