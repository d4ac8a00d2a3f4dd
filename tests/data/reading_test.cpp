#include <cmath>

#include "core/messages.hpp"
#include "data/data_content.hpp"
#include "io/data_set_files.hpp"
#include "io/scratch_folder.hpp"
#include "support/refusal.hpp"

namespace cwswarm {
namespace {

class DataFolder : public ::testing::Test {
 protected:
  DataFolder() {
    folder.write("B1855+09_v4.txt", table);
    folder.write("B1855+09.par", par);
  }

  [[nodiscard]] TimingData read(const ReadSettings& settings = {}) const {
    return read_data_set({folder.path()}, settings).content().timing;
  }

  [[nodiscard]] TimedPulsar with_noise(const std::string& json, ReadSettings settings = {}) const {
    settings.noise = folder.write("noise.json", json);
    return read(settings).pulsars.at(0);
  }

  [[nodiscard]] ::testing::AssertionResult refuses(std::initializer_list<std::string> parts) const {
    return testing::refuses_with([this] { static_cast<void>(read()); }, parts);
  }

  [[nodiscard]] ::testing::AssertionResult refuses_noise(
      const std::string& json, std::initializer_list<std::string> parts) const {
    return testing::refuses_with([&] { static_cast<void>(with_noise(json)); }, parts);
  }

