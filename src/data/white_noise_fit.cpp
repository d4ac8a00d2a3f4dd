#include "data/white_noise_fit.hpp"

#include <cmath>

#include "campaign/fields.hpp"
#include "campaign/noise_names.hpp"
#include "data/noise_reading.hpp"
#include "noise/noise_model.hpp"
#include "run/phase_progress.hpp"

namespace cwswarm {
namespace {

/// The likelihood chooses how to read the files only afterwards, under the fitted white noise.
WhiteFit white_noise_of(const ArrayModel& model, std::size_t j) {
  TimedPulsar pulsar = model.timing().pulsars[j];
  pulsar.added_columns = model.added_columns[j];
  if (has_open_slope(model, pulsar)) flip_doubtful_slopes(pulsar);
  const FrequencyGrid& grid = model.array.grid;
  WhiteFitSettings settings{model.timing_models[j], grid.frequency_hz(grid.count - 1)};
  const double temponest = NoiseReading{temponest_dm_scale}.dm_scale_of(pulsar);
  if (has_open_dm_unit(model, pulsar)) settings.dm_scales = {temponest, 1};
  if (*model.data.content().origin.read.dm_unit == DmUnit::temponest)
    settings.dm_scales = {temponest};
  return fit_white_noise(pulsar, settings);
}

}  // namespace

std::vector<WhiteFit> white_noise_fits(const ArrayModel& model, const Executor& executor,
                                       const RunControl& control, std::span<const double> costs) {
  if (!model.free_noise.fits_white_noise) return {};
  const auto work = [&](std::size_t j, std::size_t /*worker*/) {
    return white_noise_of(model, j).packed();
  };
  std::vector<WhiteFit> fits;
  for (const std::vector<double>& numbers :
       share_with_progress(executor, "fitting the white noise", costs.size(), work, control, costs))
    fits.push_back(WhiteFit::unpacked(numbers));
  return fits;
}

void describe_white_noise(const ArrayModel& model, const std::vector<WhiteFit>& fits,
                          InputSummary& input, std::vector<FixedDataset>& fixed) {
  if (fits.empty()) return;
  std::vector<double> outlier_pulsars;
  std::vector<OutlierSummary> outliers;
  for (std::size_t j = 0; j < fits.size(); ++j) {
    const TimedPulsar& pulsar = model.timing().pulsars[j];
    const WhiteFit& fit = fits[j];
    WhiteNoiseSummary& white = input.pulsars[j].white_noise.emplace();
    white = {fit.scale, fit.added_s, fit.ecorr_scale};
    for (const Outlier& one : fit.outliers) {
      white.outliers.push_back({one.row, pulsar.times_s[one.row] / day_s, one.residual_s,
                                one.residual_s / std::sqrt(fit.variance_s2(pulsar, one.row))});
      outliers.push_back(white.outliers.back());
      outlier_pulsars.push_back(static_cast<double>(j));
    }
    if (fit.is_noise_free) {
      input.pulsars[j].notes.emplace_back(
          "the residuals scatter by less than a tenth of their uncertainties, as if they had no "
          "noise, so the uncertainties are taken as stated");
    }
  }
  const auto add = [&fixed](const char* path, const char* units, const auto& items, auto member) {
    fixed.push_back(dataset_over(path, units, items, [member](const auto& item) {
      return static_cast<double>(item.*member);
    }));
  };
  add(dataset::white_scale, "1", fits, &WhiteFit::scale);
  add(dataset::white_added, "s", fits, &WhiteFit::added_s);
  add(dataset::ecorr_scale, "1", fits, &WhiteFit::ecorr_scale);
  if (outliers.empty()) return;
  fixed.push_back({dataset::outlier_pulsar, "1", outlier_pulsars});
  add(dataset::outlier_row, "1", outliers, &OutlierSummary::row);
  add(dataset::outlier_mjd, "d", outliers, &OutlierSummary::mjd);
  add(dataset::outlier_residual, "s", outliers, &OutlierSummary::residual_s);
  add(dataset::outlier_sigmas, "1", outliers, &OutlierSummary::sigmas);
}

}  // namespace cwswarm
