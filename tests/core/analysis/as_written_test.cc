// The bounds answer the question as it was written: its time bound's form, and its arithmetic.

#include <gtest/gtest.h>

#include <cmath>

#include "absl/strings/str_replace.h"
#include "tests/core/analysis/run_query.h"

namespace whenabouts::testing {
namespace {

Analyzer Lamp() {
  return {Load("lamp.prism", R"(ctmc
    module lamp
      s : [0..2];
      [] s = 0 -> 1 : (s' = 1);
      [] s = 1 -> 2 : (s' = 0) + 0.5 : (s' = 2);
    endmodule
    rewards s = 1 : 3; endrewards)"),
          kCacheBytes};
}

void ExpectEncloses(const std::optional<Side>& side, double value, double width) {
  EXPECT_LE(SideOf(side).lower, value);
  EXPECT_GE(SideOf(side).upper, value);
  EXPECT_LE(SideOf(side).upper - SideOf(side).lower, width);
}

TEST(Outlook, IsTheAnswerWithTheHorizonWrittenIn) {
  const Analyzer lamp = Lamp();
  std::vector<std::string> forms = {"R=? [I=#]", "R=? [C<=#]", "R=? [C<#]"};
  for (const std::string bound : {"<=#", "<#", "=#", ">=#", ">#", "[#,#]", "[0.25,#]"}) {
    forms.insert(forms.end(), {"P=? [F" + bound + " s=1]", "P=? [G" + bound + " s!=1]",
                               "P=? [s=0 U" + bound + " s=1]"});
  }
  for (const std::string& form : forms) {
    const auto with = [&](const char* time) { return absl::StrReplaceAll(form, {{"#", time}}); };
    for (const char* written : {"0", "2"}) {
      if (!lamp.Check({.property = with(written)}, {}).ok()) continue;
      for (const char* horizon : {"0", "0.5", "3"}) {
        SCOPED_TRACE(with(written) + " at " + horizon);
        const Query query{.property = with(written), .horizons = {std::stod(horizon)}};
        const Query direct{.property = with(horizon)};
        if (!lamp.Check(direct, {}).ok()) {
          // F<0 and G<0 have no time, and U>0 is not supported.
          EXPECT_TRUE(absl::IsInvalidArgument(lamp.Check(query, {})));
          continue;
        }
        const OutlookPoint point = RunQuery(lamp, query).back().outlook.at(0);
        const Update expected = RunQuery(lamp, direct).back();
        EXPECT_EQ(SideOf(point.max).upper, SideOf(expected.max).upper);
        EXPECT_EQ(SideOf(point.min).lower, SideOf(expected.min).lower);
      }
    }
  }
}

TEST(Outlook, HasTheKnownValuesOfATwoStateChain) {
  const Analyzer lamp(Load("lamp.prism", R"(ctmc module lamp s : [0..1];
    [] s = 0 -> 1 : (s' = 1); [] s = 1 -> 2 : (s' = 0); endmodule)"),
                      kCacheBytes);
  const double on_at_three = (1 - std::exp(-9.0)) / 3;
  const std::vector<std::pair<std::string, double>> cases = {
      {"P=? [F=0 s=1]", on_at_three}, {"s=1", on_at_three},
      {"P=? [F>=2 s=1]", 1},          {"P=? [G>=2 s=1]", 0},
      {"P=? [G s=0]", std::exp(-3)},  {"P=? [F s=1]", 1 - std::exp(-3)}};
  for (const auto& [property, value] : cases) {
    SCOPED_TRACE(property);
    const Update last = RunQuery(lamp, {.property = property, .horizons = {3}}).back();
    ExpectEncloses(last.outlook.at(0).max, value, 1e-10);
    ExpectEncloses(last.outlook.at(0).min, value, 1e-10);
  }
}

TEST(AsWritten, ARateOrAChanceThatCancelsKeepsItsDigits) {
  const Analyzer unit(Load("unit.prism", R"(ctmc
    const double coverage = 0.999999999;
    module unit s : [0..2]; [] s = 0 -> coverage : (s' = 1) + (1 - coverage) : (s' = 2); endmodule)"),
                      kCacheBytes);
  ExpectEncloses(RunQuery(unit, {.property = "P=? [F s=2]"}).back().max, 1e-9, 1e-22);
  ExpectEncloses(RunQuery(unit, {.property = "P=? [F<=1-coverage s>0]"}).back().max,
                 -std::expm1(-1e-9), 1e-21);
  const Query reading{.evidence = {{{{0, 0}}, "1 - (s=0 ? 0.999999999 : 0.5)"}},
                      .quantity = Quantity::kLikelihood};
  ExpectEncloses(RunQuery(unit, reading).back().max, 1e-9, 1e-21);
}

}  // namespace
}  // namespace whenabouts::testing
