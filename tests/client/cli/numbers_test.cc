#include "client/cli/output/numbers.h"

#include <cmath>
#include <limits>
#include <random>

#include "gtest/gtest.h"

namespace whenabouts::cli {
namespace {

TEST(Rounded, GoesOutwardsEvenByOneUnitInTheLastPlace) {
  // The double 0.1 is a little above a tenth, and 0.3 a little below three tenths.
  EXPECT_EQ(Rounded(0.1, Round::kDown, 3), "0.1");
  EXPECT_EQ(Rounded(0.1, Round::kUp, 3), "0.101");
  EXPECT_EQ(Rounded(0.3, Round::kDown, 3), "0.299");
  EXPECT_EQ(Rounded(0.3, Round::kUp, 3), "0.3");
  EXPECT_EQ(Rounded(0.3, Round::kDown, 3, Scale::kPercent), "29.9%");
  EXPECT_EQ(Rounded(std::nextafter(1.0, 0.0), Round::kDown, 3, Scale::kPercent), "99.9%");
  EXPECT_EQ(Rounded(std::nextafter(1.0, 0.0), Round::kUp, 3, Scale::kPercent), "100%");
  EXPECT_EQ(Rounded(-1234.5, Round::kDown, 3), "-1240");
  EXPECT_EQ(Rounded(-1234.5, Round::kUp, 3), "-1230");
}

TEST(Rounded, LeavesExactValuesAlone) {
  for (const Round direction : {Round::kDown, Round::kUp}) {
    EXPECT_EQ(Rounded(0, direction, 3), "0");
    EXPECT_EQ(Rounded(0.125, direction, 3), "0.125");
    EXPECT_EQ(Rounded(1200, direction, 10), "1200");
    EXPECT_EQ(Rounded(std::numeric_limits<double>::infinity(), direction, 3), "infinity");
  }
}

TEST(Rounded, UsesAnExponentAtTheExtremes) {
  EXPECT_EQ(Rounded(1.44596e-8, Round::kUp, 4), "1.446e-8");
  EXPECT_EQ(Rounded(5e-324, Round::kDown, 3), "4.94e-324");
  EXPECT_EQ(Rounded(std::numeric_limits<double>::max(), Round::kUp, 3), "1.8e308");
}

TEST(Rounded, EnclosesRandomValuesTightly) {
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> exponent(-20, 20);
  for (int trial = 0; trial < 3000; ++trial) {
    const double value = std::pow(10, exponent(random));
    const int digits = 3 + trial % 8;
    const long double lower = std::stold(Rounded(value, Round::kDown, digits));
    const long double upper = std::stold(Rounded(value, Round::kUp, digits));
    ASSERT_LE(lower, value);
    ASSERT_GE(upper, value);
    ASSERT_LE(upper - lower, 1.001 * value * std::pow(10, 1 - digits));
  }
}

TEST(DigitsForGap, ShowsTwoDigitsOfTheGap) {
  EXPECT_EQ(DigitsForGap(0.02, 0.05, 10), 3);
  EXPECT_EQ(DigitsForGap(0.0825365, 0.0825370, 10), 7);
  EXPECT_EQ(DigitsForGap(0.5, 0.5, 10), 10);
  EXPECT_EQ(DigitsForGap(0, std::numeric_limits<double>::infinity(), 10), 3);
}

TEST(Grouped, PutsACommaBeforeEachThousand) {
  EXPECT_EQ(Grouped(999), "999");
  EXPECT_EQ(Grouped(737'280), "737,280");
  EXPECT_EQ(Grouped(6'144'000), "6,144,000");
}

}  // namespace
}  // namespace whenabouts::cli
