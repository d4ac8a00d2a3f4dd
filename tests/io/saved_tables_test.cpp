// Tables as catalogues, R, astropy and papers write them.
#include <cstdlib>

#include "io/pulsar_files.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/cells.hpp"
#include "io/text/config_file.hpp"
#include "io/text/text_formats.hpp"
#include "support/refusal.hpp"

namespace cwswarm {
namespace {

using testing::refuses_with;

std::vector<Pulsar> saved_pulsars(const std::string& bytes) {
  return parse_pulsar_table(decode_text(bytes, "p.txt")).pulsars;
}

TimedPulsar saved_residuals(const std::string& bytes) {
  return parse_residual_table(decode_text(bytes, "r.txt"), {}).at(0).timed;
}

TEST(SavedTable, RowNumbersAndUnitsUnderOrAboveTheHeaderReadAlike) {
  for (const char* bytes : {
           R"(----------------------------------------------------
#     PSRJ          RAJ          DECJ      DIST
                    (hms)        (dms)     (kpc)
----------------------------------------------------
1   J0437-4715  04:37:00.0000  -47:15:00.0000  0.156

2   J1713+0747  17:13:50.4000  +07:47:24.0000  *
)",
           "#;PSRJ;RAJ;DECJ;DIST;\n;;(hms);(dms);(kpc);\n1;J0437-4715;04:37:00;-47:15:00;0.156;\n"
           "2;J1713+0747;17:13:50;+07:47:24;*;\n",
           "PSRJ\t\tRAJ\t\tDECJ\t\tDIST\n\t\t\t\t\t\t(pc)\nJ0437-4715\t04:37:00.00(6)\t"
           "-47:15:00.0(12)\t156(3)\nJ1713+0747\t17:13:50\t+07:47:24\t*\n",
           R"("name" "ra_deg" "dec_deg" "dist_kpc"
"7" "J0437-4715" 69.25 -47.25 0.156
"3" "B" 258.46 7.79 NA)",
           "name\u00a0\u00a0ra_deg dec_deg\u00a0dist_kpc\nJ0437-4715\u00a069.25 -47.25\u00a00.156\n"
           "B\u00a01\u00a01\u00a0*\n",
           "name,ra_deg,dec_deg,dist_kpc\n0,J0437-4715,69.25,-47.25,0.156\n1,B,258.46,7.79,\n",
           "name ra_deg dec_deg dist_kpc\n4 J0437-4715 69.25 -47.25 0.156\n9 J1713+0747 1 1 NaN\n",
           R"(# %ECSV 1.0
# ---
# datatype:
# - {name: name, datatype: string, description: 'it''s a name, unit: s'}
# - {name: ra, unit: hourangle, datatype: float64}
# - {name: dec_deg, description: "a long text, with {braces}, that goes on
#     and on", unit: degree, meta: {unit: rad}}
# - name: 'distance'
#   meta:
#     unit: kpc
#   unit: pc
# delimiter: ','
# meta:
# - {name: ra, unit: rad}
name,ra,dec_deg,distance
J0437-4715,4.616666666666667,-47.25,156
B,1,1,""
)"}) {
    SCOPED_TRACE(bytes);
    const std::vector<Pulsar> pulsars = saved_pulsars(bytes);
    ASSERT_EQ(pulsars.size(), 2U);
    EXPECT_EQ(pulsars[0].name, "J0437-4715");
    EXPECT_NEAR(pulsars[0].position.ra_rad, 69.25 * degree_rad, 1e-14);
    EXPECT_NEAR(pulsars[0].position.dec_rad, -47.25 * degree_rad, 1e-14);
    EXPECT_NEAR(pulsars[0].distance_kpc.value_or(0), 0.156, 1e-14);
    EXPECT_FALSE(pulsars[1].distance_kpc);
  }
}

