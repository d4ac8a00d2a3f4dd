#include "posterior/sampler.hpp"

#include "core/stop.hpp"
#include "posterior/background_tempering.hpp"
#include "posterior/tied_phase.hpp"
#include "posterior/tuning.hpp"

namespace cwswarm {
namespace {

/// One population on its way from the prior to the posterior.
class Annealing {
 public:
  Annealing(const BinarySpace& space, BinaryLikelihood& likelihood, const Workload& work,
            double first_inverse_temperature, RandomStream& random)
      : space_(space),
        likelihood_(likelihood),
        moves_(work.moves),
        random_(random),
        proposals_(space, random),
        population_(space.start(work.samples,
                                tuning::posterior::knee_snr / std::sqrt(first_inverse_temperature),
                                random)) {}

  /// Adds to the log of the evidence, which ends at minus infinity if no sample is left.
  void step_to(const Tempering& tempering) {
    if (std::isinf(log_evidence_)) return;
    tempering_ = tempering;
    proposals_.expect_snr_below(
        2 * (tuning::posterior::knee_snr / std::sqrt(tempering.inverse_temperature) +
             std::sqrt(tempering.power)));
    log_evidence_ += population_.change_to(chi_square_, random_);
    if (!std::isinf(log_evidence_)) mix(moves_);
  }

  void follow_fringes() {
    proposals_.follow_fringes();
    moves_ *= 2;
  }

  /// Twice the highest log-likelihood ratio so far, under the present softening.
  [[nodiscard]] double highest_value() const {
    double highest = -std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < population_.samples().size(); ++i) {
      highest = std::max(highest, -population_.chi_squares()[i] -
                                      2 * std::log(BinarySpace::favour(population_.samples()[i])));
    }
    return highest;
  }

  /// `background` is null for independent pulsars.
  SamplerRun conclude(std::size_t draws, SubbandBackground* background, std::size_t pulsars,
                      std::size_t background_steps) {
    if (std::isinf(log_evidence_)) {
      return {.log_bayes_factor = log_evidence_,
              .draws = std::vector<WeightedDraw>(draws),
              .independent_log_bayes_factor = log_evidence_};
    }
    std::vector<BinaryPoint> points = at_least(draws);
    const std::vector<double> equal(points.size());
    if (background == nullptr) return weighted(points, equal, draws);
    const double independent = weighted(points, equal, 0).log_bayes_factor;
    BackgroundTempering tempering(
        {space_, likelihood_, chi_square_, proposals_, random_, tempering_.power}, *background,
        pulsars, std::move(points));
    const double spread = tempering.spread();
    const std::vector<double> log_weights = tempering.run(background_steps);
    SamplerRun run = weighted(tempering.points(), log_weights, draws);
    run.independent_log_bayes_factor = independent;
    run.background_spread = spread;
    return run;
  }

 private:
  /// The population, again and again with moves between.
  std::vector<BinaryPoint> at_least(std::size_t count) {
    std::vector<BinaryPoint> points;
    while (points.size() < count) {
      // Small populations are where little is at stake, so their draws may be more alike.
      if (!points.empty())
        mix(moves_ * std::min(1.0, 2 * static_cast<double>(population_.samples().size()) /
                                       static_cast<double>(count)));
      std::ranges::copy(population_.samples(), std::back_inserter(points));
    }
    return points;
  }

  /// Weights the samples back to the true prior, and keeps the first `draws`.
  [[nodiscard]] SamplerRun weighted(std::span<const BinaryPoint> points,
                                    std::span<const double> log_weights, std::size_t draws) const {
    const double highest = std::ranges::max(log_weights);
    SamplerRun run;
    double all_weights = 0;
    double kept_weights = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double weight = std::exp(log_weights[i] - highest) / BinarySpace::favour(points[i]);
      all_weights += weight;
      if (i >= draws) continue;
      run.draws.push_back({space_.source_at(points[i]), weight});
      kept_weights += weight;
    }
    for (WeightedDraw& draw : run.draws) draw.weight /= kept_weights;
    run.log_bayes_factor =
        log_evidence_ + highest + std::log(all_weights / static_cast<double>(points.size()));
    return run;
  }

  void mix(double moves) {
    const double most_tries = moves * tuning::posterior::most_tries_per_move;
    double moved = 0;
    for (int tries = 0; moved < moves && tries < most_tries; ++tries) {
      heed_stop();
      moved += population_.move(proposals_, chi_square_);
    }
  }

  void set_chi_squares(std::span<const BinaryPoint> points, std::span<double> chi_squares) {
    binaries_.clear();
    places_.clear();
    for (std::size_t i = 0; i < points.size(); ++i) {
      chi_squares[i] = std::numeric_limits<double>::infinity();
      if (const std::optional<Binary> binary = space_.binary_at(points[i])) {
        binaries_.push_back(*binary);
        places_.push_back(i);
      }
    }
    log_ratios_.resize(binaries_.size());
    likelihood_.log_ratios(binaries_, tempering_, log_ratios_);
    for (std::size_t k = 0; k < places_.size(); ++k)
      chi_squares[places_[k]] =
          -2 * (log_ratios_[k] + std::log(BinarySpace::favour(points[places_[k]])));
  }

