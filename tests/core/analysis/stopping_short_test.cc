// What an analysis still says when it ends before its tolerance is met.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>

#include "core/analysis/advice.h"
#include "core/analysis/analyze_call.h"
#include "core/transient/rounding.h"
#include "tests/core/analysis/run_query.h"

namespace whenabouts::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::Pair;

// Only an action leads to x=3.
std::shared_ptr<const Model> Ladder() {
  return Load("ladder.prism", R"(ctmc module m x : [0..3];
      [] x<2 -> 1 : (x'=x+1); [] x=2 -> 3 : (x'=0); endmodule
      label "becomes_hot" = x=1; rewards true : 2 + x; endrewards)");
}

Evidence TwoWindows() { return {{{{1, 2}}, "x=1"}, {{{3, 4}}, "x>0"}}; }

Update OutOfTime(const Query& query) {
  const Update update = RunQuery(Analyzer(Ladder(), kCacheBytes), query, 1000,
                                 {.deadline = std::chrono::steady_clock::now()})
                            .back();
  EXPECT_EQ(update.stop_reason, StopReason::kTimeLimit);
  return update;
}

template <typename Sides>
std::pair<double, double> OuterBounds(const Sides& sides) {
  return {SideOf(sides.min).lower, SideOf(sides.max).upper};
}

TEST(EarlyRange, IsThatOfTheWeight) {
  const auto range = [](const char* property) {
    return OuterBounds(OutOfTime({.property = property, .evidence = TwoWindows()}));
  };
  for (const char* probability : {"P=? [F<=2 x=2]", "\"name\": Pmax=? [G x<2]", "x=1"}) {
    EXPECT_THAT(range(probability), Pair(0, 1)) << probability;
  }
  EXPECT_THAT(range("5 - x"), Pair(3, 5));
  EXPECT_THAT(range("R=? [I=7]"), Pair(2, 4));
  EXPECT_THAT(range("R=? [C<=10]"), Pair(20, 40));
  EXPECT_THAT(range("T=? [F x=2]"), Pair(0, kInfinity));
  EXPECT_THAT(OuterBounds(OutOfTime({.weights = {7, 5, 6}})), Pair(5, 7));
}

TEST(EarlyRange, FollowsEachHorizon) {
  const Update update = OutOfTime({.property = "R=? [C<=10]", .horizons = {1, 100}});
  EXPECT_THAT(OuterBounds(update.outlook.at(0)), Pair(2, 4));
  EXPECT_THAT(OuterBounds(update.outlook.at(1)), Pair(200, 400));
}

TEST(EarlyRange, ClaimsNeitherConvergenceNorAnEnd) {
  EXPECT_THAT(OuterBounds(OutOfTime({.property = "4"})), Pair(4, 4));
  EXPECT_EQ(OutOfTime({.property = "x=1", .threshold = 1}).verdict, Verdict::kBelow);
}

TEST(EarlyRange, AllowsForStatesThatOnlyAnActionLeadsTo) {
  const auto given_up = [](const char* property) {
    std::pair<double, double> bounds;
    EXPECT_TRUE(GiveUpCall(*Ladder(), {.property = property}, absl::CancelledError(""),
                           [&](const Update& update) { bounds = OuterBounds(update); })
                    .ok());
    return bounds;
  };
  EXPECT_THAT(given_up("P=? [F<=2 x=2]"), Pair(0, 1));
  EXPECT_THAT(given_up("x=3"), Pair(0, 1));
  EXPECT_THAT(given_up("x"), Pair(0, kInfinity));
  Query query{.property = "x", .evidence = TwoWindows()};
  query.evidence.back().action = "(x'=3)";
  EXPECT_GE(SideOf(OutOfTime(query).max).upper, 3);
}

TEST(EarlyRange, OfALikelihoodEndsAtOneUnlessThereIsAnEvent) {
  const auto most = [](const char* observed) {
    return SideOf(OutOfTime({.evidence = {{{{1, 2}}, observed}}, .quantity = Quantity::kLikelihood})
                      .max)
        .upper;
  };
  EXPECT_EQ(most("becomes_hot"), 1);
  EXPECT_GT(most("x>0; becomes(x=1)"), 1);
}