TEST(SavedTable, ALastColumnWithoutAHeadingIsNotTakenForRowNumbers) {
  for (const char* bytes : {"mjd residual_us\n53000 0.1 0.3\n53001 0.2 0.3\n",
                            "mjd,residual_us\n\"53000\",\"0.1\",\"3\"\n\"53001\",\"0.2\",\"3\"\n",
                            "n mjd residual_us\n1 53000 0.1 0.3\n2 53001 0.2 0.3\n"}) {
    EXPECT_TRUE(refuses_with([&] { saved_residuals(bytes); }, {"r.txt:2", "cells"})) << bytes;
  }
  EXPECT_EQ(saved_residuals("time_d,residual_us\n1,5,\n2,6,\n").times_s.at(1), 2 * day_s);
  EXPECT_EQ(saved_residuals("mjd residual_us\n1 53000 5\n2 53001 6\n").times_s[1], 53001 * day_s);
}

TEST(SavedTable, AUnitInDoubtIsRefused) {
  EXPECT_TRUE(refuses_with([] { saved_residuals("mjd residual error\nus ns\n53000 1 1\n"); },
                           {"r.txt:1", "no unit"}));
  EXPECT_TRUE(refuses_with([] { saved_residuals("mjd residual error\n(us) (ns)\n53000 1 1\n"); },
                           {"r.txt:", "unit"}));
  EXPECT_TRUE(refuses_with([] { saved_residuals("mjd res err\n        us us\n53000 1 1\n"); },
                           {"r.txt:2", "line them up"}));
  EXPECT_EQ(saved_residuals("mjd res err f\nd s s\n53000 1 2 L\n").uncertainties_s.at(0), 2);
  const auto in_ecsv = [](const std::string& heading, const std::string& unit) {
    saved_residuals("# %ECSV 1.0\n# datatype:\n# - {name: " + heading + ", unit: " + unit +
                    "}\nmjd " + heading + "\n53000 1\n");
  };
  EXPECT_TRUE(refuses_with([&] { in_ecsv("residual_us", "ns"); }, {"r.txt:4", "other unit"}));
  EXPECT_TRUE(refuses_with([&] { in_ecsv("residual", "1e-06 s"); }, {"r.txt:4", "does not fit"}));
}

TEST(SavedTable, ANumberMayCarryItsError) {
  const std::vector<std::tuple<const char*, double, double>> cells{
      {"0.156(3)", 0.156, 0.003},     {"1.26(12)", 1.26, 0.12},
      {"1.2(13)", 1.2, 1.3},          {"156(30)", 156, 30},
      {"1.2(1.1)", 1.2, 1.1},         {"0,156 (3)", 0.156, 0.003},
      {"-1.56(3)e-1", -0.156, 0.003}, {"0.156\u00b10.003", 0.156, 3e-3},
      {"156 +/- 3", 156, 3}};
  for (const auto& [cell, value, error] : cells) {
    const CellNumber number = cell_number(cell).value_or(CellNumber{});
    EXPECT_EQ(number.value, value) << cell;
    EXPECT_EQ(number.error, error) << cell;
  }
  for (const char* cell : {"(3)", "1(", "1()", "1(3)4", "1(-3)", "1e3(2)", "1(2)(3)", "1+/-2e-3"})
    EXPECT_FALSE(cell_number(cell)) << cell;

  EXPECT_NEAR(saved_residuals("mjd,res_us\n1,0.52(30)\n").uncertainties_s.at(0), 3e-7, 1e-20);
  EXPECT_TRUE(refuses_with([] { saved_residuals("mjd,res_us\n1,0.5\n2,0.52(30)\n"); },
                           {"r.txt:2", "needs an error"}));
}

