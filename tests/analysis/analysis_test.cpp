// The typed library, as a C++ program uses it: no file and no option word.
#include "cwswarm/analysis.hpp"

#include <gtest/gtest.h>

#include <cstring>
#include <thread>

#include "model/waveform.hpp"
#include "tasks/search/result.hpp"

namespace cwswarm::testing {
namespace {

constexpr double second_frequency_hz = 2.4e-8;

/// The first `count` pulsars of ipta12 on uneven epochs, with white noise and these sources.
std::vector<PulsarData> uneven_pulsars(std::size_t count, const std::vector<Source>& sources) {
  RandomStream random({.seed = 7}, Purpose::noise);
  std::vector<PulsarData> pulsars;
  const std::vector<Pulsar> array = built_in_array("ipta12").value();
  for (const Pulsar& pulsar : std::span(array).first(count)) {
    PulsarData& data = pulsars.emplace_back(
        PulsarData{pulsar.name, pulsar.position.ra_rad, pulsar.position.dec_rad});
    for (int epoch = 0; epoch < 120; ++epoch) {
      const double time_s = (epoch == 0 ? 0 : epoch + random.uniform(-0.5, 0.5)) * 45 * day_s;
      data.toas_s.push_back(53000 * day_s + time_s);
      data.errors_s.push_back(random.uniform(5e-8, 2e-7));
      data.residuals_s.push_back(data.errors_s.back() * random.normal());
      for (const Source& source : sources)
        data.residuals_s.back() += pulsar_signal(source, pulsar).residual_s(time_s);
    }
  }
  return pulsars;
}

Source virgo_at(double frequency_hz, double h0) {
  Source source = virgo_source();
  source.frequency_hz = frequency_hz;
  source.h0 = h0;
  return source;
}

Analysis analysis_of(std::size_t pulsars, const std::vector<Source>& sources) {
  return Analysis(make_data_set(uneven_pulsars(pulsars, sources)),
                  {.timing_model = TimingModel::quadratic,
                   .fmin_hz = 5e-9,
                   .fmax_hz = 3e-8,
                   .oversample = 8,
                   .noise_model = NoiseModel::stated});
}

bool same_bits(const std::vector<double>& a, const std::vector<double>& b) {
  return a.size() == b.size() &&
         (a.empty() || std::memcmp(a.data(), b.data(), a.size() * sizeof(double)) == 0);
}

TEST(Analysis, FindsASourceInArraysAndCalibratesIt) {
  const Source source = virgo_at(1e-8, 3e-14);
  const Analysis analysis = analysis_of(12, {source});
  const Candidate best = analysis.maximise("marginal");
  EXPECT_NEAR(best.source.frequency_hz, 1e-8, 3e-10);
  EXPECT_LT(separation_rad(best.source.position, source.position), 10 * degree_rad);

  const Table null =
      analysis.run(CalibrateSettings{.search = {.statistics = {"marginal"}}, .realizations = 20});
  const std::vector<double> values = null["results/marginal/value"].numbers;
  ASSERT_EQ(values.size(), 20U);
  EXPECT_LT(std::ranges::max(values), best.value);
  EXPECT_EQ(null["observed/marginal/value"].numbers, std::vector{best.value});
  EXPECT_EQ(null["jobs/realization"].numbers.back(), 19);
  EXPECT_EQ(null["results/marginal/phases_rad"].width, 12U);
  EXPECT_EQ(null["array/names"].texts.front(), "J0437-4715");
  EXPECT_NE(null.report().json.find("\"noise_sets\":20"), std::string::npos);
}

TEST(Analysis, EightThreadsAtOnceGetTheBitsOfOne) {
  const auto numbers_from = [](const Analysis& analysis, Count seed) {
    const SearchSettings search{.statistics = {"earth", "marginal"}, .effort = 0.1, .seed = seed};
    const Table null =
        analysis.run(CalibrateSettings{.search = search, .realizations = 4}, {.threads = 2});
    std::vector<double> numbers = null["results/marginal/value"].numbers;
    numbers.push_back(analysis.maximise("full", search).value);
    const SearchResult vetted =
        analysis.search({.search = {.statistics = {"fp"}}, .vet = true}, {.threads = 2});
    for (const Candidate& found : vetted.results()[0].vetting.value().leave_one_out)
      numbers.push_back(found.value);
    return numbers;
  };
  // Not yet prepared, so the threads race for that as well.
  const Analysis shared = analysis_of(5, {});
  std::vector<std::vector<double>> found(8);
  {
    std::vector<std::jthread> threads;
    threads.reserve(found.size());
    for (Count seed = 0; seed < found.size(); ++seed) {
      threads.emplace_back([&, seed] { found[seed] = numbers_from(shared, seed); });
    }
  }
  const Analysis alone = analysis_of(5, {});
  for (Count seed = 0; seed < found.size(); ++seed)
    EXPECT_TRUE(same_bits(found[seed], numbers_from(alone, seed)));
  EXPECT_FALSE(same_bits(found[0], found[1]));
}

TEST(Analysis, ABadSettingIsNamedAsOnTheCommandLine) {
  const Analysis analysis(make_array());
  const auto refused = [&](const Task& task) -> std::string {
    try {
      analysis.check(task);
    } catch (const InputError& error) {
      return error.setting();
    }
    return "nothing";
  };
  EXPECT_EQ(refused(CalibrateSettings{}), "nothing");
  EXPECT_EQ(refused(CalibrateSettings{.realizations = 0}), "realizations");
  EXPECT_EQ(refused(CalibrateSettings{.search = {.effort = not_known}}), "effort");
  EXPECT_EQ(refused(CalibrateSettings{.search = {.effort = 2, .particles = 64}}), "effort");
  EXPECT_EQ(refused(CalibrateSettings{.search = {.statistics = {"--seed"}}}), "statistic");
  EXPECT_EQ(refused(CalibrateSettings{.search = {.statistics = Texts()}}), "statistic");
  EXPECT_EQ(refused(CalibrateSettings{.search = {.target_ra_rad = 186, .target_dec_rad = 0}}),
            "target-ra");
  EXPECT_EQ(refused(LocalizeSettings{.source = {.snr = {8, 30}}}), "snr");
  EXPECT_EQ(refused(LocalizeSettings{.source = {.frequency_hz = 10, .snr = {8}}}), "frequency");
  EXPECT_EQ(refused(SurveySettings{.source = {.ra_rad = 1, .snr = {8}}}), "ra");
  EXPECT_THROW(Analysis(make_array(), {.oversample = 0}), InputError);
}

TEST(Analysis, AStoppedCampaignKeepsItsRows) {
  std::atomic<bool> has_rows = false;
  const RunControl control{.on_progress = [&](Count done, Count) { has_rows = done > 0; },
                           .should_stop = [&] { return has_rows.load(); }};
  const CalibrateSettings task{.search = {.statistics = {"fp"}}, .realizations = 1000000};
  const Table table = Analysis(make_array()).run(task, control);
  EXPECT_TRUE(table.was_stopped());
  EXPECT_GT(table.finished(), 0U);
  EXPECT_EQ(table["results/fp/value"].numbers.size(), table.finished());
}

TEST(Vetting, TwoSourcesAreTheTwoStrongestPeaksForAnyNumberOfThreads) {
  const Analysis analysis =
      analysis_of(12, {virgo_at(1e-8, 1e-14), virgo_at(second_frequency_hz, 1.2e-14)});
  const CandidateSettings task{.search = {.statistics = {"full", "fp"}}, .vet = true};
  const SearchResult found = analysis.search(task);
  for (const StatisticResult& result : found.results()) {
    const Vetting& vetting = result.vetting.value();
    ASSERT_GE(vetting.peaks.size(), 2U);
    EXPECT_EQ(vetting.peaks[0].value, result.best.value);
    EXPECT_NEAR(vetting.peaks[0].source.frequency_hz, 1e-8, 5e-10);
    EXPECT_NEAR(vetting.peaks[1].source.frequency_hz, second_frequency_hz, 5e-10);
    ASSERT_EQ(vetting.leave_one_out.size(), 12U);
    for (const Candidate& without : vetting.leave_one_out)
      EXPECT_LT(without.value, result.best.value);
    EXPECT_EQ(vetting.sky_profile.empty(), result.statistic == "fp");
  }
  const Table shared_out = analysis.search(task, {.threads = 3}).table();
  for (const std::string& name : shared_out.names()) {
    EXPECT_TRUE(same_bits(shared_out[name].numbers, found.table()[name].numbers)) << name;
  }
}

TEST(Vetting, FullAndMarginalDisagreeOnlyWhenFarApartOnTheSphere) {
  const auto at = [](const char* statistic, double ra_deg, double dec_deg) {
    return StatisticResult{statistic,
                           {.source = {.position = {ra_deg * degree_rad, dec_deg * degree_rad}}}};
  };
  EXPECT_FALSE(disagreement_rad({at("full", 359, 0), at("marginal", 2, 0)}));
  EXPECT_FALSE(disagreement_rad({at("full", 0, 88), at("marginal", 180, 88)}));
  EXPECT_FALSE(disagreement_rad({at("full", 0, 0), at("earth", 90, 0)}));
  EXPECT_NEAR(disagreement_rad({at("full", 0, 0), at("marginal", 90, 0)}).value_or(0), pi / 2,
              1e-12);
}

}  // namespace
}  // namespace cwswarm::testing
