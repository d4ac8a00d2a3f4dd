#include "campaign/vetting.hpp"

#include <algorithm>

#include "campaign/dataset_names.hpp"
#include "campaign/spectrum_view.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t most_peaks = 5;
constexpr std::size_t most_spectrum_parts = 1000;
constexpr std::size_t profile_point_count = 3072;

/// Several times the scatter of either statistic about a source that both have found.
constexpr double far_apart_rad = 20 * degree_rad;

bool is_searchable(Statistic statistic, const SearcherSettings& search, std::size_t pulsars) {
  try {
    check_searchable(statistic, search, pulsars);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::vector<Candidate> without_each_pulsar(Statistic statistic, const SearcherSettings& search,
                                           Spectrum& data, RandomKey key) {
  std::vector<Candidate> findings;
  const std::size_t pulsars = data.pulsars().size();
  if (!is_searchable(statistic, search, pulsars - 1)) return findings;
  for (std::size_t j = 0; j < pulsars; ++j) {
    SpectrumView rest = SpectrumView::without_pulsar(data, j);
    findings.push_back({Searcher(rest, search).maximise(statistic, rest, key)});
  }
  return findings;
}

std::vector<Candidate> maxima_along_band(const Observation& observation,
                                         const SearcherSettings& search, Spectrum& data,
                                         RandomKey key) {
  const FrequencyGrid& grid = data.grid();
  const std::size_t width = std::max(grid.oversample / 2, 1 + grid.count / most_spectrum_parts);
  const Candidate& best = observation.found;
  Searcher searcher(data, search);
  std::vector<Candidate> parts;
  for (std::size_t first = 0; first < grid.count; first += width) {
    const BinRange bins{first, std::min(width, grid.count - first)};
    const bool holds_best = best.bin >= bins.first && best.bin < bins.end();
    parts.push_back(
        {holds_best ? best : searcher.maximise(observation.statistic, data, key, bins)});
  }
  return parts;
}

std::vector<Candidate> separate_peaks(const std::vector<Candidate>& parts, std::size_t oversample) {
  const auto value = [&](std::size_t part) { return parts[part].value; };
  std::vector<std::size_t> summits;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    if ((part == 0 || value(part) >= value(part - 1)) &&
        (part + 1 == parts.size() || value(part) >= value(part + 1))) {
      summits.push_back(part);
    }
  }
  std::stable_sort(summits.begin(), summits.end(),
                   [&](std::size_t a, std::size_t b) { return value(a) > value(b); });
  std::vector<Candidate> peaks;
  for (const std::size_t part : summits) {
    const std::size_t bin = parts[part].bin;
    const bool separate = std::all_of(peaks.begin(), peaks.end(), [&](const Candidate& peak) {
      return std::max(bin, peak.bin) - std::min(bin, peak.bin) > oversample;
    });
    if (separate && peaks.size() < most_peaks) peaks.push_back(parts[part]);
  }
  return peaks;
}

void add_findings(const std::vector<Candidate>& findings,
                  const std::vector<Field<Candidate>>& fields, const std::string& prefix,
                  std::vector<FixedDataset>& fixed) {
  for (const Field<Candidate>& field : fields) {
    std::vector<double> values;
    for (const Candidate& found : findings) {
      const std::span<const double> numbers = field.read(found);
      values.insert(values.end(), numbers.begin(), numbers.end());
    }
    fixed.push_back({prefix + field.name, field.units, values});
  }
}

void add_vetting(Statistic statistic, const Vetting& vetting, std::size_t pulsars,
                 std::vector<FixedDataset>& fixed) {
  const std::vector<Field<Candidate>> fields = peak_fields(statistic);
  const Candidate nothing{
      .value = not_known,
      .source = {.position = {not_known, not_known}, .frequency_hz = not_known}};
  std::vector<Candidate> left_out = vetting.leave_one_out;
  left_out.resize(pulsars, {nothing});
  add_findings(left_out, fields, dataset::leave_one_out(statistic, ""), fixed);
  add_findings(vetting.peaks, fields, dataset::peaks(statistic, ""), fixed);
  if (statistic != Statistic::fp) {
    add_findings(vetting.spectrum, peak_fields(Statistic::fp), dataset::spectrum(statistic, ""),
                 fixed);
  }
  if (!vetting.sky_profile.empty()) {
    fixed.push_back({dataset::sky_profile(statistic), "1", vetting.sky_profile});
  }
}

void add_power(Spectrum& data, std::vector<FixedDataset>& fixed) {
  const std::span<const double> power = data.power();
  std::vector<double> frequencies_hz(power.size());
  for (std::size_t bin = 0; bin < power.size(); ++bin) {
    frequencies_hz[bin] = data.grid().frequency_hz(bin);
  }
  fixed.push_back({dataset::spectrum(Statistic::fp, dataset::field::value), "1",
                   std::vector<double>(power.begin(), power.end())});
  fixed.push_back(
      {dataset::spectrum(Statistic::fp, dataset::field::frequency), "Hz", frequencies_hz});
}

}  // namespace

