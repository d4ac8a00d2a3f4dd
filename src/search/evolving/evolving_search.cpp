#include "search/evolving/evolving_search.hpp"

#include <algorithm>
#include <limits>

#include "likelihood/likelihood.hpp"
#include "likelihood/plain_likelihood.hpp"
#include "search/evolving/chirp_scan.hpp"
#include "search/evolving/evolving_tuning.hpp"
#include "search/evolving/mass_interval.hpp"
#include "search/evolving/maxima.hpp"
#include "search/sky/sky_spread.hpp"
#include "search/steady_search.hpp"

namespace cwswarm {
namespace {

Candidate evolving_candidate(const WidebandData& data, const Spectrum& spectrum,
                             const Source& source, WaveFit& fit) {
  Candidate candidate{.bin = spectrum.grid().nearest_bin(source.frequency_hz),
                      .source = source,
                      .h0_is_constrained = true};
  for (const PlainShare& share :
       plain_shares(evolving_model(), data, spectrum.pulsars(), source, fit)) {
    candidate.value += share.value;
    candidate.pulsar_shares.push_back(share.value);
    candidate.phases_rad.push_back(share.phase_rad);
  }
  return candidate;
}

std::size_t at_least_one(double count) { return static_cast<std::size_t>(std::max(1.0, count)); }

}  // namespace

class EvolvingSearch::State {
 public:
  State(Spectrum& spectrum, const SearcherSettings& settings)
      : settings_(settings),
        likelihood_(evolving_model(), spectrum, Likelihood::Detail::as_searched),
        array_(likelihood_.products()),
        expansions_(array_),
        ascent_(array_, expansions_),
        scan_(array_),
        plain_fit_(array_.wideband().basis, SinusoidBasis::margin),
        steady_(spectrum, settings),
        spread_(spectrum.pulsars(), typical_sensitivities(spectrum, spectrum.grid().all()),
                {tuning::evolving::near_pulsars, tuning::evolving::near_antipodes}) {}

  Candidate maximise(Spectrum& spectrum, BinRange bins, std::size_t run, RandomStream& random) {
    namespace tuned = tuning::evolving;
    load(spectrum);
    const evolving::Terrain terrain{limits_of(spectrum.grid(), bins),
                                    settings_.fixed_position.has_value()};
    const Binary steady = steady_maximum(spectrum, bins, run, random);
    evolving::Maxima maxima = explore(terrain, steady, run, random);
    std::vector<evolving::Climber> others = maxima.list();
    const Tempering precise = coldest(scan_.power(), true);
    maxima.refine(precise, tuned::finalists,
                  tuned::final_margin + tuned::final_share * scan_.power());
    std::vector<evolving::Climber> finalists = maxima.list();
    if (settings_.max_chirp_mass_msun == 0) {
      finalists.push_back({steady});
      finalists = on_bins(finalists, spectrum.grid(), bins);
    }

    // The plain value decides. Nearly always it confirms the first, and the others need no look.
    Candidate best{.value = -std::numeric_limits<double>::infinity()};
    const evolving::Climber* winner = &finalists.front();
    for (const evolving::Climber& finalist : finalists) {
      constexpr double kernel_error = 0.05;
      if (finalist.value / precise.inverse_temperature < best.value + kernel_error &&
          &finalist != winner)
        break;
      Candidate candidate = candidate_of(spectrum, finalist.binary);
      if (&finalist != winner && !(candidate.value > best.value)) continue;
      best = std::move(candidate);
      winner = &finalist;
    }
    if (!settings_.intervals) return best;
    best.steady_value = best.value;
    best.chirp_mass_low_msun = 0;
    if (settings_.max_chirp_mass_msun == 0) return best;
    others.push_back({.binary = steady, .value = -std::numeric_limits<double>::infinity()});
    const evolving::MassInterval interval =
        mass_interval(*winner, others, ascent_, terrain, precise, array_.span_s());
    best.steady_value = std::min(interval.steady_value / precise.inverse_temperature, best.value);
    best.chirp_mass_low_msun = interval.low_msun;
    best.chirp_mass_high_msun = interval.high_msun;
    return best;
  }

