#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "tests/core/formats/test_models.h"

namespace whenabouts::test {
namespace {

using Names = std::vector<std::string>;

// One module with x : [0..2], whose commands start in line 2.
std::string WithCommands(const std::string& commands, const std::string& after = "") {
  return "ctmc module m x : [0..2];\n" + commands + "\nendmodule " + after;
}

TEST(Prism, DividesAsRealsAndAddsParallelRates) {
  const ModelPtr model = LoadPrism(WithCommands(R"(
    [] x = 0 -> 1/2 : (x' = 1) + 2 : (x' = 1) + 0 : (x' = 9);
    <> x = 0 -> 4 : (x' = 1);
    [a] x = 1 -> (x' = mod(-1, 3));)"));
  EXPECT_EQ(RatesOf(*model), (Rates{{"x=0 -> x=1", 6.5}, {"x=1 -> x=2", 1}}));
  EXPECT_EQ(model->transitions(), 3);
  EXPECT_EQ(Values(*model, "\"deadlock\""), std::vector<double>({0, 0, 1}));
}

TEST(Prism, CountsSelfLoopsButLeavesThemOutOfTheChain) {
  const ModelPtr model =
      LoadPrism(WithCommands("[] !x = 1 -> 1e-4 : (x' = 1) + 1e9 : true; [] x = 1 -> true;"));
  EXPECT_EQ(RatesOf(*model), (Rates{{"x=0 -> x=1", 1e-4}}));
  EXPECT_EQ(model->transitions(), 3);
  EXPECT_EQ(Values(*model, "deadlock"), std::vector<double>({0, 0}));
}

TEST(Prism, MultipliesSynchronisedRatesAndUpdatesSimultaneously) {
  const ModelPtr model = LoadPrism(R"(ctmc
    module a x : [0..2]; [go] x = 0 -> 2 : (x' = 1) + 3 : (x' = 2); endmodule
    module b y : [0..2] init 2; [go] true -> 5 : (y' = x); endmodule
    module c [go] true -> true; endmodule)");
  EXPECT_EQ(RatesOf(*model), (Rates{{"x=0, y=2 -> x=1, y=0", 10}, {"x=0, y=2 -> x=2, y=0", 15}}));
}

TEST(Prism, APartnersGuardOrZeroRateProtectsAnUpdate) {
  for (const std::string partner : {"[go] x < 2 -> true;", "[go] true -> 2 - x : true;"}) {
    const ModelPtr model =
        LoadPrism(WithCommands("[go] true -> (x' = x + 1);", "module p " + partner + " endmodule"));
    EXPECT_EQ(model->chain().states(), 3) << partner;
  }
}

TEST(Prism, ExpandsFormulasAndThenRenamesSimultaneously) {
  const ModelPtr model = LoadPrism(R"(ctmc
    formula free = x = 0 & y = 0;
    formula speed = r + x;
    module c = b [y = z, x = y, s = r] endmodule
    module a x : [0..1]; [] free -> speed : (x' = 1); endmodule
    module b = a [x = y, y = x, r = s] endmodule
    const double r = 2; const double s = r + 1;)");
  const Rates rates = RatesOf(*model);
  EXPECT_EQ(rates.at("z=0, x=0, y=0 -> z=0, x=1, y=0"), 2);
  EXPECT_EQ(rates.at("z=0, x=0, y=0 -> z=0, x=0, y=1"), 3);
  EXPECT_EQ(rates.at("z=0, x=1, y=0 -> z=1, x=1, y=0"), 2);
  EXPECT_EQ(rates.size(), 6);
}

TEST(Prism, DoesNotRenameInsideLabels) {
  const ModelPtr model = LoadPrism(R"(ctmc
    module a x : bool; [] !"taken" -> (x' = true); endmodule
    module b = a [x = y] endmodule
    label "taken" = x;)");
  EXPECT_FALSE(RatesOf(*model).contains("x=true, y=false -> x=true, y=true"));
  EXPECT_EQ(RatesOf(*model).at("x=false, y=true -> x=true, y=true"), 1);
}

TEST(Prism, ReadsEveryKindOfDeclaration) {
  const ModelPtr model = LoadPrism(R"(
    const N = 2; rate r = 1/4; prob p = r * 2; const bool on; const double given; const int K;
    stochastic /* the old name */
    global g : [-N..N] init -N;
    module m
      ma : bool init on; F : int init -K;
      [] ma -> p * given : (ma' = false) & (g' = g + 1) & (F' = F * 2);
    endmodule
    rewards true : 1; endrewards rewards "cost" endrewards)",
                                   {{"on", "True"}, {"given", "1/2"}, {"K", "1e9"}});
  EXPECT_EQ(RatesOf(*model),
            (Rates{{"g=-2, ma=true, F=-1000000000 -> g=-1, ma=false, F=-2000000000", 0.25}}));
  EXPECT_EQ(model->VariableNames(), Names({"g", "ma", "F"}));
  EXPECT_EQ(model->LabelNames(), Names({"deadlock", "init"}));
  EXPECT_EQ(model->RewardNames(), Names({"", "cost"}));
}

TEST(Prism, SolvesAnInitBlock) {
  const ModelPtr model = LoadPrism(R"(ctmc
    module m x : [0..1000000000]; y : [0..9]; z : [0..9]; b : bool; endmodule
    init 7 = x & y + z = 9 & y = 2 * z & !b endinit)");
  EXPECT_EQ(model->DescribeState(model->chain().initial_state), "x=7, y=6, z=3, b=false");
}

TEST(Prism, ComposesAsTheSystemBlockSays) {
  const std::string modules = R"(ctmc
    module A a : bool; [x] !a -> 2 : (a' = true); endmodule
    module B b : bool; [x] !b -> 3 : (b' = true); endmodule
    module C c : bool; [y] !c -> 5 : (c' = true); endmodule
    system )";
  // The rates out of the initial state show which modules move together.
  const std::vector<std::pair<std::string, std::multiset<double>>> cases = {
      {"A || B || C", {5, 6}},
      {"A ||| B ||| C", {2, 3, 5}},
      {"A |[x]| B |[y]| C", {6}},
      {"A / {x} || B || C", {2, 3, 5}},
      {"A || B || C {y <- x}", {30}},
      {"(A ||| B) || C {y <- x}", {10, 15}},
      {"A ||| B || C {y <- x}", {2, 15}},
      {"A || (B ||| C) {x <- y, y <- x}", {3, 10}},
      {"(A |[x]| C) || B", {5}},
      {"\"left\" ||| C endsystem system \"left\" A || B", {5, 6}},
  };
  for (const auto& [system, expected] : cases) {
    const ModelPtr model = LoadPrism(modules + system + " endsystem");
    const SparseMatrix& rates = model->chain().rates;
    const std::multiset<double> found(rates.value.data(), rates.value.data() + rates.row_start[1]);
    EXPECT_EQ(found, expected) << system;
  }
}

TEST(Prism, RefusesWithPlaceAndCause) {
  const std::string two = WithCommands("[a] true -> true;", "module n y : bool; endmodule ");
  ExpectRefusals(
      "m.sm",
      {
          {WithCommands("[] x = 0 -> (x' = 1)"), "m.sm:3:1: expected ';' but found 'endmodule'"},
          {WithCommands("[] xx = 0 -> true;"), "m.sm:2:4: unknown name 'xx'; did you mean 'x'?"},
          {WithCommands("[] x = 0 -> (x = 1);"), "expected ':' and an update"},
          {WithCommands("[] x -> true;"), "m.sm:2:4: a guard must be a Boolean, not an integer"},
          {WithCommands("[] true -> (x' = x / 2);"), "must be an integer, not a real"},
          {WithCommands("[] true -> (x' = 1) & (x' = 2);"), "assigns 'x' twice"},
          {WithCommands("[] true -> (x' = x + 1);"),
           "m.sm:2:13: 'x' would become 3, outside its range [0..2], in the state x=2"},
          {WithCommands("[] true -> 1 - 2 * x : (x' = 1);"),
           "m.sm:2:12: the rate is -1 in the state x=1"},
          {WithCommands("[] true -> 0 / x : true;"), "the rate is NaN"},
          {WithCommands("[] true -> 1 / x : true;"), "the rate is infinity"},
          {WithCommands("[] true -> 1e308 : (x' = 1) + 1e308 : (x' = 2);"), "add up to infinity"},
          {WithCommands("[] true -> (x' = mod(1, x));"), "m.sm:2:18: mod(1, 0) is undefined"},
          {WithCommands("[] (x + 65536) * 65536 > 0 -> true;"), "m.sm:2:16: integer overflow"},
          {WithCommands("[] true -> [1, 2] : true;"), "interval rates", kUnsupported},
          {WithCommands("y : [0..1] init 2;"), "m.sm:2:17: 'y' would be 2 in the initial state"},
          {WithCommands("y : [1..0];"), "the range [1..0] of 'y' is empty"},
          {WithCommands("y : [0..x];"), "must be constant"},
          {WithCommands("y : clock;"), "a clock", kUnsupported},
          {WithCommands("x : bool;"), "m.sm:2:1: 'x' is also declared in line 1"},
          {WithCommands("init : bool;"), "found the keyword 'init'"},
          {WithCommands("", "const int N = pow(2, 40);"), "integer overflow: pow(2, 40)"},
          {WithCommands("", "const int N = 1099511627776;"), "integer overflow"},
          {WithCommands("", "const a = b; const b = a;"), "'a' is defined by itself"},
          {WithCommands("", "formula f = f + 1;"), "'f' is defined by itself"},
          {WithCommands("", "const float a = 1;"), "expected int, double or bool"},
          {WithCommands("", "label \"init\" = true;"), "built in"},
          {WithCommands("", "label \"a\" = 1;"), "a label must be a Boolean"},
          {WithCommands("", "init x > 2 endinit"), "no state meets"},
          {WithCommands("y : bool init true;", "init x = 0 endinit"), "with an init block"},
          {WithCommands("", "module n [] true -> (x' = 1); endmodule"), "belongs to 'm'"},
          {WithCommands("", "module n = m [a = b] endmodule"), "must rename the variable 'x'"},
          {WithCommands("", "module n = m [x = y, x = z] endmodule"), "renamed twice"},
          {WithCommands("", "module n = n [x = y] endmodule"), "a renaming of itself"},
          {WithCommands("", "module n = mm [x = y] endmodule"), "did you mean 'm'?"},
          {WithCommands("", "formula f = 1; module n = m [x = y, f = g] endmodule"), "expands"},
          {WithCommands("[a] true -> (g' = true);",
                        "global g : bool; module n [a] true -> (g' = false); endmodule"),
           "both assign 'g'"},
          {WithCommands("[a] true -> 1e-200 : true;", "module n = m [x = y] endmodule"),
           "product of the synchronised rates"},
          {two + "rewards [b] true : 1; endrewards", "unknown action 'b'"},
          {two + "system m endsystem", "leaves out the module 'n'"},
          {two + "system m || n || m endsystem", "uses 'm' twice"},
          {two + "system m |[b]| n endsystem", "unknown action 'b'"},
          {two + "system \"s\" \"s\" endsystem", "nested more than", kTooLarge},
          {two + "system " + Repeat("(", 100'000), "nested more than", kTooLarge},
          {"// A comment\n mdp module m endmodule", "m.sm:2:2: the model's type is 'mdp'",
           kUnsupported},
          {"module m endmodule", "states no type", kUnsupported},
          {"ctmc", "no module"},
          {"ctmc /* open", "never closed"},
      });
}

TEST(Prism, AFormulaThatNothingUsesMayLackAConstant) {
  const auto load = [](const std::string& formula) {
    const std::string declarations = "const double miss; formula seen = " + formula + ";";
    return LoadModel({{{"m.sm", WithCommands("[] true -> 1 : true;", declarations)}}}, {}, {});
  };
  ExpectRefusal(load("1 - miss").value()->Evaluate("seen", {}).status(), {"", "needs 'miss'"});
  ExpectRefusal(load("miss + typo").status(), {"", "unknown name 'typo'"});
}

TEST(Prism, ExplainsBadConstants) {
  const SourceFile file{"m.sm", WithCommands("[] on -> speed * N : true;",
                                             "const int N; const double speed; const bool on;\n"
                                             "const int fixed = 1;")};
  const std::vector<std::pair<Constants, std::string>> cases = {
      {{}, "'on' is undefined; give --const on=VALUE (also undefined: 'N' and 'speed')"},
      {{{"sped", "1"}}, "no such undefined constant; did you mean 'speed'?"},
      {{{"fixed", "2"}}, "m.sm:4:11: the constant 'fixed' has a value in the model"},
      {{{"N", "2.5"}}, "'N' must be an integer that fits in 32 bits, but --const gives it '2.5'"},
      {{{"N", "1099511627776"}}, "fits in 32 bits"},
      {{{"speed", "0,5"}}, "must be a finite number"},
      {{{"speed", "1/0"}}, "must be a finite number"},
      {{{"speed", "1 #"}}, "must be a finite number"},
      {{{"on", "1"}}, "must be true or false"},
  };
  for (const auto& [constants, message] : cases) {
    ExpectRefusal(TryLoad(file, constants).status(), {"", message});
  }
}

TEST(Prism, SharesFormulasInsteadOfExpandingThem) {
  const ModelPtr model = LoadPrism(
      WithCommands("[] x < 2 -> f200 : (x' = x + 1);",
                   "module n = m [x = y] endmodule formula f0 = x + 1.0;" +
                       Repeat("formula f@ = (f# + f#) / 2;", 200) + "formula g0 = x >= 0;" +
                       Repeat("formula g@ = g# & g#;", 200) + "rewards g200 : 1; endrewards"));
  EXPECT_EQ(RatesOf(*model).at("x=0, y=1 -> x=0, y=2"), 2);
}

TEST(Prism, BuildsAFlatModelWithACommandPerState) {
  const int states = 50'000;
  const ModelPtr model = LoadPrism(
      "ctmc module m s : [0..50000];\n" + Repeat("[a#] s = # -> @ : (s' = @);\n", states) +
      "endmodule rewards " + Repeat("s = # : #;", states) + " endrewards");
  ASSERT_EQ(model->chain().states(), states + 1);
  EXPECT_EQ(model->chain().rates.value.back(), states);
}

TEST(Prism, PacksStatesAcrossWords) {
  const ModelPtr model =
      LoadPrism("ctmc module m v0 : [-5..5] init 5;" +
                Repeat("v@ : [-5..5]; [] v# = 5 -> (v@' = 5) & (v#' = -1);", 99) + "endmodule");
  ASSERT_EQ(model->chain().states(), 100);
  EXPECT_EQ(Values(*model, "v0 + 10 * v98 + 100 * v99").back(), 489);
}

// Negating a guard twice hides its tests from the index, which must not change the chain.
TEST(Prism, IndexedGuardsAgreeWithPlainOnes) {
  const Names tests = {"x = #",  "y = #",       "# = x", "x < #", "# <= y",
                       "x != #", "y > # - 0.5", "b",     "!b",    "x + y > #"};
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    std::string indexed = "ctmc module m x : [0..3]; y : [0..3]; b : bool;\n";
    std::string plain = indexed;
    for (int command = 0; command < 60; ++command) {
      std::string guard = "true";
      for (auto count = 1 + random() % 3; count > 0; --count) {
        guard += " & " + tests[random() % tests.size()];
        std::ranges::replace(guard, '#', static_cast<char>('0' + random() % 4));
      }
      const std::string update = " -> " + std::to_string(command + 1) + " : (b' = !b) & (" +
                                 "xy"[command % 2] + "' = " + std::to_string(random() % 4) + ");\n";
      indexed.append("[] ").append(guard).append(update);
      plain.append("[] !!(").append(guard).append(")").append(update);
    }
    EXPECT_EQ(RatesOf(*LoadPrism(indexed + "endmodule")), RatesOf(*LoadPrism(plain + "endmodule")));
  }
}

TEST(Prism, EnforcesTheLimits) {
  const SourceFile file{"m.sm", WithCommands("[] x < 2 -> (x' = x + 1);")};
  EXPECT_TRUE(TryLoad(file, {}, {3, 3}).ok());
  ExpectRefusal(TryLoad(file, {}, {2, 3}).status(), {"", "more than 2 states", kTooLarge});
  ExpectRefusal(TryLoad(file, {}, {3, 2}).status(), {"", "more than 2 transitions", kTooLarge});
  ExpectRefusals("m.sm",
                 {{"ctmc " + Repeat("module m# [a] true -> 1 : true + 1 : true; endmodule ", 40),
                   "transitions leave the state", kTooLarge},
                  {WithCommands("", Repeat("formula f# = f@;", 5000) + "formula f5000 = 1;"),
                   "nested more than", kTooLarge}});
}

}  // namespace
}  // namespace whenabouts::test