std::vector<Observation> observe(const Study& study, Spectrum& data) {
  Searcher searcher(data, study.search);
  std::vector<Observation> observations;
  observations.reserve(study.statistics.size());
  for (const Statistic statistic : study.statistics) {
    observations.push_back({statistic, {searcher.maximise(statistic, data, {.seed = study.seed})}});
  }
  return observations;
}

Vetting vet(const Study& study, const Observation& observation, Spectrum& data) {
  const SearcherSettings search{.effort = study.search.effort,
                                .fixed_position = study.search.fixed_position,
                                .threads = study.search.threads};
  const RandomKey key{.seed = study.seed};
  Vetting vetting{.leave_one_out = without_each_pulsar(observation.statistic, search, data, key),
                  .spectrum = maxima_along_band(observation, search, data, key)};
  vetting.peaks = separate_peaks(vetting.spectrum, data.grid().oversample);
  if (info(observation.statistic).has_position && !search.fixed_position) {
    vetting.sky_profile =
        sky_profile(observation.statistic, data, observation.found.bin, sky_profile_points());
  }
  return vetting;
}

std::vector<SkyPosition> sky_profile_points() {
  std::vector<SkyPosition> points(profile_point_count);
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = spiral_point(i, points.size());
  return points;
}

std::optional<double> disagreement_rad(const std::vector<Observation>& observations) {
  std::vector<SkyPosition> positions;
  for (const Observation& one : observations) {
    if (one.statistic == Statistic::full || one.statistic == Statistic::marginal) {
      positions.push_back(one.found.source.position);
    }
  }
  if (positions.size() < 2) return std::nullopt;
  const double angle_rad = separation_rad(positions[0], positions[1]);
  return angle_rad > far_apart_rad ? std::optional(angle_rad) : std::nullopt;
}

std::vector<FixedDataset> observed_datasets(const Study& study,
                                            const std::vector<Observation>& observations,
                                            Spectrum& data) {
  const std::size_t pulsars = data.pulsars().size();
  std::vector<FixedDataset> fixed;
  bool vetted = false;
  bool has_profile = false;
  for (const Observation& one : observations) {
    add_findings({one.found}, observed_fields(one.statistic, study.search, pulsars),
                 dataset::observed(one.statistic, ""), fixed);
    if (const Candidate& best = one.found; best.null_degrees_of_freedom > 0) {
      fixed.push_back(one_number(dataset::observed(one.statistic, dataset::field::null_chi_square),
                                 "1", best.null_chi_square));
      fixed.push_back(
          one_number(dataset::observed(one.statistic, dataset::field::null_degrees_of_freedom), "1",
                     static_cast<double>(best.null_degrees_of_freedom)));
    }
    if (!one.vetting) continue;
    add_vetting(one.statistic, *one.vetting, pulsars, fixed);
    vetted = true;
    has_profile = has_profile || !one.vetting->sky_profile.empty();
  }
  if (vetted) add_power(data, fixed);
  if (has_profile) {
    const std::vector<SkyPosition> points = sky_profile_points();
    fixed.push_back(dataset_over(dataset::sky_profile_ra, "rad", points,
                                 [](SkyPosition point) { return point.ra_rad; }));
    fixed.push_back(dataset_over(dataset::sky_profile_dec, "rad", points,
                                 [](SkyPosition point) { return point.dec_rad; }));
  }
  return fixed;
}

}  // namespace cwswarm
