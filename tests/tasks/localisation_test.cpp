#include "summary/localisation.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "core/random.hpp"
#include "summary/memory_records.hpp"
#include "tasks/survey/summary.hpp"

namespace cwswarm {
namespace {

using testing::MemoryRecords;

constexpr double source_hz = 1e-8;
constexpr SkyPosition near_virgo{3.26, 0.22};

SkyPosition moved(SkyPosition from, double east_deg, double north_deg) {
  const SkyFrame frame = sky_frame(from);
  const double angle = std::hypot(east_deg, north_deg) * degree_rad;
  const Vector3 across = normalised(east_deg * frame.east + north_deg * frame.north);
  return sky_position(std::cos(angle) * frame.direction + std::sin(angle) * across);
}

MemoryRecords sources_at(const std::vector<SkyPosition>& truths) {
  MemoryRecords records({"full"}, truths.size());
  std::vector<double> ra;
  std::vector<double> dec;
  for (const SkyPosition truth : truths) {
    ra.push_back(truth.ra_rad);
    dec.push_back(truth.dec_rad);
  }
  records.set(dataset::case_ra, ra);
  records.set(dataset::case_dec, dec);
  records.set(dataset::case_frequency, {source_hz});
  records.set(dataset::band_span, {5e8});
  return records;
}

struct Found {
  SkyPosition position;
  double frequency_hz = source_hz;
  double phase_rad = 0.1;
  std::size_t case_index = 0;
};

void add_found(MemoryRecords& records, const Found& found) {
  const SkyPosition truth = case_position(records, found.case_index);
  records.add({{dataset::truth_ra, {truth.ra_rad}},
               {dataset::truth_dec, {truth.dec_rad}},
               {dataset::truth_frequency, {source_hz}},
               {dataset::truth_phases, {0.1}},
               {"results/full/ra_rad", {found.position.ra_rad}},
               {"results/full/dec_rad", {found.position.dec_rad}},
               {"results/full/frequency_hz", {found.frequency_hz}},
               {"results/full/phases_rad", {found.phase_rad}}},
              found.case_index);
}

class AnywhereOnTheSky : public ::testing::TestWithParam<SkyPosition> {};

INSTANTIATE_TEST_SUITE_P(VirgoRaZeroAndPoles, AnywhereOnTheSky,
                         ::testing::Values(near_virgo, SkyPosition{0, 0}, SkyPosition{0, pi / 2},
                                           SkyPosition{2, -pi / 2}, SkyPosition{6.28, 1.56}));

TEST_P(AnywhereOnTheSky, OffsetsAndOutliersAreThoseWorkedOutByHand) {
  MemoryRecords records = sources_at({GetParam()});
  for (const auto& [east, north] : {std::pair{3, 0}, {-3, 0}, {0, 4}, {0, -4}, {100, 0}}) {
    add_found(records, {moved(GetParam(), east, north)});
  }
  const PositionSummary found = summarise_position({records, 0, Statistic::full});
  EXPECT_EQ(found.far_outliers.share(), 0.2);
  EXPECT_NEAR(found.median_offset_rad / degree_rad, 4, 1e-9);
  EXPECT_NEAR(found.offset_90_rad / degree_rad, 4 + 0.6 * 96, 1e-9);
  EXPECT_NEAR(found.all.east.bias / degree_rad, 20, 1e-9);
  EXPECT_NEAR(found.rest.bias_rad, 0, 1e-12);
  EXPECT_NEAR(found.rest.east.scatter / degree_rad, std::sqrt(18 / 3.0), 1e-9);
  EXPECT_NEAR(found.rest.north.scatter / degree_rad, std::sqrt(32 / 3.0), 1e-9);
  EXPECT_EQ(std::isnan(found.all.ra.scatter), std::abs(GetParam().dec_rad) > 1.5);
}

TEST_P(AnywhereOnTheSky, AreasAreThoseOfATiltedGaussianWhateverItsBias) {
  constexpr int count = 3000;
  RandomStream random({.seed = 3}, Purpose::resampling);
  MemoryRecords records = sources_at({GetParam()});
  const SkyPosition centre = moved(GetParam(), 10, 5);
  for (int i = 0; i < count; ++i) {
    const double major = 2 * random.normal();
    const double minor = 0.5 * random.normal();
    add_found(records, {moved(centre, 0.8 * major - 0.6 * minor, 0.6 * major + 0.8 * minor)});
  }
  const Recoveries fits{records, 0, Statistic::full};
  for (const SkyArea& area : sky_areas(fits, summarise_position(fits))) {
    // The enclosed area is exponential, with a mean of 2 pi times the two standard deviations.
    const double mean_sr = two_pi * degree_rad * degree_rad;
    const double p = area.probability;
    const double expected_sr = -mean_sr * std::log1p(-p);
    EXPECT_NEAR(area.area_sr, expected_sr, 4 * mean_sr * std::sqrt(p / (1 - p) / count));
    EXPECT_NEAR(area.gaussian_area_sr, expected_sr, 4 * expected_sr / std::sqrt(count));
  }
}

TEST(SkyAreas, OfEstimatesAllOverTheSkyAreTheirShareOfIt) {
  constexpr unsigned long count = 2000;
  MemoryRecords records = sources_at({near_virgo});
  for (unsigned long i = 0; i < count; ++i) add_found(records, {spiral_point(i, count)});
  // These give the main cluster a long shape, so that its ellipses overhang the sphere.
  for (int i = -50; i < 50; ++i) add_found(records, {moved(near_virgo, 0.8 * i + 0.4, 0)});
  const Recoveries fits{records, 0, Statistic::full};
  PositionSummary position = summarise_position(fits);
  position.far_outliers.count = 0;
  for (const SkyArea& area : sky_areas(fits, position)) {
    const double of_the_spiral = (area.probability * (count + 100) - 100) / count;
    EXPECT_NEAR(area.area_sr / (4 * pi), of_the_spiral, 0.01);
  }
}

TEST(Position, RightAscensionWrapsAtZero) {
  MemoryRecords records = sources_at({{0, 1}});
  for (const double ra : {two_pi - 0.1, 0.1, 0.3}) add_found(records, {{ra, 1}});
  const Error ra = summarise_position({records, 0, Statistic::full}).all.ra;
  EXPECT_NEAR(ra.bias, 0.1, 1e-12);
  EXPECT_NEAR(ra.scatter, 0.2, 1e-12);
}

TEST(Frequency, OtherPeaksAreCountedAndLeftOutOfTheRest) {
  MemoryRecords records = sources_at({near_virgo});
  for (const double hz : {9.9e-9, 10e-9, 10.1e-9, 50e-9}) add_found(records, {near_virgo, hz});
  const FrequencySummary found = summarise_frequency({records, 0, Statistic::full});
  EXPECT_EQ(found.other_peaks.share(), 0.25);
  EXPECT_NEAR(found.all.bias, 10e-9, 1e-20);
  EXPECT_NEAR(found.rest.scatter, 0.1e-9, 1e-20);
}

TEST(PulsarPhases, WrapAboutTheTruthAndGiveEquation26) {
  MemoryRecords records = sources_at({{0, 0}});
  records.set_texts(dataset::array_names, {"quarter turn away"});
  records.set(dataset::array_ra, {pi / 2});
  records.set(dataset::array_dec, {0});
  for (const double phase : {two_pi - 0.1, 0.1, 0.3}) add_found(records, {.phase_rad = phase});
  const PulsarPhaseSummary found = summarise_phases({records, 0, Statistic::full}).at(0);
  constexpr double wavelength_kpc = 0.97156e-3;  // c / 10 nHz
  EXPECT_NEAR(found.phase.bias, 0, 1e-12);
  EXPECT_NEAR(found.phase.scatter, 0.2, 1e-12);
  EXPECT_NEAR(found.needed_distance_range_kpc, wavelength_kpc, 1e-8);
  EXPECT_NEAR(found.true_reduced_distance_kpc, wavelength_kpc * 0.1 / two_pi, 1e-9);
  EXPECT_NEAR(found.reduced_distance.scatter, wavelength_kpc * 0.2 / two_pi, 1e-9);
}

TEST(Survey, JudgesEachLocationByItsOwnScatterAndSkipsUnfinishedOnes) {
  const std::vector<SkyPosition> truths{{0, pi / 2}, {0, 0}, {1, 0}, {2, 0}};
  const std::vector<std::pair<double, double>> biases_deg{{0, 0}, {5, 0}, {9, 12}};
  MemoryRecords records = sources_at(truths);
  for (std::size_t i = 0; i < biases_deg.size(); ++i) {
    const SkyPosition centre = moved(truths[i], biases_deg[i].first + 1e-9, biases_deg[i].second);
    for (const double step : {-1.0, 1.0}) {
      add_found(records, {.position = moved(centre, step, step), .case_index = i});
    }
  }
  add_found(records, {.position = truths[3], .case_index = 3});
  const SurveySummary survey = summarise_survey(records, Statistic::full);
  EXPECT_EQ(survey.within_one_sigma_in_both.share(), 1 / 3.0);
  EXPECT_EQ(survey.within_one_sigma_in_either.share(), 2 / 3.0);
  EXPECT_NEAR(survey.bias.median_rad / degree_rad, 5, 1e-6);
  EXPECT_NEAR(survey.bias.max_rad / degree_rad, 15, 1e-6);
  EXPECT_NEAR(survey.locations.at(1).mean_position.ra_rad / degree_rad, 5, 1e-6);
}

}  // namespace
}  // namespace cwswarm
