#include "tasks/posterior/noise_to_sample.hpp"

#include "data/band_coverage.hpp"
#include "noise_fit/amplitude_posterior.hpp"
#include "noise_fit/array_noise_fit.hpp"

namespace cwswarm {

SampledNoise fitted_noise(const ArrayModel& model, const PreparedArray& prepared,
                          FreeNoiseParameters free) {
  const std::shared_ptr<const ArrayNoiseFit>& fit = prepared.noise_fit;
  SampledNoise noise{.free = free, .grid = {fit, &fit->grid}, .scales = fit->white_scales};
  if (model.free_noise.is_correlated) noise.correlation.emplace(model.array.pulsars);
  const std::unique_ptr<ArraySpectrum> data = prepared.spectrum->fork();
  for (std::size_t j = 0; j < fit->tables.size(); ++j) {
    noise.pulsars.push_back(std::make_shared<ReducedPulsar>(data->free_noise(j)));
    noise.tables.emplace_back(fit, &fit->tables[j]);
  }
  return noise;
}

SampledNoise chain_noise(const ArrayModel& model, const PreparedArray& prepared) {
  const FreeNoiseModel& free_noise = model.free_noise;
  SampledNoise noise{.scales = std::vector(free_noise.laws.size(), 1.0)};
  NoiseGrid grid;
  if (model.has_free_common_process()) {
    const PowerLawShape median = prepared.assumed_noise.front().back();
    noise.free.common_amplitude = std::ranges::any_of(
        free_noise.chain_offsets,
        [](const auto& draw) { return draw.front().back().log10_amplitude != 0; });
    grid.common_components = std::min(leading_common_components(model),
                                      prepared.spectrum->free_noise(0).per_year.back().size());
    grid.log10_common = noise.free.common_amplitude ? AmplitudePosterior::nodes()
                                                    : std::vector{median.log10_amplitude};
    grid.indices = {{median.gamma, std::min(median.log10_amplitude + 1, grid.log10_common.back())}};
  }
  if (free_noise.is_correlated) noise.correlation.emplace(model.array.pulsars);
  noise.grid = std::make_shared<NoiseGrid>(grid);
  for (std::size_t j = 0; j < free_noise.laws.size(); ++j) {
    const std::vector<PowerLaw>& laws = model.timing().pulsars[j].power_laws;
    std::vector<std::optional<PowerLawShape>> fixed(free_noise.laws[j].size());
    grid.has_red_noise = false;
    for (std::size_t k = 0; k < fixed.size() && free_noise.laws[j][k] < laws.size(); ++k) {
      const bool is_red = laws[free_noise.laws[j][k]].name == "red" && !grid.has_red_noise;
      grid.has_red_noise |= is_red;
      if (!is_red) fixed[k] = prepared.assumed_noise[j][k];
    }
    noise.free.red_noise |= grid.has_red_noise;
    noise.pulsars.push_back(
        std::make_shared<ReducedPulsar>(with_fixed_laws(prepared.spectrum->free_noise(j), fixed)));
    noise.tables.push_back(std::make_shared<NoiseTable>(*noise.pulsars.back(), grid));
  }
  return noise;
}

}  // namespace cwswarm