  std::vector<double> sky_profile(Spectrum& spectrum, const Candidate& found,
                                  std::span<const SkyPosition> positions) {
    load(spectrum);
    const Source& source = found.source;
    const Binary best = binary_of(source, array_.span_s());
    const evolving::Terrain terrain{at_frequency(source.frequency_hz, source.chirp_mass_msun), true,
                                    true};
    const double power = std::max(found.value, 1.0);
    std::vector<double> values;
    for (const SkyPosition& position : positions) {
      RandomStream random({}, Purpose::search, values.size());
      evolving::Climber top{.value = -std::numeric_limits<double>::infinity()};
      for (const double scatter : tuning::evolving::profile_scatters) {
        evolving::Climber climber{
            evolving::placed_at(sky_frame(position), best, scatter, array_, random)};
        ascent_.climb(climber, terrain, tempered(power), tuning::evolving::second_steps);
        if (scatter == 0 || climber.value > top.value) top = climber;
      }
      top.restart();
      ascent_.climb(top, terrain, coldest(power, false), tuning::evolving::second_steps);
      values.push_back(std::max(top.value, 0.0) / coldest(power, false).inverse_temperature);
    }
    return values;
  }

 private:
  void load(Spectrum& spectrum) {
    likelihood_.load(spectrum);
    expansions_.clear();
  }

  static Tempering tempered(double power) {
    return {.inverse_temperature = std::min(1.0, tuning::evolving::tempered_power / power),
            .extra_spread_rad = free_phases,
            .precise = false,
            .power = power};
  }

  static Tempering coldest(double power, bool precise) {
    return {std::min(1.0, most_resolved_power / power), free_phases, precise, power};
  }

  [[nodiscard]] evolving::ChirpLimits at_frequency(double frequency_hz, double mass_msun) const {
    return {frequency_hz, frequency_hz, array_.wideband().basis.highest_hz, mass_msun,
            array_.span_s()};
  }

  [[nodiscard]] evolving::ChirpLimits limits_of(const FrequencyGrid& grid, BinRange bins) const {
    const double beyond_hz = 0.499 * grid.step_hz;
    return {grid.frequency_hz(bins.first) - (bins.first > 0 ? beyond_hz : 0),
            grid.frequency_hz(bins.end() - 1) + (bins.end() < grid.count ? beyond_hz : 0),
            array_.wideband().basis.highest_hz, settings_.max_chirp_mass_msun, array_.span_s()};
  }

  /// That of `marginal`, whose search is the better one for a binary that does not evolve.
  Binary steady_maximum(Spectrum& spectrum, BinRange bins, std::size_t run, RandomStream& random) {
    bounds_.set_to_power(spectrum, bins);
    const TrialWave wave = steady_.by_swarm(PulsarTerms::averaged, spectrum, bounds_, run, random);
    return {sky_frame(wave.position), {spectrum.grid().frequency_hz(wave.bin), 0}, wave.amplitudes};
  }

  std::vector<SkyFrame> positions(std::size_t first, std::size_t count) const {
    std::vector<SkyFrame> frames;
    for (std::size_t n = first; n < first + count; ++n) {
      frames.push_back(settings_.fixed_position ? sky_frame(*settings_.fixed_position)
                                                : spread_.position(n));
    }
    return frames;
  }

