#include "statistics/sky_posterior.hpp"

#include <algorithm>
#include <cmath>

#include "likelihood/coherent.hpp"
#include "products/slice_table.hpp"
#include "search/bin_bounds.hpp"
#include "search/tuning.hpp"
#include "spectrum/leak_free_spectrum.hpp"
#include "statistics/searcher.hpp"
#include "statistics/sky_moves.hpp"

namespace cwswarm {
namespace {

/// The bins that can hold any of the posterior: those from the first to the last whose bound comes
/// near the best fit. A fit that is worse by this margin has under 1e-43 of the likelihood.
BinRange plausible_bins(Spectrum& spectrum, const Candidate& best) {
  constexpr double margin = 200;
  const std::span<const double> power = spectrum.power();
  const double chi_square = incoherent_power(slice_at(spectrum, best.bin)) - best.value;
  std::size_t first = best.bin;
  std::size_t last = best.bin;
  for (std::size_t bin = 0; bin < power.size(); ++bin) {
    if (power[bin] < power[best.bin] - chi_square - margin) continue;
    first = std::min(first, bin);
    last = std::max(last, bin);
  }
  return {first, last - first + 1};
}

/// The chi-square of sources when the noise is taken to be louder than it is, by 1 / sqrt(inverse
/// temperature). Each inverse temperature is a true likelihood, so the samples stay near the source
/// all the way to 1.
///
/// It works in axes with the best fit on their equator, far from the poles of the coordinates.
class SoftenedChiSquare {
 public:
  SoftenedChiSquare(Statistic likelihood, Spectrum& spectrum, const Candidate& best)
      : spectrum_(spectrum),
        axes_(sky_frame(best.source.position)),
        bins_(plausible_bins(spectrum, best)),
        problem_{.terms = info(likelihood).sky_map_likelihood.value(),
                 .isotropic = spectrum.is_isotropic()} {
    for (const Pulsar& pulsar : spectrum.pulsars()) {
      const Vector3 direction = unit_vector(pulsar.position);
      pulsars_.push_back({static_cast<float>(dot(direction, axes_.direction)),
                          static_cast<float>(dot(direction, axes_.east)),
                          static_cast<float>(dot(direction, axes_.north))});
    }
  }

  [[nodiscard]] BinRange bins() const { return bins_; }

  void set_inverse_temperature(double inverse_temperature) {
    table_.reset(spectrum_, std::sqrt(inverse_temperature));
    t_for_unit_strain_.clear();
    const std::size_t stride = sweep_stride(spectrum_.grid(), bins_.count, 1);
    for (std::size_t bin = bins_.first; bin < bins_.end(); ++bin) {
      const double unit_s = table_.amplitude_unit_s(table_.row_of(bin, stride));
      t_for_unit_strain_.push_back(
          static_cast<float>(two_pi * spectrum_.grid().frequency_hz(bin) * unit_s));
    }
    problem_.pulsars = pulsars_;
    problem_.data = table_.data();
  }

  void operator()(std::span<const SourceBlock> sources, std::span<float> chi_squares) {
    blocks_.resize(sources.size());
    place_sources(sources, t_for_unit_strain_, blocks_);
    descend(problem_, blocks_, 0);
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      std::copy_n(blocks_[b].fields[Particle::chi_square].begin(), block_size,
                  &chi_squares[b * block_size]);
    }
  }

  void add_directions(std::span<const SourceBlock> sources, std::vector<Vector3>& directions) {
    place_sources(sources, t_for_unit_strain_, blocks_);
    for (const ParticleBlock& block : blocks_) {
      for (std::size_t lane = 0; lane < block_size; ++lane) {
        directions.push_back(block.fields[Particle::direction_x][lane] * axes_.direction +
                             block.fields[Particle::direction_y][lane] * axes_.east +
                             block.fields[Particle::direction_z][lane] * axes_.north);
      }
    }
  }

 private:
  Spectrum& spectrum_;
  SkyFrame axes_;
  BinRange bins_;
  Problem problem_;
  std::vector<std::array<float, 3>> pulsars_;
  SliceTable table_;
  std::vector<float> t_for_unit_strain_;
  std::vector<ParticleBlock> blocks_;
};

SkyMoves::Box prior_box(std::size_t table_rows, const SkyPosteriorSettings& settings) {
  return {{{0, 1},
           {0, 1},
           {0, 1},
           {-1, 1},
           {-1, 1},
           {static_cast<float>(std::log(settings.h0_min)),
            static_cast<float>(std::log(settings.h0_max))},
           {0, std::nextafter(static_cast<float>(table_rows), 0.0F)}}};
}

}  // namespace

SkyMap sky_posterior(Statistic likelihood, Spectrum& data, const SkyPosteriorSettings& settings,
                     RandomKey key) {
  LeakFreeSpectrum spectrum(data);
  const Candidate best = Searcher(spectrum, {.effort = tuning::sky_map::first_search_effort})
                             .maximise(likelihood, spectrum, key);
  SoftenedChiSquare softened(likelihood, spectrum, best);
  const std::span<const double> power =
      spectrum.power().subspan(softened.bins().first, softened.bins().count);
  const double highest = *std::max_element(power.begin(), power.end());
  // The likelihood is exp((power - chi-square) / 2). The first factor is known in every bin, so the
  // samples follow it from the start, and only the chi-square is brought in by steps.
  std::vector<float> shortfalls;
  for (const double value : power) shortfalls.push_back(static_cast<float>(highest - value));
  const SkyPopulation::ChiSquare chi_square = [&](std::span<const SourceBlock> sources,
                                                  std::span<float> chi_squares) {
    softened(sources, chi_squares);
    for (std::size_t i = 0; i < chi_squares.size(); ++i) {
      const auto table_row = static_cast<std::size_t>(
          sources[i / block_size].fields[SourceBlock::table_row][i % block_size]);
      chi_squares[i] += shortfalls[table_row];
    }
  };

  RandomStream random(key, Purpose::sky_map);
  SkyMoves moves(prior_box(shortfalls.size(), settings), random);
  SkyPopulation population = moves.start(
      static_cast<std::size_t>(std::max(16.0, tuning::sky_map::blocks * settings.effort)),
      shortfalls);
  const int moves_per_step = info(likelihood).sky_map_likelihood == PulsarTerms::left_out
                                 ? tuning::sky_map::earth_term_moves_per_step
                                 : tuning::sky_map::moves_per_step;
  for (double inverse_temperature = 0; inverse_temperature < 1;) {
    inverse_temperature =
        inverse_temperature == 0
            ? 1 / (1 + highest)
            : std::min({1.0, tuning::sky_map::inverse_temperature_factor * inverse_temperature,
                        inverse_temperature + tuning::sky_map::inverse_temperature_step});
    softened.set_inverse_temperature(inverse_temperature);
    population.change_to(chi_square, random);
    for (int move = 0; move < moves_per_step; ++move) population.move(moves, chi_square);
  }

  const int moves_between = moves_per_step * 5 / 8;
  std::vector<Vector3> directions;
  double moves_made = 0;
  for (int collection = 0; collection < tuning::sky_map::collections; ++collection) {
    for (int move = 0; move < moves_between; ++move)
      moves_made += population.move(moves, chi_square);
    softened.add_directions(population.samples(), directions);
  }
  const double independent = std::min<double>(tuning::sky_map::collections,
                                              1 + moves_made / tuning::sky_map::moves_to_forget);
  return sky_map_from_samples(directions, independent * static_cast<double>(directions.size()) /
                                              tuning::sky_map::collections);
}

}  // namespace cwswarm
