#pragma once

#include <map>
#include <span>
#include <vector>

#include "search/fitter.hpp"
#include "search/sky/sky_cover.hpp"

namespace cwswarm {

/// The Earth-term statistic on a grid of positions, in one bin at a time.
class SkyGrid {
 public:
  struct Point {
    double value;
    std::int32_t table_row;
    const SkyCover* cover;
    std::size_t position;

    [[nodiscard]] Particle particle() const;
  };

  SkyGrid(Spectrum& spectrum, const SearcherSettings& settings);

  /// Each of several independent runs has positions of its own.
  void start_run(std::size_t run) { run_ = run; }

  /// The largest value on a small part of the grid, which covers the sky roughly.
  double coarse_scan(Fitter& fitter, std::int32_t table_row);

  /// The largest value on the whole grid.
  double scan(Fitter& fitter, std::int32_t table_row);

  /// Adds the points of the last coarse scan that reach `level`.
  void add_outline(double level, std::vector<Point>& points) const;

  /// Adds the points of the last scan that reach `level` and lie near the top of a hill.
  void add_hilltops(double level, std::vector<Point>& points) const;

 private:
  /// A factor of three in frequency, or the whole band if the metrics do not change or the
  /// grid is used only once.
  struct Zone {
    std::size_t first_bin;
    std::vector<double> sensitivities;
    std::map<std::size_t, SkyCover> cover_by_run;
  };

  Zone& zone_of(std::size_t bin);
  const SkyCover& cover_of(Zone& zone);
  double evaluate(Fitter& fitter, std::int32_t table_row, bool outline_only);

  std::vector<Pulsar> pulsars_;
  double mismatch_;
  Thoroughness thoroughness_;
  std::vector<Zone> zones_;
  std::size_t run_ = 0;

  const SkyCover* cover_ = nullptr;  ///< this and the next three are those of the last scan
  std::int32_t table_row_ = 0;
  std::vector<float> values_;
  double value_unit_ = 1;
  std::vector<EarthTermForm> forms_;
};

/// Leaves the `count` highest points, best first.
void keep_highest(std::vector<SkyGrid::Point>& points, std::size_t count);

}  // namespace cwswarm
