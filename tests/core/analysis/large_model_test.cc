// The short cuts that only large models take, on models that have a small twin.

#include <gtest/gtest.h>

#include <string>

#include "absl/strings/str_cat.h"
#include "tests/core/analysis/run_query.h"

namespace whenabouts::testing {
namespace {

// `unit` beside a ring of phases that nothing observes.
std::shared_ptr<const Model> WithClock(const std::string& unit, int phases, double rate) {
  return Load("m.prism",
              absl::StrCat("ctmc ", unit, " module ring c : [0..", phases, "]; [] true -> ", rate,
                           " : (c'=mod(c+1,", phases, ")); endmodule"));
}

constexpr char kSwitch[] =
    "module m down : bool; [] !down -> 0.1 : (down'=true); [] down -> 0.05 : (down'=false); "
    "endmodule";

void ExpectTheTwinsBounds(const Analyzer& large, const std::shared_ptr<const Model>& twin,
                          const Query& query) {
  const Update update = RunQuery(large, query).back();
  const Update expected = RunQuery(Analyzer(twin, kCacheBytes), query).back();
  EXPECT_EQ(update.stop_reason, StopReason::kConverged);
  EXPECT_EQ(expected.stop_reason, StopReason::kConverged);
  ExpectOverlap(update, expected);
}

TEST(LargeModel, StartsInARandomState) {
  const std::string tree = "T or A B; A prob=0.2; B lambda=1;";
  const auto twin = Load("t.dft", "toplevel T; " + tree);
  const auto large = Load("t.dft",
                          "toplevel Top; Top and T C D E F G H; C lambda=1; D lambda=2; "
                          "E lambda=3; F lambda=4; G lambda=5; H prob=0.5; " +
                              tree);
  ASSERT_GT(large->chain().states(), 64U);
  for (const Quantity quantity : {Quantity::kRisk, Quantity::kLikelihood}) {
    ExpectTheTwinsBounds(
        Analyzer(large, kCacheBytes), twin,
        {.property = quantity == Quantity::kRisk ? "A_failed" : "",
         .evidence = {{{{0.25, 1}}, "T_failed ? 0.9 : 0.2"}, {{{1.5, 2}}, "B_failed ? 0.3 : 0.6"}},
         .quantity = quantity});
  }
}

// Each forward cell is one miss of the cache.
TEST(LargeModel, AFastClockDoesNotSplitTheFirstWindow) {
  const Analyzer large(WithClock(kSwitch, 1100, 200), kCacheBytes);
  ExpectTheTwinsBounds(
      large, WithClock(kSwitch, 1, 1),
      {.property = "down", .evidence = {{{{1, 2}}, "down ? 0.4 : 0.6"}, {{{3, 3.1}}, "true"}}});
  EXPECT_LT(large.cache_stats().misses, 8U);
}

// The chance of being in phase 0 is straight at three times a turn apart, and dips between them.
TEST(LargeModel, ACornerThatIsNotTheOptimumIsLeft) {
  const std::string wheel = "module w p : [0..19]; [] true -> 20 : (p'=mod(p+1,20)); endmodule ";
  const std::string unit = wheel + kSwitch;
  const Query query{.property = "(down ? 1 : 0) + (p=0 ? 1 : 0)",
                    .evidence = {{{{1, 3}}, "true"}},
                    .tolerance = 1e-5};
  const Analyzer large(WithClock(unit, 52, 1), kCacheBytes);
  ExpectTheTwinsBounds(large, WithClock(unit, 1, 1), query);
  const double best = SideOf(RunQuery(large, query).back().min).witness.at(0);
  EXPECT_GT(best, 1.1);
  EXPECT_LT(best, 2);
}

}  // namespace
}  // namespace whenabouts::testing