TEST(Advice, TheToleranceThatItNamesIsMet) {
  const Analyzer analyzer(Ladder(), kCacheBytes);
  for (const bool relative : {false, true}) {
    Query query{.property = "P=? [F<=0.5 x=2]", .evidence = {{{{1, 2}}, "x>0"}}, .horizons = {1}};
    std::optional<double>& tolerance = relative ? query.relative_tolerance : query.tolerance;
    tolerance = 1e-25;
    const Update last = RunQuery(analyzer, query).back();
    ASSERT_EQ(last.stop_reason, StopReason::kPrecisionExhausted);
    const std::string advice = AdviceAfter(query, last, {60});
    const std::string opening =
        relative ? "What would help: --relative-tolerance " : "What would help: --tolerance ";
    ASSERT_THAT(advice, AllOf(::testing::StartsWith(opening), Not(HasSubstr("windows"))));
    tolerance = std::stod(advice.substr(opening.size()));
    EXPECT_LT(*tolerance, 1e-9);
    const Update again = RunQuery(analyzer, query).back();
    EXPECT_EQ(again.stop_reason, StopReason::kConverged);
    EXPECT_EQ(AdviceAfter(query, again, {60}), "");
  }
}

Update Stopped(StopReason reason, double lower, double upper) {
  return {.max = Side{.lower = lower, .upper = upper, .witness = {1, 3}}, .stop_reason = reason};
}

TEST(Advice, AfterTheTimeLimitNamesTheLimitThatHeld) {
  const Query query{.property = "x=1", .evidence = TwoWindows()};
  const Update last = Stopped(StopReason::kTimeLimit, 0.2, 0.21);
  EXPECT_EQ(AdviceAfter(query, last, {60}),
            "What would help: more time, as with --time-limit 600; --tolerance 0.011, which these "
            "bounds meet; or narrower windows.");
  EXPECT_THAT(AdviceAfter(query, last, {60, 100}), HasSubstr("--time-limit 100;"));
  EXPECT_THAT(AdviceAfter(query, last, {60, 30}),
              HasSubstr("--max-time 300 and --time-limit 300;"));
  EXPECT_THAT(AdviceAfter(query, last, {kInfinity, 30}), HasSubstr("--max-time 300;"));
  EXPECT_EQ(AdviceAfter(query, OutOfTime(query), {1e-9}),
            "What would help: more time, as with --time-limit 10.");
  // Only the due time was still open.
  EXPECT_THAT(AdviceAfter(query, Stopped(StopReason::kTimeLimit, 0.2, 0.2000001), {60}),
              Not(HasSubstr("tolerance")));
  EXPECT_EQ(AdviceAfter(query, Stopped(StopReason::kCancelled, 0.2, 0.21), {60}), "");
}

TEST(Advice, AfterTheMethodOrMemoryRanOutNamesAnotherWay) {
  Query query{.property = "x=1", .evidence = TwoWindows(), .method = Method::kImdp};
  EXPECT_THAT(AdviceAfter(query, Stopped(StopReason::kMethodExhausted, 0.2, 0.3), {60}),
              AllOf(HasSubstr("--method envelope"), HasSubstr("--tolerance 0.11,"),
                    Not(HasSubstr("time"))));
  query.method = Method::kEnvelope;
  const Update full = Stopped(StopReason::kResourceLimit, 0.01, 0.9);
  EXPECT_EQ(AdviceAfter(query, full, {60}), "What would help: narrower windows.");
  EXPECT_THAT(AdviceAfter(query, full, {.exhausted_bytes = 8 << 20}),
              HasSubstr("--max-job-memory 16MiB"));
  query.evidence.back().window = {{2, 4}};
  EXPECT_THAT(AdviceAfter(query, Stopped(StopReason::kMethodExhausted, 5, kInfinity), {60}),
              AllOf(HasSubstr("a time bound"), HasSubstr("neither touch nor overlap")));
}

}  // namespace
}  // namespace whenabouts::testing