  const std::string table =
      "mjd residual_us uncertainty_us freq_mhz backend\n53000 1 3 430 430_ASP\n53010 2 3 1400 L\n";
  const std::string par =
      "PSR B1855+09\nRAJ 18:57:36.39\nDECJ 09:43:17.2\nRNAMP 0.05\nRNIDX -3.4\n";
  testing::ScratchFolder folder;
};

TEST_F(DataFolder, TwoParFilesMustAgree) {
  folder.write("B1855+09.t2.par", par + "F0 186\n");
  EXPECT_NE(read().pulsars.at(0).notes.at(0).find("B1855+09.t2.par is not"), std::string::npos);
  folder.write("B1855+09.t2.par", "PSRJ J1857+0943\nRAJ 18:57:36.39\nDECJ 09:43:17.2\n");
  EXPECT_TRUE(refuses({"B1855+09.t2.par", "disagree"}));
}

TEST_F(DataFolder, OnePulsarUnderTwoNamesDoesNotCountTwice) {
  EXPECT_EQ(read({.choice = {.only = {"psr j1857+0943"}}}).pulsars.size(), 1U);
  folder.write("J1857+0943.csv", table);
  EXPECT_TRUE(refuses({"B1855+09_v4.txt", "J1857+0943.csv", "same pulsar"}));
}

TEST_F(DataFolder, ABrokenOrMissingPulsarIsRefusedUnlessLeftOut) {
  folder.write("README", "Each file has mjd and residual columns\n1 2\n");
  folder.write("notes.txt", "nothing of interest\n");
  EXPECT_EQ(read().notes.at(0), "not pulsar data, and passed over: notes.txt");
  for (const char* name : {"J0030+0451.csv", "J0030+0451.feather", "J0030+0451.tim"}) {
    folder.write(name, "");
    EXPECT_TRUE(refuses({name}));
    EXPECT_EQ(read({.choice = {.excluded = {"0030+0451"}}}).pulsars.size(), 1U);
    std::filesystem::remove(folder.path() / name);
  }
  folder.write("pulsars.csv", "name,ra_rad,dec_rad\nother,1,1\n");
  EXPECT_TRUE(refuses({"pulsars.csv", "other.csv"}));
  EXPECT_TRUE(
      testing::refuses_with([this] { static_cast<void>(read({.choice = {.excluded = {"typo"}}})); },
                            {"--exclude", "typo"}));
}

TEST_F(DataFolder, ANamedTableFindsTheParFileBesideIt) {
  EXPECT_EQ(read_data_set({folder.path() / "B1855+09_v4.txt"})
                .content()
                .timing.pulsars.at(0)
                .power_laws.at(0)
                .gamma,
            3.4);
}

TEST_F(DataFolder, Tempo2sFitIsNotTakenForAParFile) {
  folder.write("B1855+09_v4.txt",
               "RAJ (rad) 4.96 4.96 0\nDECJ (rad) 0.17 0.17 0\nStarting general2 plugin\n"
               "53000.5 -1e-6 0.25\n53001.5 2e-6 0.5\nFinished general2 plugin\n");
  EXPECT_TRUE(refuses({"B1855+09_v4.txt", "--columns"}));
  EXPECT_EQ(read({.columns = {"bat", "post", "err"}}).pulsars.at(0).uncertainties_s.at(1), 5e-7);
}

TEST_F(DataFolder, TablesWithoutAHeaderAreFoundAmongAPulsarsOtherFiles) {
  const std::string rows = "53000.5 -1e-6 0.25\n53001.5 2e-6 0.5\n";
  const ReadSettings settings{.columns = {"bat", "post", "err"}};
  folder.write("B1855+09.log", "The fit converged\n");
  folder.write("B1855+09_v4.txt", rows);
  EXPECT_EQ(read(settings).pulsars.at(0).size(), 2U);
  folder.write("B1855+09_v5.txt", rows);
  EXPECT_TRUE(testing::refuses_with([&] { static_cast<void>(read(settings)); }, {"same pulsar"}));
}

TEST_F(DataFolder, SettingsMustNotContradictEachOther) {
  folder.write("settings.ini", "timing-model = none\ntiming-model = quadratic\n");
  EXPECT_TRUE(refuses({"settings.ini:2", "quadratic", "none"}));
}

TEST_F(DataFolder, TheTwoEquadsStandOnEitherSideOfEfac) {
  const auto variance_us = [this](const std::string& key, EquadConvention bare) {
    return 1e12 * with_noise(R"({"B1855+09_430_ASP_efac": 2, "B1855+09_430_ASP_)" + key + "\": -6}",
                             {.equad = bare})
                      .white_variance(0);
  };
  EXPECT_NEAR(variance_us("log10_t2equad", EquadConvention::temponest), 4 * (9 + 1), 1e-9);
  EXPECT_NEAR(variance_us("log10_tnequad", EquadConvention::tempo2), 4 * 9 + 1, 1e-9);
  EXPECT_NEAR(variance_us("log10_equad", EquadConvention::tempo2), 4 * (9 + 1), 1e-9);
  EXPECT_NEAR(variance_us("equad", EquadConvention::temponest), 4 * 9 + 1, 1e-9);
}

TEST_F(DataFolder, EptasKeysGiveEveryTerm) {
  const TimedPulsar pulsar = with_noise(
      "\ufeff// by hand\r\n{\"J1857+0943\": 11, \"J1857+0943_red_components\": 11, "
      "\"J1857+0943_rn_gamma\": 2.5D0,\r\n"
      "\"J1857+0943_RN_LOG10_A\": \u221214, \"J1857+0943_dm_gp_components\": null, "
      "\"J1857+0943_chrom_components\": 7,\r\n"
      "\"J1857+0943_cn_4.0_gp_gamma\": 1, \"J1857+0943_cn_4.0_gp_log10_A\": \"-15\", "
      "\"J0030+0451_x_efac\": 9,\r\n"
      "\"B1855+09\": {\"expd-1.0_1_2_log10_Amp\": -6, \"expd-1.0_1_2_log10_tau\": 1, "
      "\"expd-1.0_1_2_t0\": 53005},}");
  ASSERT_EQ(pulsar.power_laws.size(), 2U);
  EXPECT_EQ(pulsar.power_laws[0].chromatic_index, 4);
  EXPECT_EQ(pulsar.power_laws[0].components, 7U);
  EXPECT_EQ(pulsar.power_laws[1].components, 11U);
  EXPECT_EQ(pulsar.power_laws[1].log10_amplitude, -14);
  EXPECT_EQ(pulsar.power_laws[1].gamma, 2.5);
  EXPECT_EQ(pulsar.delays.at(0).delays_s.at(0), 0);
  EXPECT_NEAR(pulsar.delays.at(0).delays_s.at(1), -1e-6 * std::exp(-0.5), 1e-18);
}

TEST_F(DataFolder, NoNoiseKeyIsDroppedInSilence) {
  const std::string odd = R"({"B1855+09_sw_gp_gamma": 2})";
  EXPECT_TRUE(refuses_noise(odd, {"noise.json", "B1855+09_sw_gp_gamma"}));
  EXPECT_NE(
      with_noise(odd, {.unknown_noise = UnknownNoise::warn}).warnings.at(0).find("sw_gp_gamma"),
      std::string::npos);
  EXPECT_NE(with_noise(R"({"B1855+09_GBT_efac": 2, "B1855+09_L_efac": 2})")
                .warnings.at(0)
                .find("GBT_efac"),
            std::string::npos);
  EXPECT_TRUE(refuses_noise(R"({"B1855+09_GBT_efac": 2})",
                            {"GBT_efac", "none of its backends", "430_ASP"}));
  for (const std::string term : {"basis_ecorr_10CM", "basis_ecorr_group_GBT", "basis_ecorr_GBT"}) {
    EXPECT_TRUE(
        refuses_noise(R"({"B1855+09_L_efac": 2, "B1855+09_)" + term + R"(_log10_ecorr": -6})",
                      {term, "match no arrival time"}));
  }
  EXPECT_TRUE(refuses_noise(R"({"efac": 2})", {"efac", "pulsar's name"}));
  EXPECT_TRUE(refuses_noise(R"({"B1855+09_dm_gamma": 3})", {"dm_gamma", "log10_a"}));
  EXPECT_TRUE(refuses_noise(R"({"B1855+09_L_efac": NaN})", {"L_efac", "NaN"}));
  EXPECT_TRUE(
      refuses_noise(R"({"B1855+09_L_efac": 1, "B1855+09_L_efac": 2})", {"L_efac", "twice"}));
  EXPECT_TRUE(refuses_noise("{\n\"B1855+09_L_efac\": 1,5\n}", {"noise.json:2", "decimal points"}));
}

TEST_F(DataFolder, WhiteNoiseIsNotAddedTwiceToAResFile) {
  std::filesystem::rename(folder.path() / "B1855+09_v4.txt", folder.path() / "B1855+09.avg.res");
  const TimedPulsar pulsar = with_noise(R"({"B1855+09_430_ASP_efac": 2})");
  EXPECT_NEAR(pulsar.white_variance(0), 9e-12, 1e-24);
  EXPECT_EQ(pulsar.warnings.size(), 1U);
}

TEST_F(DataFolder, ALaterDictionaryReplacesATermUnderAnySpelling) {
  const std::filesystem::path first = folder.write("a.json", R"({"B1855+09": {
      "L_efac": 2, "L_log10_t2equad": -6, "430_ASP_efac": 3, "dm_gp_components": 0,
      "cn_4.0_gp_log10_A": -14, "cn_4.0_gp_gamma": 1,
      "expd-1.0_x_log10_Amp": -6, "expd-1.0_x_log10_tau": 1, "expd-1.0_x_t0": 53005}})");
  const std::filesystem::path second = folder.write("b.json", R"({"B1855+09": {
      "L_log10_tnequad": -6, "gamma": 5, "dm_gp_log10_A": -13, "dm_gp_gamma": 2,
      "chrom_gp_log10_A": -15, "chrom_gp_gamma": 2,
      "dmexp_1_log10_Amp": -5, "dmexp_1_log10_tau": 1, "dmexp_1_t0": 53007}})");
  const TimedPulsar pulsar = read({.noise = first.string() + "," + second.string()}).pulsars.at(0);
  EXPECT_NEAR(1e12 * pulsar.white_variance(0), 9 * 9, 1e-9);
  EXPECT_NEAR(1e12 * pulsar.white_variance(1), 4 * 9 + 1, 1e-9);
  ASSERT_EQ(pulsar.power_laws.size(), 3U);
  EXPECT_EQ(pulsar.power_laws[0].log10_amplitude, -15);
  EXPECT_EQ(pulsar.power_laws[2].gamma, 5);
  ASSERT_EQ(pulsar.delays.size(), 1U);
  EXPECT_EQ(pulsar.delays[0].description, "dip(MJD 53007)");
  EXPECT_EQ(spelled(pulsar.notes.at(0)).find("--noise replaces t2equad, cn_4.0_gp_gamma"), 0U);
}

