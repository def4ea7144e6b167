#include "core/envelope/search/corner.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace whenabouts::testing {
namespace {

using namespace envelope;

TEST(Corner, EachSideTakesItsEndOfEveryStraightScan) {
  const std::vector<WindowScan> scans = {
      {{1, 1.5, 2}, {0.1, 0.21, 0.3}, 1}, {{3}, {0.21}, 0}, {{4, 5, 8}, {0.25, 0.21, 0.1}, 1}};
  EXPECT_EQ(StraightCorner(scans, 1, 0), (Timing{2, 3, 4}));
  EXPECT_EQ(StraightCorner(scans, -1, 0), (Timing{1, 3, 8}));
}

TEST(Corner, ThereIsNoneIfABendMatters) {
  const std::vector<WindowScan> arch = {{{1, 1.5, 2}, {0.2, 0.2001, 0.20001}, 1}};
  EXPECT_EQ(StraightCorner(arch, 1, 1e-6), std::nullopt);
  EXPECT_EQ(StraightCorner(arch, 1, 1e-2), Timing{2});
}

TEST(Corner, ThereIsNoneIfAnEndIsImpossible) {
  const std::vector<WindowScan> scans = {{{0, 1, 2}, {std::nan(""), 0.2, 0.3}, 1}};
  EXPECT_EQ(StraightCorner(scans, 1, 1), std::nullopt);
}

}  // namespace
}  // namespace whenabouts::testing
