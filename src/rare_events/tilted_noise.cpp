#include "rare_events/tilted_noise.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/messages.hpp"
#include "core/stop.hpp"
#include "rare_events/band_cells.hpp"
#include "rare_events/tilts.hpp"
#include "sampler/weights.hpp"

namespace cwswarm {
namespace {

/// The share of plain realizations. No weight exceeds its inverse.
constexpr double plain_share = 0.125;

/// The share of the tilts of power, where the others are sources. They catch what the list lacks.
constexpr double power_share = 0.1;

/// How often each cell is tilted. A correlated background raises the largest variance of the low
/// cells, which then hold most of the tail. How much depends on the statistic and the level, so
/// several guesses are mixed.
std::vector<double> cell_shares(const std::vector<CellNoise>& cells) {
  constexpr std::array exponents{0.0, 4.0, 15.0};
  Eigen::ArrayXd largest(cells.size());
  std::ranges::transform(cells, largest.begin(), [](const CellNoise& cell) {
    return std::max(1.0, cell.variances().maxCoeff());
  });
  Eigen::ArrayXd shares = Eigen::ArrayXd::Zero(largest.size());
  for (const double exponent : exponents) {
    const Eigen::ArrayXd guess = (exponent * (1 - largest.maxCoeff() / largest)).exp();
    shares += guess / (guess.sum() * exponents.size());
  }
  return {shares.begin(), shares.end()};
}

/// A Bayes factor's false alarms follow its prior, which is uniform in the log of the frequency.
/// Half of the shares are kept, since they are those of a correlated background.
std::vector<double> toward_low_frequencies(std::vector<double> shares, const FrequencyGrid& grid,
                                           std::span<const BinRange> cells) {
  std::vector<double> widths;
  for (const BinRange& bins : cells)
    widths.push_back(static_cast<double>(bins.count) /
                     grid.frequency_hz(bins.first + bins.count / 2));
  const double total = std::accumulate(widths.begin(), widths.end(), 0.0);
  for (std::size_t c = 0; c < shares.size(); ++c) shares[c] = (shares[c] + widths[c] / total) / 2;
  return shares;
}

}  // namespace

class TiltedNoise::Cells {
  struct CellTilts {
    std::unique_ptr<Tilts> power;
    std::unique_ptr<Tilts> sources;  ///< null for a shape without them
  };

  /// All the tilts for one statistic.
  struct Mixture {
    std::vector<double> shares;  ///< how often each cell is tilted
    TiltPlan plan;
    std::vector<CellTilts> tilts;  ///< by cell, made when first needed
  };

 public:
  Cells(ArraySpectrum& data, std::optional<SkyPosition> target)
      : data_(data), target_(target), bins_(band_cells(data)) {
    for (const BinRange& bins : bins_) {
      heed_stop();
      cells_.emplace_back(data, bins.first + bins.count / 2);
    }
  }

  double run(Statistic statistic, RandomKey key, const Search& search) {
    Mixture& mixture = mixture_for(statistic);
    RandomStream random(key, Purpose::tilt, 1);
    data_.set_noise(key);
    std::optional<std::size_t> tilted;
    Eigen::VectorXd imposed;
    if (random.uniform() >= plain_share) {
      tilted = index_at<double>(mixture.shares, random.uniform());
      const CellTilts& own = tilts(mixture, *tilted);
      imposed =
          (own.sources && random.uniform() >= power_share ? own.sources : own.power)->draw(random);
      cells_[*tilted].impose(data_, imposed);
    }
    const std::size_t found =
        std::ranges::upper_bound(bins_, search(), {}, &BinRange::end) - bins_.begin();
    const std::size_t first = found - std::min<std::size_t>(found, 1);
    const std::size_t last = std::min(found + 1, cells_.size() - 1);
    if (tilted && (*tilted < first || *tilted > last))
      return -std::numeric_limits<double>::infinity();

    std::vector<double> log_densities{std::log(plain_share)};
    for (std::size_t c = first; c <= last; ++c) {
      const Eigen::VectorXd deviates =
          c == tilted
              ? imposed
              : cells_[c].deviates(data_, unit_deviates(cells_[c].variances().size(), random));
      const CellTilts& own = tilts(mixture, c);
      const double chosen = (1 - plain_share) * mixture.shares[c];
      log_densities.push_back(std::log(chosen * (own.sources ? power_share : 1)) +
                              own.power->log_ratio(deviates));
      if (!own.sources) continue;
      log_densities.push_back(std::log(chosen * (1 - power_share)) +
                              own.sources->log_ratio(deviates));
    }
    return -log_mean_exp(log_densities) - std::log(static_cast<double>(log_densities.size()));
  }

