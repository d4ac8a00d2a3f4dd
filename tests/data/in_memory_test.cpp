// Data sets from arrays and from enterprise's objects, and saving them.
#include <fstream>
#include <limits>

#include "data/data_content.hpp"
#include "io/scratch_folder.hpp"
#include "support/given_pulsar.hpp"
#include "support/refusal.hpp"

namespace cwswarm {
namespace {

using testing::given_pulsar;
using testing::refuses_with;

::testing::AssertionResult refuses_changed(const std::function<void(PulsarData&)>& change,
                                           std::initializer_list<std::string> parts) {
  PulsarData pulsar = given_pulsar("A", 1);
  change(pulsar);
  return refuses_with([&] { make_data_set({given_pulsar("B", 2), pulsar}); }, parts);
}

void to_days(PulsarData& pulsar) {
  for (double& time : pulsar.toas_s) time /= day_s;
}

TEST(GivenArrays, EachMistakeIsRefusedByName) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  EXPECT_TRUE(refuses_changed([](PulsarData& p) { p.residuals_s[3] = nan; },
                              {"pulsar A", "residuals_s[3]"}));
  EXPECT_TRUE(refuses_changed([](PulsarData& p) { p.toas_s.clear(); }, {"toas_s", "empty"}));
  EXPECT_TRUE(
      refuses_changed([](PulsarData& p) { p.errors_s.pop_back(); }, {"errors_s", "119", "120"}));
  EXPECT_TRUE(
      refuses_changed([](PulsarData& p) { p.errors_s[0] = 0; }, {"errors_s[0]", "above 0"}));
  EXPECT_TRUE(refuses_changed([](PulsarData& p) { p.name = "b"; }, {"same pulsar"}));
  EXPECT_TRUE(refuses_changed([](PulsarData& p) { p.dec_rad = 45; }, {"dec_rad", "radians"}));
  EXPECT_TRUE(refuses_changed([](PulsarData& p) { p.distance_kpc = -1; }, {"distance_kpc"}));
  EXPECT_TRUE(refuses_changed([](PulsarData& p) { p.backends.pop_back(); }, {"backend", "119"}));
  EXPECT_TRUE(refuses_changed([](PulsarData& p) { p.design.pop_back(); }, {"design"}));
  EXPECT_TRUE(refuses_changed(to_days, {"toas_s", "days"}));
  EXPECT_TRUE(refuses_with([] { make_data_set({}); }, {"at least one pulsar"}));
}

TEST(EnterpriseObject, GetsTheCorrectionsOfItsFile) {
  PulsarData object = given_pulsar("B1855+09", 1);
  to_days(object);
  object.from_enterprise = true;
  const Vector3 off = unit_vector({4.9534, 0.1685});
  const Vector3 right = unit_vector({4.96375, 0.16967});
  object.pos = {off.x, off.y, off.z};
  object.pdist = {1, 0.2};
  object.flags["f"] = std::exchange(object.backends, {});
  for (std::size_t row = 0; row < object.toas_s.size(); ++row) {
    object.pos_t.insert(object.pos_t.end(), {right.x, right.y, right.z});
    object.flags["group"].emplace_back(row < 4 ? "g" : "");
  }
  const DataSet data = make_data_set(
      {object}, {.noise_values = {NoiseValues{
                     {"J1857+0943_g_efac", 2}, {"B1855+09_a_efac", 3}, {"B1855+09_b_efac", 4}}}});
  const TimedPulsar& pulsar = data.content().timing.pulsars.at(0);
  EXPECT_NEAR(pulsar.pulsar.position.ra_rad, 4.96375, 1e-12);
  EXPECT_FALSE(pulsar.pulsar.distance_kpc);
  EXPECT_NEAR(pulsar.white_variance(0), 4 * 9e-14, 1e-25);
  EXPECT_NEAR(pulsar.white_variance(8), 9 * 9e-14, 1e-25);
  ASSERT_EQ(data.warnings().size(), 1U);
  EXPECT_NE(data.warnings()[0].find("taken as MJD"), std::string::npos);
}

TEST(NoiseDictionary, PassesOverOtherPulsarsOfAnyNameButNoOtherProcess) {
  const auto with = [](NoiseValues noise) {
    noise.insert({{"sim_1_a_efac", 2}, {"sim_1_log10_A", -14}, {"sim_1_gamma", 3}});
    return make_data_set({given_pulsar("sim_1", 1)}, {.noise_values = {noise}});
  };
  const DataSet data = with({{"sim_2_a_efac", 3}, {"sim_2_c_efac", 3}, {"J1713+0747_x_efac", 3}});
  EXPECT_EQ(data.content().identity, with({}).content().identity);
  EXPECT_TRUE(data.content().timing.notes.at(0).starts_with("3 of the 6 keys"));
  EXPECT_TRUE(refuses_with([&] { with({{"clock_log10_A", -15}}); }, {"clock_log10_A"}));
}

class SavedDataSet : public ::testing::Test {
 protected:
  const DataSet data = make_data_set({given_pulsar("Z", 1), given_pulsar("A", 2)},
                                     {.noise_values = {NoiseValues{{"Z_a_equad", -6.5},
                                                                   {"Z_hf_noise_log10_A", -14},
                                                                   {"Z_hf_noise_gamma", -1},
                                                                   {"gw_log10_A", -15}}},
                                      .noise_preset = "ppta-dr3",
                                      .equad = EquadConvention::tempo2});
  testing::ScratchFolder folder;
};

TEST_F(SavedDataSet, KeepsItsOrderSettingsAndDesignMatrices) {
  data.write(folder.path());
  for (const DataSet& copy :
       {read_data_set({folder.path()}), DataSet::from_bytes(data.to_bytes())}) {
    EXPECT_EQ(copy.content().identity, data.content().identity);
    EXPECT_EQ(copy.warnings(), data.warnings());
    const TimingData& timing = copy.content().timing;
    EXPECT_EQ(timing.pulsars.at(0).notes, data.content().timing.pulsars[0].notes);
    EXPECT_EQ(timing.pulsars.at(1).design.load(), data.content().timing.pulsars[1].design.load());
    EXPECT_EQ(timing.common_noise.at(0).at(0).value, -15);
  }
}

TEST_F(SavedDataSet, GivesWayToOptions) {
  data.write(folder.path());
  const DataSet copy =
      read_data_set({folder.path()}, {.choice = {.only = {"Z"}},
                                      .noise_values = {NoiseValues{{"Z_a_efac", 2}}},
                                      .equad = EquadConvention::temponest});
  ASSERT_EQ(copy.pulsar_names().size(), 1U);
  EXPECT_NEAR(copy.content().timing.pulsars[0].white_variance(0), 4 * 9e-14 + 1e-13, 1e-25);
}

TEST_F(SavedDataSet, ReplacesItselfOnlyWhenTold) {
  data.write(folder.path());
  const DataSet copy = read_data_set({folder.path()});
  EXPECT_TRUE(refuses_with([&] { copy.write(folder.path()); }, {"--overwrite"}));
  copy.write(folder.path(), true);
  EXPECT_EQ(read_data_set({folder.path()}).content().timing.pulsars[1].design.load(),
            data.content().timing.pulsars[1].design.load());
}

TEST_F(SavedDataSet, IsRefusedWhenDamaged) {
  const std::string bytes = data.to_bytes();
  for (std::size_t place = 0; place < bytes.size(); place += 397) {
    std::string changed = bytes;
    changed[place] ^= 1;
    for (const std::string& damaged : {changed, bytes.substr(0, place)}) {
      EXPECT_TRUE(
          refuses_with([&] { static_cast<void>(DataSet::from_bytes(damaged).to_bytes()); }, {}))
          << place;
    }
  }
}

TEST(SavedArray, StaysAnArray) {
  const DataSet array = make_array({.cadence_s = 1e6 / 3, .choice = {.excluded = {"J0437-4715"}}});
  const DataSet copy = DataSet::from_bytes(array.to_bytes());
  EXPECT_FALSE(copy.content().observed);
  EXPECT_EQ(copy.content().identity, array.content().identity);
  EXPECT_EQ(copy.content().sampling.value_or(EvenSampling{}).cadence_s, 1e6 / 3);
  EXPECT_EQ(copy.to_bytes(), array.to_bytes());
}

}  // namespace
}  // namespace cwswarm