TEST_F(DataFolder, TheFilesOfOneNoiseFolderMustAgree) {
  const testing::ScratchFolder noise;
  noise.write("a.json", R"({"B1855+09_efac": 2, "n_earth": 4})");
  noise.write("b.json", R"({"J0030+0451_efac": 2, "n_earth": 7})");
  EXPECT_EQ(read({.noise = noise.path()}).pulsars.at(0).delays.at(0).description,
            "solar wind(4.00 /cm^3)");
  noise.write("c.json", R"({"B1855+09_efac": 3})");
  EXPECT_TRUE(testing::refuses_with([&] { static_cast<void>(read({.noise = noise.path()})); },
                                    {"a.json", "c.json"}));
}

TEST(DataSetFiles, AnyNameIsWrittenAsTextAndStaysInsideTheFolder) {
  const testing::ScratchFolder scratch;
  std::vector<Pulsar> pulsars;
  for (const char* name : {"../up", "/etc/x", "pulsars", "=1+1", "'a", "#1", "a,\"b\"", ".", "%2F",
                           "x.y", "README", "\u03c0 1", "007"}) {
    pulsars.push_back({.name = name, .position = {0.1 + 1e-15, -0.3}, .rms_s = 58e-9});
  }
  const EvenSampling sampling{.epochs = 4, .cadence_s = 1e6 / 3};
  const std::filesystem::path folder = scratch.path() / "set";
  const TimingData written = even_timing_data(
      pulsars, sampling, std::vector(pulsars.size(), std::vector{1e-7 / 3, 0.0, -2e-6, 1.0}));
  write_timing_data(folder, written);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);

  const TimingData data = read_measurements({folder});
  ASSERT_EQ(data.pulsars.size(), pulsars.size());
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    EXPECT_EQ(data.pulsars[j].pulsar.name, pulsars[j].name);
    EXPECT_EQ(data.pulsars[j].pulsar.position.ra_rad, pulsars[j].position.ra_rad);
    EXPECT_DOUBLE_EQ(data.pulsars[j].residuals_s[0], 1e-7 / 3);
  }
  EXPECT_EQ(data.transform, Transform::dft);
  EXPECT_NEAR(even_sampling_of(data).value_or(EvenSampling{}).cadence_s, 1e6 / 3, 1e-5);

  EXPECT_TRUE(testing::refuses_with([&] { write_timing_data(folder, written); }, {"--overwrite"}));
  write_timing_data(folder, even_timing_data({pulsars[0]}, sampling, {{1, 2, 3, 4}}), true);
  EXPECT_EQ(read_measurements({folder}).pulsars.size(), 1U);
}

}  // namespace
}  // namespace cwswarm