  const BinarySpace& space_;
  BinaryLikelihood& likelihood_;
  double moves_;
  RandomStream& random_;
  BinaryMoves proposals_;
  Population<BinaryPoint> population_;
  Population<BinaryPoint>::ChiSquare chi_square_ =
      std::bind_front(&Annealing::set_chi_squares, this);
  Tempering tempering_;
  double log_evidence_ = 0;

  std::vector<Binary> binaries_;
  std::vector<std::size_t> places_;
  std::vector<double> log_ratios_;
};

}  // namespace

PosteriorSampler::PosteriorSampler(Spectrum& spectrum, const BinaryPrior& prior,
                                   std::optional<SkyPosition> target)
    : prior_(prior),
      target_(target),
      array_(spectrum),
      fit_(array_.wideband().basis, SinusoidBasis::margin),
      likelihood_(prior.evolves ? make_chirp_likelihood(array_) : make_steady_likelihood(array_)) {}

void PosteriorSampler::load(Spectrum& spectrum) {
  array_.load(spectrum);
  subband_.reset();
}

BinarySpace PosteriorSampler::space_of(const Workload& work) {
  if (!subband_ || subband_->band_hz() != work.band_hz) {
    likelihood_->enter(subband_.emplace(array_, fit_, work.band_hz));
    subband_background_.reset();
  }
  return {prior_, subband_.value(), target_.value_or(work.centre), target_.has_value()};
}

double PosteriorSampler::power_in(const Workload& work) {
  return work.power + space_of(work).least_power();
}

std::vector<double> PosteriorSampler::blurs_rad(const Workload& work) const {
  double least_rad = free_phases;
  for (const ArrayPulsar& pulsar : array_.pulsars())
    least_rad = std::min(least_rad, phase_spread_rad_per_hz(pulsar.prior) * work.band_hz.low);
  if (least_rad > 2 * free_spread_rad) return {};
  // The data blur a phase too, by at least the inverse of their S/N.
  const double unnoticed_rad = std::hypot(least_rad, 2 / std::sqrt(work.power)) / 2;
  std::vector<double> blurs{free_spread_rad / 2};
  while (blurs.back() > unnoticed_rad)
    blurs.push_back(blurs.back() * tuning::posterior::blur_factor);
  blurs.back() = 0;
  return blurs;
}

SamplerRun PosteriorSampler::run(const Workload& work, std::size_t draws, RandomStream& random,
                                 const CorrelatedBackground* background) {
  namespace tuned = tuning::posterior;
  const BinarySpace space = space_of(work);
  const double power = work.power + space.least_power();
  const double sharpest = std::min(1.0, tuned::sharpest_power / power);
  const std::vector<double> blurs = blurs_rad(work);
  Tempering tempering{.inverse_temperature = std::min(1.0, tuned::first_power / power),
                      .blur_rad = blurs.empty() ? 0 : free_phases,
                      .precise = false,
                      .power = power};
  Annealing annealing(space, *likelihood_, work, tempering.inverse_temperature, random);
  constexpr double near_enough = 0.9;
  while (tempering.inverse_temperature < near_enough * sharpest) {
    annealing.step_to(tempering);
    tempering.inverse_temperature =
        std::max(tuned::inverse_temperature_factor * tempering.inverse_temperature,
                 tempering.inverse_temperature + tuned::power_step / power);
  }
  tempering.inverse_temperature = sharpest;
  tempering.precise = true;
  annealing.step_to(tempering);
  const double highest_value = annealing.highest_value();
  if (!blurs.empty()) annealing.follow_fringes();
  for (const double blur_rad : blurs) {
    tempering.blur_rad = blur_rad;
    annealing.step_to(tempering);
  }
  if (background != nullptr && !subband_background_)
    subband_background_.emplace(*background, fit_, array_.span_s(), work.band_hz, prior_.evolves);
  SamplerRun run = annealing.conclude(draws, subband_background_ ? &*subband_background_ : nullptr,
                                      array_.pulsars().size(), work.background_steps);
  run.highest_value = highest_value / sharpest;
  if (sharpest < 1) {
    // Each parameter's peak, and each pulsar phase's, narrows as the root of the inverse
    // temperature.
    const auto peaks = static_cast<double>(array_.pulsars().size() + BinaryPoint::field_count - 1);
    run.log_bayes_factor += (run.highest_value - highest_value + peaks * std::log(sharpest)) / 2;
  }
  return run;
}

std::vector<double> PosteriorSampler::draw_distances_kpc(std::span<const Source> sources,
                                                         std::span<const Workload> subbands,
                                                         RandomStream& random) {
  const std::size_t pulsars = array_.pulsars().size();
  std::vector<double> distances_kpc(sources.size() * pulsars);
  // In order of frequency, so that each subband is entered once.
  std::vector<std::size_t> order(sources.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return sources[i].frequency_hz; });
  for (const std::size_t i : order) {
    Source source = sources[i];
    while (subbands.size() > 1 && source.frequency_hz > subbands.front().band_hz.high)
      subbands = subbands.subspan(1);
    if (!prior_.evolves) source.chirp_mass_msun = 0;
    const double power = power_in(subbands.front());
    std::ranges::copy(
        likelihood_->draw_distances_kpc(binary_of(source, prior_.span_s), power, random),
        &distances_kpc[i * pulsars]);
  }
  return distances_kpc;
}

}  // namespace cwswarm
