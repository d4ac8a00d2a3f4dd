#include "core/units.hpp"

#include "core/constants.hpp"
#include "support/refusal.hpp"

namespace cwswarm {
namespace {

double typed(std::string_view text, Quantity quantity) {
  return parse_quantity(text, quantity, "--x");
}

::testing::AssertionResult is_slip(const std::string& text, Quantity quantity,
                                   const std::string& hint) {
  return testing::refuses_with([&] { typed(text, quantity); }, {"--x", text, hint});
}

TEST(Units, DecimalPrefixesGiveTheSameBitsAsExponents) {
  EXPECT_EQ(typed("10nHz", Quantity::frequency), 1e-8);
  EXPECT_EQ(typed("4.7 NHZ", Quantity::frequency), 4.7e-9);
  EXPECT_EQ(typed("0.3\u00b5Hz", Quantity::frequency), 3e-7);
  EXPECT_EQ(typed("16500kpc", Quantity::distance), 16.5);
}

TEST(Units, DurationsReadAsSeconds) {
  EXPECT_EQ(typed("14d", Quantity::duration), 1209600);
  EXPECT_EQ(typed("15yr", Quantity::duration), 473364000);
  EXPECT_EQ(typed("90", Quantity::duration), 90);
  EXPECT_EQ(typed("01:30:05", Quantity::duration), 5405);
  EXPECT_EQ(typed("2-12:00:00", Quantity::duration), 216000);
}

TEST(Units, EverySpellingOfAPositionAgrees) {
  for (const char* text : {"12:27:00", "12h27m00s", "12 27 00", "12.45h", "186.75deg",
                           "186.75\u00b0", "186d45m", "-173.25deg"}) {
    EXPECT_NEAR(typed(text, Quantity::right_ascension), 186.75 * degree_rad, 1e-14) << text;
  }
  for (const char* text :
       {"-00:30:00", "\u22120 30 0", "-0d30m", "-0\u00b030\u203200\u2033", "-30arcmin"}) {
    EXPECT_NEAR(typed(text, Quantity::declination), -0.5 * degree_rad, 1e-16) << text;
  }
  EXPECT_EQ(typed("1.5708", Quantity::declination), pi / 2);
}

TEST(Units, SlipsAreRefusedWithAHint) {
  EXPECT_TRUE(is_slip("10", Quantity::frequency, "10nHz"));
  EXPECT_TRUE(is_slip("1e-8nHz", Quantity::frequency, "outside"));
  EXPECT_TRUE(is_slip("0.5MHz", Quantity::frequency, "not a frequency"));
  EXPECT_TRUE(is_slip("5,10nHz", Quantity::frequency, "one value"));
  EXPECT_TRUE(is_slip("186.75", Quantity::right_ascension, "186.75deg"));
  EXPECT_TRUE(is_slip("12.7", Quantity::declination, "12.7deg"));
  EXPECT_TRUE(is_slip("12:61:00", Quantity::declination, "not a declination"));
  EXPECT_TRUE(is_slip("9.2", Quantity::mass, "logarithm"));
  EXPECT_TRUE(is_slip("16.5", Quantity::distance, "16.5Mpc"));
  for (const char* text : {"nan", "inf", "1e999", "", "1 2", "0x10", "+-1"})
    EXPECT_TRUE(is_slip(text, Quantity::number, "finite"));
}

TEST(Units, NumbersReadAsFortranAndWordProcessorsWriteThem) {
  EXPECT_EQ(parse_number("0.53630D-01"), 0.05363);
  EXPECT_EQ(parse_number("\u00a0+1.5 "), 1.5);
  EXPECT_EQ(parse_number("\u22122e\u22123"), -0.002);
}

TEST(Units, CountsAreExactAndWhole) {
  EXPECT_EQ(parse_count("18446744073709551615", "--n"), UINT64_MAX);
  EXPECT_EQ(parse_count("1e4", "--n"), 10000U);
  for (const char* text : {"-1", "2.5", "18446744073709551616", "10.000", "ten"}) {
    EXPECT_TRUE(testing::refuses_with([&] { parse_count(text, "--n"); }, {"--n", text}));
  }
}

TEST(Units, TextForATerminalHasNoControlCharacters) {
  EXPECT_EQ(printable("a\x1b[2J\xff\u00e9\xc2\x9b"), "a\\x1b[2J\\xff\u00e9\\xc2\\x9b");
}

}  // namespace
}  // namespace cwswarm
