#include "core/property/parse_property.h"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/core/formats/test_models.h"

namespace whenabouts::test {
namespace {

using Kind = Property::Kind;

ModelPtr Queue() {
  return LoadPrism(R"(ctmc
    const double T = 2;
    module queue
      n : [0..2];
      [arrive] n < 2 -> 3 : (n' = n + 1);
      [arrive] n = 2 -> 3 : true;
      []       n > 0 -> 5 : (n' = n - 1);
    endmodule
    module door [arrive] true -> 2 : true; endmodule
    label "full" = n = 2;
    rewards "length" true : n; "full" : 0.5; endrewards
    rewards "mixed" n = 1 : 1; [arrive] n > 0 : 10; [] true : 100; endrewards
    rewards "debt" n = 1 : -1; endrewards)");
}

TEST(ParseProperty, ReadsEveryForm) {
  const ModelPtr model = Queue();
  const StateSet all = {1, 1, 1}, full = {0, 0, 1}, busy = {0, 1, 1};
  const std::vector<double> length = {0, 1, 2.5}, mixed = {0, 561, 560};
  const double never = HUGE_VAL;
  const std::vector<std::pair<std::string, Property>> cases = {
      {R"(P=? [F<=1.5 "full"])", {Kind::kUntil, all, full, {}, 0, 1.5}},
      {R"("named": Pmax=?[F FULL];)", {Kind::kUntil, all, full, {}, 0, never}},
      {"P=? [F<T (n > 0) & true]", {Kind::kUntil, all, busy, {}, 0, 2}},
      {"P=? [F<=T*3600 !(n = 0)]", {Kind::kUntil, all, busy, {}, 0, 7200}},
      {"P=? [F>=max(T, 3) n = 2]", {Kind::kUntil, all, full, {}, 3, never}},
      {"P=? [F=1/4 full]", {Kind::kUntil, all, full, {}, 0.25, 0.25}},
      {"P=? [F[1, T + 1] full]", {Kind::kUntil, all, full, {}, 1, 3}},
      {"P=? [n > 0 U full]", {Kind::kUntil, busy, full, {}, 0, never}},
      {"P=? [n > 0 U<=4 full]", {Kind::kUntil, busy, full, {}, 0, 4}},
      {"P=? [n > 0 U>1 full]", {Kind::kUntil, busy, full, {}, 1, never}},
      {"P=? [n > 0 U[1,2] full]", {Kind::kUntil, busy, full, {}, 1, 2}},
      {"P=? [G n > 0]", {Kind::kGlobally, busy, {}, {}, 0, never}},
      {"P=? [G<=3 n > 0]", {Kind::kGlobally, busy, {}, {}, 0, 3}},
      {"P=? [G[1,3] n > 0]", {Kind::kGlobally, busy, {}, {}, 1, 3}},
      {"R=? [I=T]", {Kind::kValueAt, {}, {}, length, 0, 2}},
      {R"(R{"mixed"}=? [I=1])", {Kind::kValueAt, {}, {}, {0, 1, 0}, 0, 1}},
      {"R{2}=? [C<=1e-9]", {Kind::kAccumulated, {}, {}, mixed, 0, 1e-9}},
      {"R{mixed}min=? [F full]", {Kind::kAccumulatedUntil, {}, full, mixed, 0, never}},
      {"T=? [F full]", {Kind::kAccumulatedUntil, {}, full, {1, 1, 1}, 0, never}},
      {"full", {Kind::kValueAt, {}, {}, {0, 0, 1}, 0, 0}},
      {"T * n", {Kind::kValueAt, {}, {}, {0, 2, 4}, 0, 0}},
  };
  for (const auto& [text, expected] : cases) {
    SCOPED_TRACE(text);
    const absl::StatusOr<Property> found = ParseProperty(text, *model, {});
    ASSERT_TRUE(found.ok()) << found.status();
    EXPECT_EQ(found->kind, expected.kind);
    EXPECT_EQ(found->stay, expected.stay);
    EXPECT_EQ(found->goal, expected.goal);
    EXPECT_EQ(found->values, expected.values);
    EXPECT_EQ(found->from, expected.from);
    EXPECT_EQ(found->to, expected.to);
  }
}

TEST(ParseProperty, KnowsItsHorizon) {
  const ModelPtr model = Queue();
  const std::vector<std::pair<std::string, std::optional<double>>> cases = {
      {"P=? [F<=T full]", 2},
      {"P=? [G<3 full]", 3},
      {"P=? [F=0 full]", 0},
      {"P=? [F[1,4] full]", 4},
      {"P=? [G>=5 full]", 5},
      {"P=? [n>0 U>6 full]", 6},
      {"R=? [I=0]", 0},
      {"R=? [C<=7]", 7},
      {"P=? [F[0.1+0.2,0.3] full]", 0.3},
      {"P=? [F full]", std::nullopt},
      {"T=? [F full]", std::nullopt},
      {"full", std::nullopt}};
  for (const auto& [text, horizon] : cases) {
    EXPECT_EQ(ParseProperty(text, *model, {}).value().Horizon(), horizon) << text;
  }
}

TEST(ParseProperty, RefusesWithColumnAndCause) {
  const ModelPtr model = Queue();
  const std::vector<Refusal> refusals = {
      {"", "property, column 1: expected an expression"},
      {R"(P=? [F<=1 "ful"])", "property, column 11: unknown label 'ful'; did you mean 'full'?"},
      {"P=? [F full", "expected ']' but found the end"},
      {"P=? [F full] full", "expected the end of the property"},
      {"P=? [full]", "expected 'U'"},
      {"P=? [F n]", "a set of states must be a Boolean"},
      {"P=? [F[2,1] full]", "the interval [2, 1] is reversed"},
      {"P=? [F<=-1 full]", "the time bound is -1"},
      {"P=? [F<=0/0 full]", "the time bound is NaN"},
      {"P=? [F<=n full]", "must be constant"},
      {"P=? [F<0 full]", "no time is before 0"},
      {"n - 1", "the weight is -1 in the state n=0"},
      {"1 / n", "the weight is infinity in the state n=0"},
      {R"(R{"debt"}=? [C<=1])", "the reward is -1 in the state n=1"},
      {R"(R{"lenght"}=? [I=1])", "did you mean 'length'?"},
      {"R{4}=? [I=1]", "numbered 1 to 3"},
      {"R=? [G full]", "expected I=t, C<=t or F"},
      {"S=? [full]", "steady-state", kUnsupported},
      {"R=? [S]", "steady-state", kUnsupported},
      {"R=? [C]", "total reward", kUnsupported},
      {"T=? [F<=1 full]", "no time bound", kUnsupported},
      {"P>=0.5 [F full]", "--threshold", kUnsupported},
      {"P=? [F P>0.5 [F full]]", "nested P", kUnsupported},
      {"1 - P=? [F full]", "cannot be part of an expression", kUnsupported},
      {"P=? [F full] * 2", "arithmetic on a query", kUnsupported},
      {"P=? [X full]", "'X' is not supported", kUnsupported},
      {"P=? [F G full]", "'G' is not supported", kUnsupported},
      {"P=? [full W full]", "'W' is not supported", kUnsupported},
      {"P=? [full U>0 full]", "U>0", kUnsupported},
      {"P=? [F full {n = 1}]", "filters", kUnsupported},
      {"filter(max, P=? [F full])", "'filter' is not supported", kUnsupported},
      {"E [F full]", "'E' is not supported", kUnsupported},
  };
  for (const Refusal& refusal : refusals) {
    ExpectRefusal(ParseProperty(refusal.input, *model, {}).status(), refusal);
  }
  ExpectRefusal(ParseProperty("R=? [I=1]", *LoadPrism("ctmc module m endmodule"), {}).status(),
                {"", "the model has no rewards"});
}

}  // namespace
}  // namespace whenabouts::test