 private:
  Mixture& mixture_for(Statistic statistic) {
    if (const auto made = mixtures_.find(statistic); made != mixtures_.end()) return made->second;
    std::vector<double> shares = cell_shares(cells_);
    if (info(statistic).is_bayes_factor)
      shares = toward_low_frequencies(shares, data_.grid(), bins_);
    // Neighbours hold nearly the same noise.
    const double cells =
        std::max(1.0, 0.4 / std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0));
    TiltPlan plan(info(statistic).tail_shape.value(), data_, target_, cells,
                  cells_[index_at<double>(shares, 0.5)]);
    return mixtures_
        .emplace(statistic, Mixture{shares, std::move(plan), std::vector<CellTilts>(cells_.size())})
        .first->second;
  }

  const CellTilts& tilts(Mixture& mixture, std::size_t cell) const {
    CellTilts& own = mixture.tilts[cell];
    if (own.power) return own;
    const TiltPlan& plan = mixture.plan;
    own.power = make_power_tilts(plan, cells_[cell]);
    if (plan.shape() == TailShape::earth_term) own.sources = make_earth_tilts(plan, cells_[cell]);
    if (plan.shape() == TailShape::both_terms) own.sources = make_source_tilts(plan, cells_[cell]);
    return own;
  }

  ArraySpectrum& data_;
  std::optional<SkyPosition> target_;
  std::vector<BinRange> bins_;
  std::vector<CellNoise> cells_;
  std::map<Statistic, Mixture> mixtures_;
};

void check_tilts_suit(const BinaryPrior& prior, Spectrum& array) {
  // A source that rises out of the noise has an S/N near 7.
  constexpr double faint_snr = 4;
  constexpr double loud_snr = 15;
  const FrequencyGrid& grid = array.grid();
  double most_snr_per_h0 = 0;
  for (std::size_t bin = 0; bin < grid.count; bin += grid.coarse_stride()) {
    double squares = 0;
    for (const Projection& pulsar : slice_at(array, bin))
      squares += (std::pow(pulsar.metric.major, 2) + std::pow(pulsar.metric.minor, 2)) / 2;
    // Over directions, orientations and pulsar phases, the mean square is 16/15 of this one.
    most_snr_per_h0 =
        std::max(most_snr_per_h0, std::sqrt(squares) / (two_pi * grid.frequency_hz(bin)));
  }
  if (prior.h0.low * most_snr_per_h0 <= faint_snr && prior.h0.high * most_snr_per_h0 >= loud_snr)
    return;
  throw InputError(fmt::format(
      "`importance-sampling` cannot be trusted for `statistic bayes` with `prior-h0 {:g},{:g}`: "
      "its false alarms then do not look like one source that is just detectable. For this array "
      "the prior must start below {:.2g} and end above {:.2g}"_msg,
      prior.h0.low, prior.h0.high, faint_snr / most_snr_per_h0, loud_snr / most_snr_per_h0));
}

TiltedNoise::TiltedNoise(ArraySpectrum& data, std::optional<SkyPosition> target)
    : cells_(std::make_unique<Cells>(data, target)) {}

TiltedNoise::~TiltedNoise() = default;

double TiltedNoise::run(Statistic statistic, RandomKey key, const Search& search) {
  return cells_->run(statistic, key, search);
}

}  // namespace cwswarm
