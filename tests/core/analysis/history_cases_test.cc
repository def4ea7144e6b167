// Histories whose answers are known in closed form, and their mistakes.

#include <gmock/gmock.h>

#include <cmath>

#include "tests/core/analysis/run_query.h"

namespace whenabouts::testing {
namespace {

using ::testing::HasSubstr;

// No command sets `coated`, which halves the rate.
constexpr char kCoatedFuse[] = R"(ctmc module m blown : bool; coated : bool; n : [0..1];
  [] !blown -> (coated ? 2 : 4) : (blown'=true); endmodule)";

class FuseHistory : public ::testing::Test {
 protected:
  void ExpectRange(const Query& query, double lowest, double highest) const {
    const Update last = RunQuery(analyzer_, query).back();
    EXPECT_EQ(last.stop_reason, StopReason::kConverged);
    for (const auto& [side, value] : {std::pair(last.min, lowest), std::pair(last.max, highest)}) {
      EXPECT_LE(SideOf(side).lower, value + 1e-14);
      EXPECT_GE(SideOf(side).upper, value - 1e-14);
    }
  }

  std::string Refusal(const Query& query) const { return analyzer_.Check(query, {}).ToString(); }

  const Analyzer analyzer_{Load("fuse.prism", kCoatedFuse), kCacheBytes};
};

TEST_F(FuseHistory, AnActionMayLeadToStatesThatNoCommandReaches) {
  ExpectRange(
      {.property = "blown", .evidence = {{{{1, 2}}, "!blown", "", "(coated'=true)"}}, .at = 2.5},
      -std::expm1(-1), -std::expm1(-3));
}

TEST_F(FuseHistory, TheLikelihoodOfAnEventIsADensity) {
  ExpectRange({.evidence = {{{{0, 0.25}}, "becomes(blown)"}}, .quantity = Quantity::kLikelihood},
              4 * std::exp(-1), 4);
}

TEST_F(FuseHistory, WindowsThatTouchKeepTheirOrderAndThoseThatOverlapDoNot) {
  Query query{.property = "blown",
              .evidence = {{{{1, 2}}, "blown"}, {{{2, 3}}, "true", "", "new"}}};
  ExpectRange(query, 0, 0);
  query.evidence[1].window = {{1.5, 3}};
  ExpectRange(query, 0, 1);
}

TEST_F(FuseHistory, TheClockMayStartAtTheFirstObservation) {
  ExpectRange({.property = "blown",
               .evidence = {{{{50, 50.25}}, "true"}, {{{50.5, 50.5}}, "true"}},
               .start_at_first = true},
              -std::expm1(-1), -std::expm1(-2));
}

TEST(AnyStart, TheWitnessNamesTheOnlyOneThatTheEvidenceLeaves) {
  // Large enough for the search to try the corners first.
  const Analyzer analyzer(Load("m.prism", R"(ctmc module m x : [0..2100];
    [] x<2100 -> 1 : (x'=x+1); endmodule)"),
                          kCacheBytes);
  const Update last = RunQuery(analyzer, {.property = "x=7",
                                          .evidence = {{{{0, 0}}, "x=7"}, {{{0.01, 0.02}}, "true"}},
                                          .initial = "any"})
                          .back();
  for (const auto& side : {last.max, last.min}) {
    EXPECT_EQ(SideOf(side).witness_start.value_or(LikelyState{}).state, 7);
  }
}

TEST_F(FuseHistory, ADueTimeIsEnclosedOrNeverComes) {
  Query query{
      .property = "blown", .evidence = {{{{1.875, 2}}, "!blown"}}, .threshold = 0.5, .due = true};
  const Due due = RunQuery(analyzer_, query).back().due.value_or(Due{});
  for (const auto& [time, seen] : {std::pair(due.some, 1.875), std::pair(due.every, 2.0)}) {
    EXPECT_LE(time.lower, seen + std::log(2) / 4);
    EXPECT_GE(time.upper, seen + std::log(2) / 4);
    EXPECT_LE(time.upper - time.lower, 1e-3);
  }
  query.threshold = 1;
  EXPECT_TRUE(std::isinf(RunQuery(analyzer_, query).back().due.value_or(Due{}).some.lower));
}

TEST(Overlap, AnOpenObservationCanComeBetweenTwoOfOneInstantIfItIsListedThere) {
  const Analyzer analyzer(Load("m.prism", R"(ctmc module m x : [0..3];
    [] x=1 | x=2 -> 1 : (x'=0); endmodule)"),
                          kCacheBytes);
  const Observation first{{{2, 2}}, "true", "", "(x'=1)"};
  const Observation open{{{1, 3}}, "true", "", "(x'=x=1?2:x)"};
  const Observation last{{{2, 2}}, "true", "", "(x'=x=2?3:0)"};
  for (const auto& [evidence, highest] :
       {std::pair(Evidence{first, open, last}, 1), std::pair(Evidence{open, first, open, last}, 1),
        std::pair(Evidence{open, first, last}, 0)}) {
    const Update answer = RunQuery(analyzer, {.property = "x=3", .evidence = evidence}).back();
    EXPECT_NEAR(SideOf(answer.max).upper, highest, 1e-6) << evidence.size();
    EXPECT_NEAR(SideOf(answer.max).lower, highest, 1e-6) << evidence.size();
  }
}

TEST(DueTime, AnInfiniteWeightThatCannotBeReachedPlaysNoPart) {
  const Analyzer analyzer(Load("m.prism", R"(ctmc module m x : [0..3];
    [] x=0 -> 1 : (x'=1) + 1 : (x'=2); [] x=2 -> 1 : (x'=3); endmodule)"),
                          kCacheBytes);
  const Query query{
      .property = "T=? [F x=3]", .evidence = {{{{1, 2}}, "x=2"}}, .threshold = 2, .due = true};
  EXPECT_TRUE(std::isinf(RunQuery(analyzer, query).back().due.value_or(Due{}).some.lower));
}

TEST_F(FuseHistory, MistakesNameTheRowAndTheCause) {
  const auto refusal = [&](const char* observed, const char* action) {
    return Refusal({.property = "blown",
                    .evidence = {{{{1, 1}}, "blown"}, {{{2, 3}}, observed, "row 3", action}}});
  };
  EXPECT_THAT(refusal("true", "(n'=n+2)"),
              HasSubstr("row 3: in 'action', in the state blown=true"));
  EXPECT_THAT(refusal("true", "0.5:true + 0.4:(n'=1)"), HasSubstr("0.9"));
  EXPECT_THAT(refusal("becomes(!blown)", ""), HasSubstr("row 3: no transition"));
  EXPECT_THAT(refusal("becomes(blown) & n=0", ""), HasSubstr("after a ';'"));
  EXPECT_THAT(refusal("!blown", ""), HasSubstr("repaired or replaced"));
  // The fuse is known to be blown, so that the update is never out of range.
  EXPECT_EQ(refusal("true", "(n'=blown ? 1 : 2)"), "OK");
  EXPECT_THAT(Refusal({.property = "blown", .initial = "n=1"}), HasSubstr("every state"));
  EXPECT_THAT(Refusal({.property = "blown", .due = true}), HasSubstr("threshold"));
  EXPECT_THAT(Refusal({.property = "blown",
                       .evidence = {{{{1, 3}}, "true"}, {{{2, 4}}, "true"}},
                       .method = Method::kImdp}),
              HasSubstr("does not cover overlapping windows"));
}

}  // namespace
}  // namespace whenabouts::testing
