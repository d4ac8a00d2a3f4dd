#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "campaign/dataset_names.hpp"
#include "figures/figure_parts.hpp"
#include "summary/localisation.hpp"
#include "tasks/commands.hpp"
#include "tasks/localize/coverage.hpp"

// Figure numbers are those of Zhu et al. (2016).
namespace cwswarm {
namespace {

constexpr std::size_t most_scatter_points = 2000;
constexpr std::size_t pulsars_per_figure = 12;
constexpr std::size_t error_bins = 35;

/// Fig. 1, with a close view.
Figure scatter_on_the_sky(const Records& records, std::uint64_t case_index) {
  std::vector<Layer> sky;
  std::vector<Layer> close;
  double radius_rad = 0;
  for (const Statistic statistic : positioned_statistics_in(records)) {
    sky.push_back({.kind = "points", .role = role_of(statistic), .label = legend_of(statistic)});
    close.push_back({.kind = "points", .role = role_of(statistic)});
    Recoveries{records, case_index, statistic}.scan([&](const Recovery& fit) {
      if (sky.back().x.size() == most_scatter_points) return;
      add_position(sky.back(), fit.position);
      close.back().x.push_back(fit.east_offset_rad() / degree_rad);
      close.back().y.push_back(fit.north_offset_rad() / degree_rad);
      if (!fit.is_far_outlier()) radius_rad = std::fmax(radius_rad, fit.offset_rad());
    });
  }
  if (radius_rad < 1e-9)
    radius_rad = far_outlier_rad;  // all are outliers, or the search is targeted
  const std::size_t shown = sky.front().x.size();
  Layer truth{.kind = "marker", .role = "truth", .label = "truth"};
  add_position(truth, case_position(records, case_index));
  if (!std::isnan(truth.x[0] + truth.y[0])) sky.push_back(truth);
  Panel close_view = close_view_panel("the truth", 1.05 * radius_rad / degree_rad);
  close_view.layers = std::move(close);
  close_view.layers.push_back({.kind = "marker", .role = "truth", .x = {0}, .y = {0}});
  return {.name = "sky",
          .title = fmt::format("positions found in {} realizations", shown),
          .columns = 2,
          .panels = {sky_panel("", sky, pulsars_in(records)), close_view}};
}

/// A histogram with the truth and the mean marked.
Panel estimate_panel(std::string label, Layer histogram, double truth, double mean) {
  return {
      .x = {std::move(label)},
      .y = {"realizations"},
      .layers = {std::move(histogram),
                 {.kind = "vertical", .role = "truth", .label = "truth", .x = {truth}},
                 {.kind = "vertical", .role = "mean", .label = "mean", .variant = 1, .x = {mean}}}};
}

Layer whole_histogram(Statistic statistic, const Sample& sample) {
  const Moments moments = moments_of(sample);
  return histogram_layer(statistic, sample, {moments.min(), moments.max()}, error_bins);
}

Panel offset_panel(const Recoveries& fits, const char* label,
                   double (Recovery::*offset_rad)() const, Error error) {
  const Sample offsets =
      fits.sample([=](const Recovery& fit) { return (fit.*offset_rad)() / degree_rad; });
  return estimate_panel(label, whole_histogram(fits.statistic, offsets), 0,
                        error.bias / degree_rad);
}

/// The main peak only, in bins that each hold the same number of the grid's frequencies.
Panel frequency_panel(const Recoveries& fits) {
  const double peak_width_hz = 1 / fixed_number(fits.records, dataset::band_span);
  const Sample offsets = fits.sample([=](const Recovery& fit) {
    const double offset_hz = fit.frequency_offset_hz();
    return std::abs(offset_hz) > peak_width_hz ? not_known : 1e9 * offset_hz;
  });
  const Moments moments = moments_of(offsets);
  const double spread = std::fmax(moments.max() - moments.min(), 0.0);
  const double step =
      1e9 * std::fmin(fixed_number(fits.records, dataset::band_step), peak_width_hz);
  const double width = step * std::ceil((spread + step) / (step * error_bins));
  const double bins = width > 0 ? std::floor((spread + step / 2) / width) + 1 : 1;
  const double start = moments.min() - step / 2;
  Panel panel =
      estimate_panel("frequency − truth (nHz)",
                     histogram_layer(fits.statistic, offsets, {start, start + bins * width},
                                     static_cast<std::size_t>(bins)),
                     0, moments.mean());
  const std::uint64_t elsewhere = fits.records.finished(fits.case_index) - moments.count();
  if (elsewhere > 0) panel.title = fmt::format(", without {} at other peaks", elsewhere);
  return panel;
}

/// Figs. 3 and 6.
Figure error_histograms(const Records& records, std::uint64_t case_index) {
  Figure figure{.name = "errors", .title = "errors in position and frequency", .columns = 3};
  std::vector<Statistic> statistics = statistics_in(records);
  for (const Statistic statistic : statistics) {
    const Recoveries fits{records, case_index, statistic};
    std::vector<Panel> row;
    if (info(statistic).has_position) {
      const PositionErrors errors = summarise_position(fits).all;
      if (std::isnan(errors.ra.bias)) {
        row = {
            offset_panel(fits, "east of the truth (deg)", &Recovery::east_offset_rad, errors.east),
            offset_panel(fits, "north of the truth (deg)", &Recovery::north_offset_rad,
                         errors.north)};
      } else {
        row = {offset_panel(fits, "RA − truth (deg)", &Recovery::ra_offset_rad, errors.ra),
               offset_panel(fits, "Dec − truth (deg)", &Recovery::dec_offset_rad, errors.dec)};
      }
    }
    row.push_back(frequency_panel(fits));
    for (Panel& panel : row) {
      panel.title = legend_of(statistic) + panel.title;
      figure.panels.push_back(std::move(panel));
    }
  }
  return figure;
}

/// Figs. 2, 4 and 7. Where the true phase varies, the errors are shown.
Panel phase_panel(const Recoveries& fits, std::size_t pulsar, const PulsarPhaseSummary& summary) {
  const bool varies = std::isnan(summary.true_phase_rad);
  const double truth = varies ? 0 : summary.true_phase_rad;
  const Sample phases = fits.sample([=](const Recovery& fit) {
    return truth + wrap_signed(fit.phases_rad[pulsar] - fit.true_phases_rad[pulsar]);
  });
  return estimate_panel(varies ? "phase − truth (rad)" : "pulsar phase (rad)",
                        whole_histogram(fits.statistic, phases), truth, truth + summary.phase.bias);
}

/// Fig. 5.
Panel reduced_distance_panel(const Recoveries& fits, std::size_t pulsar, SkyPosition position,
                             const PulsarPhaseSummary& summary) {
  const Sample distances = fits.sample([=](const Recovery& fit) {
    return fit.is_far_outlier() ? not_known : 1e3 * reduced_distance_kpc(fit, pulsar, position);
  });
  const double truth = 1e3 * summary.true_reduced_distance_kpc;
  const double mean = truth + 1e3 * summary.rest_reduced_distance.bias;
  const double scatter = 1e3 * summary.rest_reduced_distance.scatter;
  Panel panel = estimate_panel("reduced distance (pc)", whole_histogram(fits.statistic, distances),
                               truth, mean);
  panel.layers.push_back(
      {.kind = "span", .role = "guide", .label = "1 sigma", .x = {mean - scatter, mean + scatter}});
  return panel;
}

void add_pages(std::vector<Figure>& figures, const Figure& whole) {
  for (std::size_t i = 0; i < whole.panels.size(); ++i) {
    if (i % pulsars_per_figure == 0) {
      figures.push_back({.name = whole.name, .title = whole.title, .columns = whole.columns});
      if (i > 0) figures.back().name += fmt::format("-{}", i / pulsars_per_figure + 1);
    }
    figures.back().panels.push_back(whole.panels[i]);
  }
}

void add_pulsar_figures(std::vector<Figure>& figures, const Recoveries& fits) {
  const std::vector<Pulsar> pulsars = pulsars_in(fits.records);
  const std::vector<PulsarPhaseSummary> summaries = summarise_phases(fits);
  Figure phases{.name = "phases-" + role_of(fits.statistic),
                .title = "pulsar phases from " + legend_of(fits.statistic),
                .columns = 4};
  Figure distances{
      .name = "distances-" + role_of(fits.statistic),
      .title = "reduced distances from " + legend_of(fits.statistic) + ", without far outliers",
      .columns = 4};
  for (std::size_t j = 0; j < summaries.size(); ++j) {
    phases.panels.push_back(phase_panel(fits, j, summaries[j]));
    phases.panels.back().title = pulsars[j].name;
    if (std::isnan(summaries[j].true_reduced_distance_kpc)) continue;
    distances.panels.push_back(reduced_distance_panel(fits, j, pulsars[j].position, summaries[j]));
    distances.panels.back().title = pulsars[j].name;
  }
  add_pages(figures, phases);
  add_pages(figures, distances);
}

Figure chirp_mass_histogram(const Records& records, std::uint64_t case_index, Statistic statistic) {
  constexpr double unit_msun = 1e9;
  const Sample masses =
      sample_of(records, case_index, {dataset::result(statistic, dataset::field::chirp_mass)},
                [](std::span<const double> row) { return row[0] / unit_msun; });
  return {.name = "chirp-mass",
          .title = "chirp mass from " + legend_of(statistic),
          .panels = {estimate_panel(
              "redshifted chirp mass (10⁹ solar masses)", whole_histogram(statistic, masses),
              fixed_number(records, dataset::case_chirp_mass, case_index) / unit_msun,
              moments_of(masses).mean())}};
}

Figure p_p_curves(const Records& records, std::uint64_t case_index) {
  std::vector<double> credibilities(101);
  for (std::size_t i = 0; i < credibilities.size(); ++i)
    credibilities[i] = static_cast<double>(i) / 100;
  Panel panel{.kind = "square",
              .x = {.label = "credibility of the region", .range = {0, 1}},
              .y = {.label = "share of regions that hold the truth", .range = {0, 1}}};
  for (const Statistic statistic : statistics_in(records)) {
    if (!has_sky_maps(records, statistic)) continue;
    Layer curve{.kind = "line",
                .role = role_of(statistic),
                .label = legend_of(statistic),
                .x = credibilities};
    std::vector<Interval> expected;
    for (const Coverage& point : coverage_of(records, case_index, statistic, credibilities)) {
      curve.y.push_back(point.holds_truth.share());
      expected.push_back(point.expected);
    }
    if (panel.layers.empty()) {
      panel.layers.push_back(band_layer(statistic, credibilities, expected));
      panel.layers.back().role = "guide";
      panel.layers.back().label = "expected (95%)";
    }
    panel.layers.push_back(std::move(curve));
  }
  if (panel.layers.empty()) return {};
  return {.name = "coverage", .title = "coverage of the sky maps", .panels = {panel}};
}

std::vector<Figure> figures_of_case(const Records& records, std::uint64_t case_index) {
  std::vector<Figure> figures;
  if (!positioned_statistics_in(records).empty()) {
    figures.push_back(scatter_on_the_sky(records, case_index));
  }
  figures.push_back(error_histograms(records, case_index));
  for (const Statistic statistic : statistics_in(records)) {
    if (info(statistic).has_chirp_mass)
      figures.push_back(chirp_mass_histogram(records, case_index, statistic));
    add_pulsar_figures(figures, {records, case_index, statistic, true});
  }
  for (const Figure& curves :
       {p_p_curves(records, case_index), quantile_figure(records, case_index)}) {
    if (!curves.panels.empty()) figures.push_back(curves);
  }
  return figures;
}

}  // namespace

std::vector<Figure> localisation_figures(const Records& records) {
  std::vector<Figure> figures;
  for (std::uint64_t index = 0; index < case_count(records); ++index) {
    if (records.finished(index) == 0) continue;
    for (Figure& figure : figures_of_case(records, index)) {
      figure.title = case_label(records, index) + ": " + figure.title;
      if (case_count(records) > 1) figure.name = fmt::format("case-{}-{}", index, figure.name);
      figures.push_back(std::move(figure));
    }
  }
  return figures;
}

}  // namespace cwswarm
