// The published data sets against dense linear algebra by an independent implementation.
#include <algorithm>
#include <array>
#include <fstream>
#include <sstream>

#include "io/data_set_files.hpp"
#include "noise/noise_model.hpp"
#include "spectrum/likelihood_spectrum.hpp"
#include "spectrum/pulsar_fit.hpp"
#include "support/shared_data.hpp"

namespace cwswarm {
namespace {

struct ReferenceRow {
  std::string pulsar;
  double chi2_per_dof = 0;
  double frequency_hz = 0;
  std::array<double, 2> b{};
  std::array<double, 3> m{};
  double power = 0;
};

std::vector<ReferenceRow> reference_rows(const std::string& data_name) {
  std::ifstream file(testing::shared_path("reference/real_projections.csv"));
  std::vector<ReferenceRow> rows;
  for (std::string line, name; std::getline(file, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    ReferenceRow row;
    std::istringstream(line) >> name >> row.pulsar >> row.chi2_per_dof >> row.frequency_hz >>
        row.b[0] >> row.b[1] >> row.m[0] >> row.m[1] >> row.m[2] >> row.power;
    if (name == data_name) rows.push_back(row);
  }
  return rows;
}

struct ProjectionErrors {
  double b = 0;
  double m = 0;
};

/// Each relative to the size of its vector or matrix.
ProjectionErrors error_against(const ReferenceRow& row, const Projection& projection,
                               double reference_s) {
  const std::complex<double> from_mjd_53000 =
      std::polar(1.0, two_pi * row.frequency_hz * (reference_s - 53000 * day_s));
  const std::complex<double> cosine = projection.metric.whiten(from_mjd_53000);
  const std::complex<double> sine =
      projection.metric.whiten(from_mjd_53000 * std::complex(0.0, -1.0));
  const auto inner = [](std::complex<double> x, std::complex<double> y) {
    return (x * std::conj(y)).real();
  };
  const double b_size = std::hypot(row.b[0], row.b[1]);
  const double m_size = row.m[0] + row.m[2];
  return {.b = std::hypot(inner(cosine, projection.whitened) - row.b[0],
                          inner(sine, projection.whitened) - row.b[1]) /
               b_size,
          .m = std::max({std::abs(inner(cosine, cosine) - row.m[0]),
                         std::abs(inner(cosine, sine) - row.m[1]),
                         std::abs(inner(sine, sine) - row.m[2])}) /
               m_size};
}

/// Returns 2Fp from 2 to 100 nHz in steps of 0.1 nHz. `residual_gap` is how far the data lie from
/// those of the reference, in standard deviations.
std::vector<double> expect_reference_projections(const TimingData& data,
                                                 const std::string& data_name, double dm_scale,
                                                 double residual_gap = 0) {
  const FrequencyGrid grid{.step_hz = 1e-10, .first_multiple = 20, .count = 981};
  const NodeLattice lattice = node_lattice(grid, data.first_time_s(), data.last_time_s());
  const std::vector<ReferenceRow> rows = reference_rows(data_name);
  std::size_t compared = 0;
  ProjectionErrors worst;
  std::vector<double> power(grid.count);
  for (const TimedPulsar& pulsar : data.pulsars) {
    const CompressedPulsar compressed =
        PulsarFit(pulsar, TimingModel::design, lattice).compressed(dm_scale);
    const auto spectrum = make_likelihood_spectrum({pulsar.pulsar}, lattice, {compressed});
    for (std::size_t bin = 0; bin < grid.count; ++bin) power[bin] += spectrum->power()[bin];
    for (const ReferenceRow& row : rows) {
      if (row.pulsar != pulsar.pulsar.name) continue;
      SCOPED_TRACE(row.pulsar + " at " + std::to_string(row.frequency_hz * 1e9) + " nHz");
      const Projection projection = slice_at(*spectrum, grid.nearest_bin(row.frequency_hz))[0];
      const ProjectionErrors error = error_against(row, projection, lattice.reference_s);
      const auto freedom = static_cast<double>(pulsar.size() - compressed.timing_rank);
      EXPECT_LT(error.m, 1e-4);
      EXPECT_LT(residual_gap == 0 ? error.b : 0, 1e-4);
      EXPECT_NEAR(std::abs(projection.whitened), std::sqrt(row.power),
                  5e-5 * std::sqrt(row.power) + residual_gap);
      EXPECT_NEAR(compressed.chi_square / freedom, row.chi2_per_dof,
                  1e-4 + 2 * residual_gap / std::sqrt(freedom));
      worst = {.b = std::max(worst.b, error.b), .m = std::max(worst.m, error.m)};
      ++compared;
    }
  }
  EXPECT_EQ(compared, rows.size());
  EXPECT_GT(compared, 0U);
  std::cout << compared << " rows; the largest error is " << worst.b << " in b and " << worst.m
            << " in M" << '\n';
  return power;
}

TimingData read_with_noise(const std::vector<std::filesystem::path>& paths,
                           const FileSettings& settings = {}) {
  TimingData data = read_measurements(paths, settings);
  for (TimedPulsar& pulsar : data.pulsars) build_noise_model(pulsar, {});
  return data;
}

TimingData with_white_noise_only(TimingData data) {
  for (TimedPulsar& pulsar : data.pulsars) pulsar.power_laws.clear();
  return data;
}

TEST(PublicData, EptaProjectionsAndSpectrumMatchTheReference) {
  SKIP_WITHOUT_SHARED_DATA();
  const double temponest_unit = std::sqrt(12.0) * pi / (1400.0 * 1400 * 2.41e-4);
  const std::vector<double> power = expect_reference_projections(
      read_with_noise({testing::shared_path("data/epta_dr2")}), "epta_dr2", temponest_unit);

  std::ifstream file(testing::shared_path("reference/epta_dr2_spectrum.csv"));
  std::string line;
  std::getline(file, line);
  double worst = 0;
  for (const double value : power) {
    ASSERT_TRUE(std::getline(file, line));
    const double error = std::abs(value / std::stod(line.substr(line.find(',') + 1)) - 1);
    EXPECT_LT(error, 1e-3) << line;
    worst = std::max(worst, error);
  }
  std::cout << "the largest error in 2Fp is " << worst << '\n';
}

TEST(PublicData, NanogravFeatherProjectionsMatchTheReference) {
  SKIP_WITHOUT_SHARED_DATA();
  expect_reference_projections(
      with_white_noise_only(read_with_noise({testing::shared_path("data/ng15_feather")})),
      "ng15_white", 1);
}

// The published HDF5 and Feather files differ in their residuals, by a few nanoseconds. With the
// timing model projected out (by numpy) the difference is at most 0.06 sigma for these pulsars.
TEST(PublicData, NanogravHdf5ProjectionsMatchTheReference) {
  SKIP_WITHOUT_SHARED_DATA();
  const std::filesystem::path folder = testing::shared_path("data/ng15_hdf5");
  expect_reference_projections(with_white_noise_only(read_with_noise(
                                   {folder}, {.noise_files = {folder / "15yr_wn_dict.json"}})),
                               "ng15_white", 1, 0.06);
}

}  // namespace
}  // namespace cwswarm
