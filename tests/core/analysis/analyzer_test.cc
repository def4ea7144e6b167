#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <numeric>
#include <sstream>

#include "core/base/thread_pool.h"
#include "core/transient/rounding.h"
#include "tests/core/analysis/run_query.h"

namespace whenabouts::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::shared_ptr<const Model> Prism(const std::string& text) { return Load("test.prism", text); }

std::shared_ptr<const Model> Example(const std::string& name) {
  std::stringstream text;
  text << std::ifstream(WHENABOUTS_SOURCE_DIR "/examples/" + name + ".prism").rdbuf();
  return Prism(text.str());
}

// Breaks at rate 1 and is mended at rate 3.
std::shared_ptr<const Model> Switch() {
  return Prism(R"(ctmc module m down : bool;
                  [] !down -> 1 : (down'=true); [] down -> 3 : (down'=false); endmodule)");
}
double DownAfter(double time, double down_before) {
  return 0.25 + (down_before - 0.25) * std::exp(-4 * time);
}

Observation Seen(double from, double to, std::string observed) {
  return {{{from, to}}, std::move(observed)};
}

Update Answer(std::shared_ptr<const Model> model, const Query& query) {
  return RunQuery(Analyzer(std::move(model), kCacheBytes), query).back();
}

void ExpectAround(const std::optional<Side>& side, double value, double gap = 1e-6) {
  EXPECT_LE(SideOf(side).lower, value * (1 + 1e-14));
  EXPECT_GE(SideOf(side).upper, value * (1 - 1e-14));
  EXPECT_LE(SideOf(side).upper - SideOf(side).lower, gap);
}

Query PumpQuery() {
  return {.property = R"(P=? [F<=6 "failed"])",
          .evidence = {Seen(1, 2, "ok"), Seen(4, 6, "ok"), Seen(8, 9, "worn")}};
}

TEST(Analyzer, ZeroOneAndTwoObservationsMatchClosedForms) {
  Query query{.property = "P=? [F[1,1] down]"};
  ExpectAround(Answer(Switch(), query).max, DownAfter(1, 0));

  query.evidence = {Seen(0.5, 0.5, "down ? 0.9 : 0.2")};
  const double prior = DownAfter(0.5, 0);
  ExpectAround(Answer(Switch(), query).min,
               DownAfter(1, 0.9 * prior / (0.9 * prior + 0.2 * (1 - prior))));

  query = {.property = "down", .evidence = {Seen(1, 2, "down"), Seen(2.25, 3, "true")}};
  const Update update = Answer(Switch(), query);
  ExpectAround(update.max, DownAfter(0.25, 1));
  ExpectAround(update.min, DownAfter(2, 1));
  EXPECT_THAT(SideOf(update.max).witness, ElementsAre(2, 2.25));
  EXPECT_THAT(SideOf(update.min).witness, ElementsAre(1, 3));
  EXPECT_NEAR(SideOf(update.min).witness_log_likelihood, std::log(DownAfter(1, 0)), 1e-12);
}

TEST(Analyzer, TheFirstImdpIterationIsThePublishedOne) {
  const Query query{.property = R"(P=? [F<=0.1 "empty"])",
                    .evidence = {Seen(0, 0, "!empty"), Seen(0.9, 1.1, "!empty"),
                                 Seen(1.9, 2.1, "empty"), Seen(2.9, 3.1, "!empty")},
                    .method = Method::kImdp,
                    .tolerance = 0.005};
  const auto updates = RunQuery(Analyzer(Example("inventory"), kCacheBytes), query);
  EXPECT_NEAR(SideOf(updates.front().max).lower, 0.025165, 2e-5);
  EXPECT_NEAR(SideOf(updates.front().max).upper, 0.132122, 2e-5);
  ExpectAround(updates.back().max, 0.08253696192035, 0.005);
}