  /// Ends with the likelihood at its lowest temperature.
  evolving::Maxima explore(const evolving::Terrain& terrain, const Binary& steady, std::size_t run,
                           RandomStream& random) {
    namespace tuned = tuning::evolving;
    const double effort = settings_.particles > 0 ? static_cast<double>(settings_.particles) /
                                                        (tuned::scan_starts + tuned::random_starts)
                                                  : settings_.effort;
    const std::size_t sky_points =
        terrain.fixed_sky ? 1 : at_least_one(tuned::sky_points * std::sqrt(effort));
    scan_.run(expansions_.steady_family(), terrain.limits, positions(run * sky_points, sky_points),
              tuned::scanned_share * effort);

    const double power = scan_.power();
    const Tempering tempering = tempered(power);
    const double band_cycles =
        (terrain.limits.high_hz() - terrain.limits.low_hz()) * array_.span_s();
    const double band_factor =
        std::max(tuned::least_band_factor, std::sqrt(band_cycles / tuned::usual_band_cycles));
    const bool loud = power > tuned::loud_power;
    const std::size_t remembered = at_least_one(tuned::remembered * std::sqrt(effort));
    const int last_steps =
        settings_.iterations > 0 ? static_cast<int>(settings_.iterations) : tuned::last_steps;
    evolving::Maxima maxima(array_, ascent_, terrain, tempering, remembered, last_steps);
    maxima.climb_from({steady});
    maxima.climb_from(scan_.best_starts(at_least_one(tuned::scan_starts * effort * band_factor)));

    std::vector<Binary> starts;
    const double random_starts = tuned::random_starts * (loud ? tuned::loud_starts_factor : 1);
    for (const SkyFrame& sky :
         positions(random.bits() >> 44U, at_least_one(random_starts * effort)))
      starts.push_back(scan_.random_start(sky, random));
    maxima.climb_from(starts);

    const auto breed = [&](int generations) {
      for (int n = 0; n < generations; ++n)
        maxima.breed(at_least_one(tuned::offspring * effort), random);
    };
    breed(loud ? tuned::loud_generations : tuned::generations);
    if (tempering.inverse_temperature < 1) {
      maxima.refine(coldest(power, false), remembered, tuned::tempered_margin);
      maxima.climb_from({steady});
      breed(tuned::untempered_generations);
    }
    return maxima;
  }

  /// The steady maxima at the bins on either side of each, highest first.
  std::vector<evolving::Climber> on_bins(const std::vector<evolving::Climber>& maxima,
                                         const FrequencyGrid& grid, BinRange bins) {
    std::vector<evolving::Climber> moved;
    for (const evolving::Climber& maximum : maxima) {
      for (const double side : {-0.499, 0.499}) {
        const std::size_t bin =
            std::clamp(grid.nearest_bin(maximum.binary.chirp.frequency_hz + side * grid.step_hz),
                       bins.first, bins.end() - 1);
        ascent_.climb(
            moved.emplace_back(evolving::Climber{maximum.binary}),
            {at_frequency(grid.frequency_hz(bin), 0), settings_.fixed_position.has_value()},
            coldest(scan_.power(), true), 2 * tuning::evolving::last_steps);
      }
    }
    std::ranges::stable_sort(moved, std::greater(), &evolving::Climber::value);
    return moved;
  }

  Candidate candidate_of(const Spectrum& spectrum, const Binary& binary) {
    Source source =
        source_of(binary, settings_.fixed_position.value_or(sky_position(binary.sky.direction)),
                  array_.span_s());
    source.chirp_mass_msun = std::min(source.chirp_mass_msun, settings_.max_chirp_mass_msun);
    return evolving_candidate(array_.wideband(), spectrum, source, plain_fit_);
  }

  SearcherSettings settings_;
  Likelihood likelihood_;
  ArrayProducts& array_;
  evolving::ExpansionStore expansions_;
  evolving::Ascent ascent_;
  evolving::ChirpScan scan_;
  WaveFit plain_fit_;
  SteadySearch steady_;
  BinBounds bounds_;
  SkySpread spread_;
};

EvolvingSearch::EvolvingSearch(Spectrum& spectrum, const SearcherSettings& settings)
    : state_(std::make_unique<State>(spectrum, settings)) {}

EvolvingSearch::~EvolvingSearch() = default;

Candidate EvolvingSearch::maximise(Spectrum& spectrum, BinRange bins, std::size_t run,
                                   RandomStream& random) {
  return state_->maximise(spectrum, bins, run, random);
}

std::vector<double> EvolvingSearch::sky_profile(Spectrum& spectrum, const Candidate& found,
                                                std::span<const SkyPosition> positions) {
  return state_->sky_profile(spectrum, found, positions);
}

double evolving_value(Spectrum& spectrum, const Source& source) {
  const WidebandData data = spectrum.wideband();
  if (!basis_holds(data.basis, chirp_of(source))) return not_known;
  WaveFit fit(data.basis, SinusoidBasis::margin);
  return evolving_candidate(data, spectrum, source, fit).value;
}

}  // namespace cwswarm
