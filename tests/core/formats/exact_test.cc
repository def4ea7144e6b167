// In every format, an expression has its exact value, rounded once.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/str_replace.h"
#include "core/model/model_data.h"
#include "tests/core/formats/test_models.h"

namespace whenabouts::test {
namespace {

using Vector = std::vector<double>;

std::string ModelWithRate(const std::string& rate) {
  return "ctmc const double p; const double q = 1 - p; formula f = p * s;"
         "module m s : [0..2] init 1; [] s = 1 -> " +
         rate + " : (s' = 2); endmodule";
}

Vector SortedRates(const Model& model) {
  Vector rates(model.chain().rates.value.begin(), model.chain().rates.value.end());
  std::ranges::sort(rates);
  return rates;
}

TEST(Exact, ConstantsAndStatesGiveTheSameValues) {
  const ModelPtr model = LoadPrism(ModelWithRate("1"), {{"p", "0.999999999"}});
  // Each # is 1: once as a constant, and once as the variable.
  const std::vector<std::pair<std::string, double>> cases = {
      {"# - 0.999999999", 1e-9},
      {"q * #", 1e-9},
      {"1 - p * #", 1e-9},
      {"# - f", 1e-9},
      {"1 - (# = 1 ? 0.999999999 : 0.5)", 1e-9},
      {"(# = 1 ? 1 : 0.5) - p", 1e-9},
      {"1 - min(#, p)", 1e-9},
      {"# - 0.999999999999999999999999999999", 1e-30},
      {"1e300 + # - 1e300", 1},
      {"9007199254740993 * # - 9007199254740992", 1},
      {"1e300 * # * 1e300 / 1e299 / 1e299", 100},
      {"1e-300 * # * 1e-300 > 0", 1},
      {"0.1 * # + 0.2 = 0.3", 1},
      {"# / 49 * 49 = 1", 1},
      {"# < 1.00000000000000000001", 1},
      {"floor(0.29 * # * 100)", 29},
      {"ceil(0.07 * # * 100)", 7},
      {"floor(# - 1e-40)", 0},
      {"round(1.005 * # * 100)", 101},
      {"mod(0.3 * #, 0.1)", 0},
      {"1 - pow(p, 2 * #)", 1.999999999e-9},
      {"pow(0.1, -3 * #)", 1000},
      {"pow(-0.1, 3 * #)", -0.001},
      {"pow(-1.0, 1e30 + #)", -1},
      {"pow(0.0, # - 1)", 1},
      {"pow(0.01, # / 2) = 0.1", 1},
      {"floor(log(1000 * #, 10))", 3},
      {"log(#, 10)", 0},
      {"1 - pow(1 - 2e-30, # / 2)", 1e-30},
      {"1 - pow(1 - 1e-30, 1000000 * #)", 1e-24},
      {"log(1 + 3e-200, 1 + 1e-200 * #)", 3},
      {"1 - min(# / 0, p)", 1e-9},
      {"pow(1.1, 1e9 * #)", HUGE_VAL},
      {"pow(1.1, 1e300 * #)", HUGE_VAL},
      {"1 - pow(0.9, 1e300 * #)", 1},
      {"pow(0.9, 1e9 * #) > 0", 1},
      {"log(# - 1, 2)", -HUGE_VAL},
      {"pow(-#, 0.5) = pow(-#, 0.5)", 0},
  };
  for (const auto& [pattern, value] : cases) {
    for (const char* one : {"1", "s"}) {
      const std::string text = absl::StrReplaceAll(pattern, {{"#", one}});
      // The other state must not overflow an integer.
      const std::string guarded =
          "s = 1 ? (" + text + ") : (" + absl::StrReplaceAll(pattern, {{"#", "1"}}) + ")";
      EXPECT_EQ(InitialValue(*model, guarded), value) << text;
    }
  }
}

TEST(Exact, RepeatedSquaringStaysSmall) {
  const ModelPtr model =
      LoadPrism("ctmc formula f0 = 1 + s * 1e-30; " + Repeat("formula f@ = f# * f#;", 90) +
                "module m s : [0..1] init 1; endmodule");
  EXPECT_DOUBLE_EQ(InitialValue(*model, "f90"), std::exp(0x1p90 * 1e-30));
}

TEST(Exact, PrismRatesAndGivenConstants) {
  for (const char* given : {"0.999999999", "1-1e-9", "333333333/1e9*3"}) {
    for (const char* rate : {"1 - p", "q", "1 - f"}) {
      EXPECT_EQ(SortedRates(*LoadPrism(ModelWithRate(rate), {{"p", given}})), Vector{1e-9}) << rate;
    }
  }
  EXPECT_EQ(LoadPrism(ModelWithRate("0.3 - 0.1 * s - p"), {{"p", "0.2"}})->chain().states(), 1);
  const SourceFile whole{"m.sm", "ctmc const int n; module m s : [0..n] init n; endmodule"};
  EXPECT_EQ(InitialValue(*Loaded(TryLoad(whole, {{"n", "0.07*100"}})), "s"), 7);
  EXPECT_FALSE(TryLoad(whole, {{"n", "7+1e-30"}}).ok());
  ExpectRefusal(TryLoad({"m.sm", ModelWithRate("p * p * s")}, {{"p", "1e-200"}}).status(),
                {"", "the rate is not 0, but too small"});
}

TEST(Exact, GuardsCompareBeforeRounding) {
  const ModelPtr model = LoadPrism(R"(ctmc module m s : [0..1];
    [] s < 1e-200 * 1e-200 -> 1 : (s' = 1);
    [] s = 1.00000000000000000001 -> 2 : (s' = 0);
    [] s >= 1.00000000000000000001 -> 4 : (s' = 0);
    [] s > 0.99999999999999999999 -> 8 : (s' = 0);
    endmodule)");
  EXPECT_EQ(SortedRates(*model), Vector({1, 8}));
}

TEST(Exact, SynchronisedRatesAndRewards) {
  const ModelPtr model = LoadPrism(R"(ctmc
    module a s : [0..1]; [go] s = 0 -> 0.1 : (s' = 1); endmodule
    module b [go] true -> 3 : true; endmodule
    rewards true : 1; s = 0 : -0.999999999; [go] true : 1; [go] true : -0.999999999; endrewards)");
  EXPECT_EQ(SortedRates(*model), Vector{0.3});
  EXPECT_EQ(model->data().rewards[0].state, Vector({1e-9, 1}));
  EXPECT_EQ(model->data().rewards[0].transition, Vector({3e-10, 0}));
}

TEST(Exact, FaultTrees) {
  const auto load = [](const std::string& rest) {
    return TryLoad({"t.dft", "param p; toplevel T; " + rest}, {{"p", "0.999999999"}});
  };
  EXPECT_EQ(SortedRates(*Loaded(load("T lambda=1-p;"))), Vector{1e-9});
  EXPECT_EQ(SortedRates(*Loaded(load("T wsp A B; A lambda=0; B lambda=0.1 dorm=3;"))), Vector{0.3});
  EXPECT_EQ(std::ranges::min(Loaded(load("T prob=p;"))->chain().initial_distribution), 1e-9);
  EXPECT_EQ(std::ranges::min(Loaded(load("T prob=1-1e-30;"))->chain().initial_distribution), 1e-30);
  EXPECT_EQ(SortedRates(*Loaded(load("T and A B; D pdep=p A B; A lambda=1; B lambda=0;"))),
            Vector({1e-9, 0.999999999}));
  ExpectRefusal(load("T prob=1+1e-30;").status(), {"", "prob is above 1"});
  ExpectRefusal(load("T lambda=1e-200*1e-200;").status(), {"", "too small"});
  ExpectRefusal(load("T lambda=1e-200 dorm=1e-200;").status(), {"", "too small"});
}

TEST(Exact, ExplicitFiles) {
  EXPECT_EQ(SortedRates(*Loaded(TryLoad({"m.tra", "2 1\n0 1 0.3/0.1\n"}))), Vector{3});
  const std::string drn =
      "@type: CTMC\n@parameters\np\n@reward_models\n\n@nr_states\n2\n@model\n"
      "state 0 !1-p init\n\taction 0\n\t\t1 : 1-p\nstate 1 !1\n\taction 0\n\t\t1 : 1\n";
  EXPECT_EQ(SortedRates(*Loaded(TryLoad({"m.drn", drn}, {{"p", "0.999999999"}}))), Vector{1e-9});
}

// While the real variable x has its initial value, one edge gives it the next.
absl::StatusOr<ModelPtr> Jani(const std::string& initial, const std::string& rate,
                              const std::string& next = "7") {
  const std::string text = R"({"jani-version": 1, "type": "ctmc",
    "system": {"elements": [{"automaton": "A"}]},
    "constants": [{"name": "p", "type": "real"},
                  {"name": "q", "type": "real", "value": {"op": "-", "left": 1, "right": "p"}}],
    "variables": [{"name": "x", "type": "real", "initial-value": INITIAL}],
    "automata": [{"name": "A", "locations": [{"name": "a"}], "initial-locations": ["a"],
      "edges": [{"location": "a", "rate": {"exp": RATE},
        "guard": {"exp": {"op": "=", "left": "x", "right": INITIAL}},
        "destinations": [{"location": "a", "assignments": [{"ref": "x", "value": NEXT}]}]}]}]})";
  return TryLoad(
      {"m.jani", absl::StrReplaceAll(text, {{"INITIAL", initial}, {"RATE", rate}, {"NEXT", next}})},
      {{"p", "0.999999999"}});
}

std::string Minus(const std::string& left, const std::string& right) {
  return R"({"op": "-", "left": )" + left + R"(, "right": )" + right + "}";
}

TEST(Exact, JaniNumbers) {
  const std::vector<std::pair<std::string, double>> cases = {
      {R"("q")", 1e-9},
      {Minus("1", "0.9999999999999999999999"), 1e-22},
      {Minus("9007199254740993", "9007199254740992"), 1},
      {Minus("100000000000000000000001", "1e23"), 1},
      {Minus("1", R"("x")"), 1e-9},
      {Minus(R"({"constant": "π"})", "3.14159265358979"), 3.238462643383279502884e-15}};
  for (const auto& [rate, value] : cases) {
    EXPECT_EQ(SortedRates(*Loaded(Jani("0.999999999", rate))), Vector{value}) << rate;
  }
}

TEST(Exact, JaniRealVariables) {
  const std::string third = R"({"op": "/", "left": 1, "right": 3})";
  const ModelPtr model = Loaded(Jani(third, "1", Minus("1", R"("x")")));
  EXPECT_EQ(Values(*model, "3 * x - 1"), Vector({0, 1}));
  EXPECT_EQ(Values(*model, "x = 2/3"), Vector({0, 1}));
  EXPECT_EQ(Loaded(Jani("1e20", "1"))->chain().states(), 2);
  ExpectRefusal(Jani("1", "1", Minus("1", "1e-30")).status(),
                {"", "cannot tell from another value", kUnsupported});
}

}  // namespace
}  // namespace whenabouts::test