TEST(Analyzer, TenThousandObservationsDoNotUnderflow) {
  Query query{.quantity = Quantity::kLikelihood};
  for (int time = 1; time <= 10'000; ++time) query.evidence.push_back(Seen(time, time, "down"));
  const Update update = Answer(Switch(), query);
  const double exact = std::log(DownAfter(1, 0)) + 9999 * std::log(DownAfter(1, 1));
  EXPECT_EQ(update.stop_reason, StopReason::kConverged);
  EXPECT_NEAR(SideOf(update.max).log_lower, exact, 1e-7);
  EXPECT_NEAR(SideOf(update.max).log_upper, exact, 1e-7);
  EXPECT_GT(SideOf(update.max).upper, 0);

  query.quantity = Quantity::kRisk;
  query.property = "P=? [F[1,1] down]";
  ExpectAround(Answer(Switch(), query).max, DownAfter(1, 1));
}

TEST(Analyzer, TheLikelihoodOfLongImpreciseEvidenceIsBoundedInLogarithms) {
  Query query{.quantity = Quantity::kLikelihood};
  for (int time = 1; time <= 400; ++time)
    query.evidence.push_back(Seen(time, time + 0.25, "down ? 0.01 : 0.01"));
  const Update update = Answer(Switch(), query);
  EXPECT_EQ(update.stop_reason, StopReason::kConverged);
  EXPECT_NEAR(SideOf(update.max).log_upper, 400 * std::log(0.01), 1.1e-6);
  EXPECT_NEAR(SideOf(update.min).log_lower, 400 * std::log(0.01), 1.1e-6);
}

TEST(Analyzer, FrequentReadingsOfASlowChainGiveTightBoundsFromTheStart) {
  Query query{.property = PumpQuery().property};
  for (int day = 1; day <= 600; ++day) {
    query.evidence.push_back(
        Seen(day / 30.0, (day + 0.25) / 30, day % 4 == 0 ? "rough" : "smooth"));
  }
  const auto updates = RunQuery(Analyzer(Example("pump"), kCacheBytes), query, 10);
  EXPECT_LT(SideOf(updates.front().max).upper, 1.1 * SideOf(updates.front().min).lower);
  EXPECT_EQ(updates.back().stop_reason, StopReason::kConverged);
}

TEST(Analyzer, TheLeastLikelihoodIsZeroWhereWindowsTouch) {
  const Update update = Answer(Switch(), {.evidence = {Seen(1, 2, "down"), Seen(2, 3, "!down")},
                                          .quantity = Quantity::kLikelihood});
  EXPECT_EQ(update.stop_reason, StopReason::kConverged);
  ExpectAround(update.min, 0);
}

TEST(Analyzer, VeryUnlikelyEvidenceIsAnsweredAndNotCalledImpossible) {
  const auto line = Prism(R"(ctmc module m x : [0..41]; [] x < 41 -> 1 : (x'=x+1); endmodule)");
  // Forty jumps in a hundredth of the mean time of one.
  const Update update =
      Answer(line, {.property = "P=? [F<=1 x=41]", .evidence = {Seen(0.01, 0.01, "x>=39 & x<41")}});
  const double share = (0.01 / 40) / (1 + 0.01 / 40);
  EXPECT_EQ(update.stop_reason, StopReason::kConverged);
  ExpectAround(update.max, share * (1 - std::exp(-1)) + (1 - share) * (1 - 2 * std::exp(-1)));
  EXPECT_LT(SideOf(update.max).witness_log_likelihood, -280);
}

TEST(Analyzer, TimingsOfProbabilityZeroDoNotCount) {
  const Query query{
      .property = "P=? [F[1,1] down]",
      .evidence = {Seen(1, 1, "!down"), {{{1, 1}, {2, 2}}, "down"}, {{{2, 2}, {3, 3}}, "!down"}}};
  EXPECT_THAT(SideOf(Answer(Switch(), query).max).witness, ElementsAre(1, 2, 3));
}

TEST(Analyzer, AWindowBetweenNeighbouringDoublesIsAnsweredOrRefused) {
  Query query{.property = "P=? [F[1,1] down]",
              .evidence = {Seen(1, 1, "!down"), Seen(1, Up(1), "down")}};
  ExpectAround(Answer(Switch(), query).min, DownAfter(1, 1));
  query.evidence.push_back(Seen(Up(1), Up(1), "!down"));
  EXPECT_TRUE(absl::IsInvalidArgument(
      Analyzer(Switch(), kCacheBytes).Analyze(query, {}, [](const Update&) { ADD_FAILURE(); })));
}

TEST(Analyzer, AChainAtTheLimitOfStiffnessGetsTrueBoundsOrARefusal) {
  // Too many states for long double, all dying at rate 1 while they race round a ring.
  const Analyzer analyzer(Prism(R"(ctmc module m x : [0..129]; dead : bool;
      [] !dead -> 1 : (x'=0) & (dead'=true) + 1e10 : (x'=mod(x+1,130)); endmodule)"),
                          kCacheBytes);
  Query query{.property = "dead", .evidence = {Seen(0.01, 1, "true")}};
  const Update update = RunQuery(analyzer, query, 1).back();
  ExpectAround(update.max, 1 - std::exp(-1), 1);
  ExpectAround(update.min, 1 - std::exp(-0.01), 1);
  query.evidence = {Seen(0.01, 900, "true")};
  EXPECT_TRUE(
      absl::IsResourceExhausted(analyzer.Analyze(query, {}, [](const Update&) { ADD_FAILURE(); })));
}

TEST(Analyzer, TheWitnessAsPreciseEvidenceGivesTheAttainedBound) {
  const Update update = Answer(Example("pump"), PumpQuery());
  const auto replayed = [](const Side& side) {
    Query precise = PumpQuery();
    for (std::size_t index = 0; index < side.witness.size(); ++index) {
      precise.evidence[index].window = {{side.witness[index], side.witness[index]}};
    }
    return SideOf(Answer(Example("pump"), precise).max);
  };
  EXPECT_EQ(replayed(SideOf(update.max)).lower, SideOf(update.max).lower);
  EXPECT_EQ(replayed(SideOf(update.min)).upper, SideOf(update.min).upper);
}

TEST(Analyzer, ACertainObservationLeavesOtherStatesNoProbability) {
  const Side side =
      SideOf(Answer(Example("pump"), {.property = "wear", .evidence = {Seen(1, 2, "ok")}}).max);
  ASSERT_EQ(side.likely_states.size(), 3U);
  EXPECT_EQ(side.likely_states[0].description, "wear=0");
  double total = 0;
  for (const LikelyState& state : side.likely_states) total += state.probability;
  EXPECT_NEAR(total, 1, 1e-12);
}

TEST(Analyzer, AThresholdStopsAsSoonAsItIsSettled) {
  const Update full = Answer(Example("pump"), PumpQuery());
  const double least = SideOf(full.min).lower;
  const double most = SideOf(full.max).upper;
  for (const auto& [threshold, verdict] :
       {std::pair{least - 1e-4, Verdict::kAbove},
        {most + 1e-4, Verdict::kBelow},
        {std::midpoint(least, most), Verdict::kDependsOnTiming}}) {
    Query query = PumpQuery();
    query.threshold = threshold;
    query.tolerance = 0;
    query.objective = Objective::kMax;
    const auto updates = RunQuery(Analyzer(Example("pump"), kCacheBytes), query);
    EXPECT_EQ(updates.back().stop_reason, StopReason::kThresholdSettled);
    for (const Update& update : updates) {
      EXPECT_EQ(update.verdict, &update == &updates.back() ? verdict : Verdict::kUnsettled);
    }
  }
}

TEST(Analyzer, BothMethodsHonourARandomInitialState) {
  const auto tree = Load("t.dft", "toplevel T; T or A B; A prob=0.2; B lambda=1;");
  const auto chance_of_a = [](double time) { return 0.2 / (1 - 0.8 * std::exp(-time)); };
  for (const Method method : {Method::kEnvelope, Method::kImdp}) {
    Query query{.property = "A_failed", .evidence = {Seen(1, 2, "failed")}, .method = method};
    const double gap = method == Method::kEnvelope ? 1e-6 : 1e-2;
    const Update risk = RunQuery(Analyzer(tree, kCacheBytes), query, 20).back();
    ExpectAround(risk.max, chance_of_a(1), gap);
    ExpectAround(risk.min, chance_of_a(2), gap);
    query.quantity = Quantity::kLikelihood;
    ExpectAround(RunQuery(Analyzer(tree, kCacheBytes), query, 20).back().max,
                 1 - 0.8 * std::exp(-2), gap);
  }
}

TEST(Analyzer, TakesTheWeightAtALaterTime) {
  for (const Method method : {Method::kEnvelope, Method::kImdp}) {
    const Update update = Answer(Switch(), {.property = "down",
                                            .evidence = {Seen(1, 2, "down")},
                                            .method = method,
                                            .tolerance = 1e-3,
                                            .at = 2.5});
    ExpectAround(update.max, DownAfter(0.5, 1), 1e-3);
    ExpectAround(update.min, DownAfter(1.5, 1), 1e-3);
    EXPECT_EQ(SideOf(update.max).witness.size(), 1U);
  }
}

TEST(Analyzer, AnOutlookAgreesWithAskingForEachHorizon) {
  Query query = PumpQuery();
  query.horizons = {12, 0, 3};
  const Update update = Answer(Example("pump"), query);
  ASSERT_EQ(update.outlook.size(), 3U);
  for (const OutlookPoint& point : update.outlook) {
    Query single = PumpQuery();
    single.property = "P=? [F<=" + std::to_string(point.horizon) + " failed]";
    single.tolerance = 1e-11;
    const Update expected = Answer(Example("pump"), single);
    EXPECT_NEAR(SideOf(point.max).upper, SideOf(expected.max).upper, 1e-6);
    EXPECT_NEAR(SideOf(point.min).lower, SideOf(expected.min).lower, 1e-6);
  }
}

TEST(Analyzer, InfluenceIsTheRangeOverEachWindow) {
  const Update update = Answer(
      Switch(), {.property = "down",
                 .evidence = {Seen(0, 0.5, "true"), Seen(1, 2, "down"), Seen(2.25, 3, "true")},
                 .estimate_influence = true});
  const std::vector<double> influence = SideOf(update.max).influence;
  ASSERT_EQ(influence.size(), 3U);
  EXPECT_NEAR(influence[0], 0, 1e-12);
  EXPECT_NEAR(influence[1], DownAfter(0.25, 1) - DownAfter(1.25, 1), 1e-12);
  EXPECT_NEAR(influence[2], DownAfter(0.25, 1) - DownAfter(1, 1), 1e-12);
}

TEST(Analyzer, AnInfiniteMeanTimeCountsOnlyIfTheEvidenceAllowsIt) {
  const auto fork = Prism(R"(ctmc module m x : [0..3];
      [] x=0 -> 1 : (x'=1) + 1 : (x'=2); [] x=1 -> 4 : (x'=3); endmodule)");
  ExpectAround(Answer(fork, {.property = "T=? [F x=3]", .evidence = {Seen(1, 2, "x=1")}}).max,
               0.25);
  const Update update = Answer(fork, {.property = "T=? [F x=3]", .evidence = {Seen(1, 2, "x>0")}});
  EXPECT_EQ(update.stop_reason, StopReason::kConverged);
  EXPECT_EQ(SideOf(update.min).lower, kInfinity);
}

TEST(Analyzer, AToleranceBeyondRoundingEndsAndSaysSo) {
  for (Query query : {PumpQuery(), Query{.property = PumpQuery().property}}) {
    query.tolerance = 1e-25;
    const Update update = Answer(Example("pump"), query);
    EXPECT_EQ(update.stop_reason, StopReason::kPrecisionExhausted);
    EXPECT_LT(SideOf(update.max).upper - SideOf(update.max).lower, 1e-11);
  }
}

TEST(Analyzer, AnInterruptionEndsWithTheBoundsSoFar) {
  const Analyzer analyzer(Example("pump"), kCacheBytes);
  EXPECT_EQ(RunQuery(analyzer, PumpQuery(), 1).back().stop_reason, StopReason::kCancelled);
  std::vector<Update> updates;
  ASSERT_TRUE(analyzer
                  .Analyze(PumpQuery(), {.deadline = std::chrono::steady_clock::now()},
                           [&](const Update& update) { updates.push_back(update); })
                  .ok());
  ASSERT_EQ(updates.size(), 1U);
  EXPECT_EQ(updates[0].stop_reason, StopReason::kTimeLimit);
  EXPECT_EQ(SideOf(updates[0].max).upper, 1);
}

TEST(Analyzer, ARepeatOnSeveralCoresComesFromTheCacheAndGivesTheSameBounds) {
  const Analyzer analyzer(Example("pump"), kCacheBytes);
  const Update first = RunQuery(analyzer, PumpQuery()).back();
  const CacheStats before = analyzer.cache_stats();
  ThreadPool pool(2);
  const Update second = RunQuery(analyzer, PumpQuery(), 1000, {.executor = &pool}).back();
  EXPECT_EQ(analyzer.cache_stats().misses, before.misses);
  EXPECT_GT(analyzer.cache_stats().hits, before.hits);
  EXPECT_EQ(SideOf(second.max).upper, SideOf(first.max).upper);
  EXPECT_EQ(SideOf(second.min).lower, SideOf(first.min).lower);
}

TEST(Analyzer, RefusesBadQueriesBeforeAnyUpdate) {
  struct Bad {
    Query query;
    absl::StatusCode code;
    std::string message;
  };
  constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;
  constexpr auto kImpossible = absl::StatusCode::kFailedPrecondition;
  const std::vector<Bad> cases = {
      {{}, kInvalid, "needs a property"},
      {{.property = "wear", .weights = {1}}, kInvalid, "not both"},
      {{.weights = {1, 2}}, kInvalid, "2 entries, but the model has 9 states"},
      {{.weights = std::vector<double>(9, -1)}, kInvalid, "weights[0] is -1"},
      {{.property = "wear", .tolerance = std::nan("")}, kInvalid, "tolerance is nan"},
      {{.property = "wear", .evidence = {Seen(1, 2, "ok")}, .at = 1.5}, kInvalid, "before 2"},
      {{.property = "T=? [F failed]", .horizons = {1}}, kInvalid, "no time bound"},
      {{.property = "wear", .evidence = {Seen(1, 2, "wear")}}, kInvalid, "is 2 in wear=2"},
      {{.property = "wear", .evidence = {Seen(1, 2, "ok"), Seen(3, 4, "wron")}}, kInvalid, "worn"},
      {{.property = "wear", .evidence = {Seen(0, 0, "worn")}}, kImpossible, "initial state"},
      {{.property = "wear", .evidence = {Seen(1, 2, "ok & worn")}}, kImpossible, "no reachable"},
      {{.property = "wear",
        .evidence = {Seen(1, 2, "failed"), Seen(3, 4, "ok"), Seen(5, 6, "worn")}},
       kImpossible,
       "observation 2: the observation 'ok' is impossible"},
      {{.property = "P=? [F<=1e300 failed]"}, absl::StatusCode::kResourceExhausted, "limit"},
  };
  const Analyzer analyzer(Example("pump"), kCacheBytes);
  for (const Bad& bad : cases) {
    const absl::Status status =
        analyzer.Analyze(bad.query, {}, [](const Update&) { ADD_FAILURE(); });
    EXPECT_EQ(status.code(), bad.code) << status;
    EXPECT_THAT(std::string(status.message()), HasSubstr(bad.message));
  }
}

}  // namespace
}  // namespace whenabouts::testing