TEST(DistanceError, ComesFromItsColumnOrWithTheDistance) {
  const std::string start = "name,ra_deg,dec_deg,";
  for (const char* rest : {"dist_kpc,distance_error_kpc\nA,1,1,0.156,0.003\nB,2,2,1,\n",
                           "dist_kpc,Dist err (pc)\nA,1,1,0.156(3),3\nB,2,2,1,NA\n",
                           "dist_pc,dist_err\nA,1,1,156(3),x\nB,2,2,1000,x\n"}) {
    const std::vector<Pulsar> pulsars = saved_pulsars(start + rest);
    EXPECT_NEAR(pulsars[0].distance_error_kpc.value_or(0), 0.003, 1e-15) << rest;
    EXPECT_FALSE(pulsars[0].distance_from_parallax || pulsars[1].distance_error_kpc) << rest;
  }
  const auto refused = [&](const char* rest, const char* cause) {
    return refuses_with([&] { saved_pulsars(start + rest); }, {cause});
  };
  EXPECT_TRUE(refused("dist_kpc,distance_error\nA,1,1,1,0.2\n", "distance_error_kpc"));
  EXPECT_TRUE(refused("dist_kpc,distance_error_kpc\nA,1,1,1,-0.2\n", "from 0 to"));
  EXPECT_TRUE(refused("dist_kpc,distance_error_kpc\nA,1,1,1.0(1),0.2\n", "another value"));
}

TEST(DistanceError, KeepsTheRelativeErrorOfAParallax) {
  const auto with = [](const std::string& line) {
    return parse_par_file(decode_text("PSR A\nELONG 1\nELAT 2\n" + line, "x.par")).pulsar;
  };
  EXPECT_NEAR(with("PX 0.5 1 0.1").distance_error_kpc.value_or(0), 0.4, 1e-15);
  EXPECT_NEAR(with("PX 0.5 0.1").distance_error_kpc.value_or(0), 0.4, 1e-15);
  EXPECT_TRUE(with("PX 0.5 1 0.1").distance_from_parallax);
  EXPECT_FALSE(with("PX 0.5 1").distance_error_kpc);
  EXPECT_FALSE(with("PX 0.5 1 0.3").distance_error_kpc);
}

TEST(DistanceError, OfEnterpriseIsKeptUnlessItIsThePlaceholder) {
  const auto from = [](std::vector<double> pdist) {
    Pulsar pulsar;
    settle_distance(pulsar, pdist);
    return std::pair(pulsar.distance_kpc.value_or(-1), pulsar.distance_error_kpc.value_or(-1));
  };
  EXPECT_EQ(from({1.2, 0.1}), std::pair(1.2, 0.1));
  EXPECT_EQ(from({1.2}), std::pair(1.2, -1.0));
  EXPECT_EQ(from({1.2, 0}), std::pair(1.2, -1.0));
  EXPECT_EQ(from({1, 0.2}), std::pair(-1.0, -1.0));
}

TEST(SavedTable, NamesThatContradictThePositionsAreWarnedOf) {
  const auto warning = [](const std::string& rows) {
    return names_contradict_positions(saved_pulsars("name,ra_deg,dec_deg\n" + rows)).value_or("");
  };
  EXPECT_EQ(warning("J0437-4715,69.32,-47.25\nB1855+09,284.4,9.72\nB0021-72C,5.96,-72.08\n"
                    "J0613-0200,93.43,-2.01\nJ2359+0000,0.01,0\nmine,1,1\n"),
            "");
  EXPECT_NE(warning("J0437-4715,4.62,-47.25\n").find("hours"), std::string::npos);
  EXPECT_NE(warning("J0613-0200,93.43,2.01\n").find("J0613-0200 by 4 degrees"), std::string::npos);
}

TEST(ConfigFile, ATildeStartsAHomeFolderAsInAShell) {
  setenv("HOME", "/home/a b", 1);  // NOLINT(concurrency-mt-unsafe)
  const auto value = [](const std::string& text) {
    return parse_config("key = " + text + "\n", "c.ini").at(0).value;
  };
  EXPECT_EQ(value("~/x.h5 # why"), "/home/a b/x.h5");
  EXPECT_EQ(value("\"~/my data\""), "/home/a b/my data");
  EXPECT_EQ(value("~/a.json,~"), "/home/a b/a.json,/home/a b");
  EXPECT_EQ(value("a/~/b~"), "a/~/b~");
  EXPECT_EQ(value("~no such user/x"), "~no such user/x");
  EXPECT_EQ(value(config_value("~/x,~")), "~/x,~");
}

}  // namespace
}  // namespace cwswarm
