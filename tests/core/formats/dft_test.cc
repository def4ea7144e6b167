#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "tests/core/formats/random_tree.h"
#include "tests/core/formats/test_models.h"

namespace whenabouts::test {
namespace {

constexpr double kTolerance = 1e-12;

// A tree whose top is T.
ModelPtr Tree(const std::string& statements, const Constants& constants = {}) {
  return Loaded(TryLoad({"t.dft", "toplevel T;\n" + statements}, constants));
}

// Events A to D of rate 1, active or cold.
const char* const kHot = " A lambda=1; B lambda=1; C lambda=1; D lambda=1;";
const char* const kCold =
    " A lambda=1 dorm=0; B lambda=1 dorm=0; C lambda=1 dorm=0; D lambda=1 dorm=0;";

TEST(FaultTree, GatesMatchClosedForms) {
  const double up = std::exp(-1), down = 1 - up;                        // One event, at time 1.
  const double two_in_turn = 1 - 2 * up, three_in_turn = 1 - 2.5 * up;  // Erlang.
  const double first_of_two = (1 - up * up) / 2;
  struct Case {
    std::string gates;
    const char* events;
    std::string expression;
    double expected;
  };
  const std::vector<Case> cases = {
      {"T and A B;", kCold, "failed", down * down},
      {"T OR A B A;", kHot, "T_failed", 1 - up * up},
      {"T 2of3 A B C;", kHot, "failed", down * down * (1 + 2 * up)},
      {"T vot3 A B C;", kHot, "failed", down * down * down},
      {"T pand A B C;", kHot, "failed", down * down * down / 6},
      {"T por A B;", kHot, "failed", first_of_two},
      // G and A fail at one instant if A is first.
      {"T pand A G; G or A B;", kHot, "failed", first_of_two},
      {"T pand<= A G; G or A B;", kHot, "failed", first_of_two},
      {"T por<= \"A\" B;", kHot, "failed", first_of_two},
      {"T pand-excl A G; G or A B;", kHot, "failed", 0},
      {"T por A B G; G or A;", kHot, "failed", first_of_two},
      {"T por< G A; G or A B;", kHot, "failed", first_of_two},
      // Only dorm decides how warm a spare is.
      {"T hsp A B C;", kCold, "failed", three_in_turn},
      {"T csp A B;", kHot, "failed", down * down},
      {"T wsp A W; W lambda=2 dorm=0.5;", kHot, "failed", 1 - up - up * up},
      {"T wsp A M; M and B C;", kCold, "failed", 1 - 2 * up - up * up},
      // A dormant gate claims C, but cannot activate it.
      {"T wsp N S; N lambda=0; S wsp W C; W lambda=1;", kCold, "W_failed & !C_failed", down},
      {"T wsp A S; S wsp B C;", kCold, "failed", three_in_turn},
      // A spare that also feeds the top is active, and so is the rest of its module.
      {"T and S B; S wsp A M; M and B C;", kCold, "C_failed", down},
      {"T or S; S wsp N B; N lambda=0; Outside or B;", kCold, "Outside_failed", 0},
      // One spare for two gates: the second failure of a unit in use is fatal.
      {"T or G H; G csp A C; H csp B C;", kCold, "failed", 1 - 3 * up * up},
      {"T and A B F; F fdep A B;", kHot, "failed", down},
      {"T or N; N lambda=0; F fdep G N; G and A B;", kHot, "failed", down * down},
      // A trigger's failure goes up first, and dependents follow in listed order.
      {"T pand A N; N lambda=0; F fdep A N;", kHot, "failed", down},
      {"T pand N O; N lambda=0; O lambda=0; F fdep A N O;", kHot, "failed", down},
      {"T pand N O; N lambda=0; O lambda=0; F fdep A O; G fdep A N;", kHot, "failed", 0},
      {"T and N O; N lambda=0; O lambda=0; F pdep = 0.25 A N O;", kHot, "failed", down / 4},
      {"T and A B S; S seq A B;", kHot, "failed", two_in_turn},
      {"T or C; S seq G C; G and A B;", kHot, "failed", 1 - 2 * up - up * up},
      {"T or A; M mutex A B;", kHot, "failed", first_of_two},
      // A forbidden dependent waits.
      {"T or N; N lambda=0; F fdep A N; S seq B N;", kHot, "failed", down * down},
      {"T lambda=1 phases=3;", "", "failed", three_in_turn},
      {"T csp A E; E lambda=1 phases=2 dorm=0;", kHot, "failed", three_in_turn},
      {"T and A P; P prob=1;", kHot, "failed", down},
      {"T or A P; P prob=0;", kHot, "failed", down},
      {"T or A P; P prob=0.25;", kHot, "failed", 1 - 0.75 * up},
      {"T csp P A; P prob=0.5;", kCold, "failed", down / 2},
      // An element is tracked even after it has stopped to matter for the top.
      {"T or A B;", kHot, "failed & B_failed & !A_failed", down * up},
      {"T or A;", kHot, "D_failed", down},
  };
  for (const Case& test : cases) {
    EXPECT_NEAR(ExpectedAt(*Tree(test.gates + test.events), test.expression, 1), test.expected,
                kTolerance)
        << test.gates;
  }
}

TEST(FaultTree, ConstantProbabilitiesGiveSeveralInitialStates) {
  const ModelPtr model = Tree("T and P Q; P prob=0.25; Q prob=0.5; S seq Q P;");
  EXPECT_NEAR(ExpectedAt(*model, "failed", 0), 0.125, kTolerance);
  EXPECT_NEAR(ExpectedAt(*model, "init", 0), 1, kTolerance);
}

TEST(FaultTree, ReadsTheSpellingsInUse) {
  const ModelPtr model = Loaded(TryLoad({"t.dft", R"(
    // Parameters may come anywhere.
    "Pump 1" lambda = 2*x dorm=1/2 cov=1 res=0 repl=1; /* a comment; with "quotes */
    TOPLEVEL "System";;
    "System" and "Pump 1"
                 B' ; B' lambda=1.0E+0;
    param x; param unused;)"},
                                        {{"x", "0.5"}}));
  EXPECT_EQ(model->LabelNames(),
            std::vector<std::string>(
                {"B'_failed", "Pump 1_failed", "System_failed", "deadlock", "failed", "init"}));
  EXPECT_EQ(model->DescribeState(0), "nothing failed");
  EXPECT_EQ(model->DescribeState(3), "Pump 1_failed, B'_failed, System_failed");
  EXPECT_NEAR(ExpectedAt(*model, "pump 1_failed", 1), 1 - std::exp(-1), kTolerance);
}

TEST(FaultTree, ALargeTreeTracksOnlyWhatIsAskedFor) {
  const std::string wide = "T or " + Repeat("E# ", 40) + ";" + Repeat("E# lambda=0.025;", 40);
  const ModelPtr top_only = Tree(wide);
  EXPECT_EQ(top_only->chain().states(), 2);
  EXPECT_NEAR(ExpectedAt(*top_only, "failed", 1), 1 - std::exp(-1), kTolerance);
  ExpectRefusal(top_only->Evaluate("E7_failed", {}).status(), {"", "--const observe=E7"});

  const ModelPtr two_more = Tree(wide, {{"observe", "E7+E8_failed"}});
  EXPECT_NEAR(ExpectedAt(*two_more, "E7_failed & E8_failed", 40), std::pow(1 - std::exp(-1), 2),
              kTolerance);

  const SourceFile file{"t.dft", "toplevel T;" + wide};
  ExpectRefusal(TryLoad(file, {{"observe", "*"}}).status(), {"", "every element", kTooLarge});
  ExpectRefusal(TryLoad(file, {{"observe", "E77"}}).status(), {"", "unknown element 'E77'"});
}

TEST(FaultTree, RefusesAHopelessTreeWithoutBuildingIt) {
  const auto pairs = [](int count) {
    return SourceFile{"t.dft", "toplevel T; T or " + Repeat("G# ", count) + ";" +
                                   Repeat("G# and A# B#; A# lambda=1; B# lambda=1;", count)};
  };
  ExpectRefusal(TryLoad(pairs(40)).status(), {"", "the tree needs more than", kTooLarge});
  EXPECT_EQ(Loaded(TryLoad(pairs(3), {}, {.max_states = 28}))->chain().states(), 28);
}

TEST(FaultTree, FallsBackWhenTheFullChainTurnsOutTooLarge) {
  const std::string text = "toplevel T; T or A; S seq A B C D;" + std::string(kHot);
  EXPECT_EQ(Loaded(TryLoad({"t.dft", text}, {}, {.max_states = 5}))->chain().states(), 5);
  EXPECT_EQ(Loaded(TryLoad({"t.dft", text}, {}, {.max_states = 4}))->chain().states(), 2);
}

TEST(FaultTree, TheReductionKeepsTheObservedElementsExactly) {
  std::size_t full_states = 0, reduced_states = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    std::mt19937 random(seed);
    const std::string text = RandomTree(random);
    const std::string observed = "N" + std::to_string(random() % 14);
    const ModelPtr full = Tree(text, {{"observe", "*"}});
    const ModelPtr reduced = Tree(text, {{"observe", observed}});
    const std::string joint = "(failed ? 3 : 1) * (" + observed + "_failed ? 5 : 1)";
    ASSERT_NEAR(ExpectedAt(*reduced, joint, 0.8), ExpectedAt(*full, joint, 0.8), 1e-10)
        << observed << " in\n"
        << text;
    // The early refusal never strikes a tree that fits.
    for (const auto& [setting, model] : {std::pair(observed, reduced), {"*", full}}) {
      const ModelLimits exact{.max_states = model->chain().states()};
      ASSERT_TRUE(TryLoad({"t.dft", "toplevel T;" + text}, {{"observe", setting}}, exact).ok())
          << text;
    }
    full_states += full->chain().states();
    reduced_states += reduced->chain().states();
  }
  EXPECT_LT(2 * reduced_states, full_states);
}

TEST(FaultTree, RefusesByNameAndLine) {
  const std::string top = "toplevel T;\n";
  const std::string events = std::string("\n") + kHot;
  ExpectRefusals(
      "t.dft",
      {
          {top + "T rate=2 shape=3;", "t.dft:2:3: the event 'T' has a Weibull", kUnsupported},
          {top + "T mean=2 stddev=3;", "log-normal", kUnsupported},
          {top + "T lambda=1 repair=2;", "t.dft:2:12: the event 'T' has repair", kUnsupported},
          {top + "T lambda=1 cov=0.9;", "coverage", kUnsupported},
          {top + "T lambda=1 repl=2;", "replication", kUnsupported},
          {top + "T lambda=1 prob=0.5;", "both prob= and a rate", kUnsupported},

          {top + "T sand A B;" + events, "t.dft:2:3: the gate type 'sand' of 'T'", kUnsupported},
          {top + "T or A; F fdep A T;" + events, "the dependent 'T' is a gate", kUnsupported},
          {top + "T lambda=-1;", "t.dft:2:10: lambda is -1; it must be at least 0"},
          {top + "T lambda=0,5;", "needs a decimal point"},
          {top + "T lambda=nan;", "neither a number nor a declared parameter"},
          {top + "T lambda=1/0;", "is infinity"},
          {top + "T lambda=-2^2;", "write -(a^b)"},
          {top + "T lambda=;", "expected an expression"},
          {top + "T lambda=x; param x;", "give --const x=VALUE"},
          {top + "T prob=1.5;", "at most 1"},
          {top + "T lambda=1 phases=1.5;", "whole"},
          {top + "T lambda=1 lambda=2;", "given twice"},
          {top + "T lamda=1;", "did you mean 'lambda'?"},
          {top + "T dorm=1;", "needs lambda= or prob="},
          {top + "T lambda=0.5", "t.dft:2:3: expected ';'"},
          {top + "T or A" + events, "is a ';' missing?"},
          {top + "T or AA;" + events, "t.dft:2:6: unknown element 'AA'; did you mean 'A'?"},
          {top + "T or;", "has no children"},
          {top + "T 2of3 A B;" + events, "'2of3' does not fit a gate with 2 children"},
          {top + "T vot0 A B;" + events, "does not fit"},
          {top + "T 2of2 A A;" + events, "lists 'A' twice"},
          {top + "T and F; F fdep A B;" + events, "too few children"},
          {top + "T or A; F fdep A;" + events, "needs a trigger and a dependent"},
          {top + "T or A; F pdep A B;" + events, "expected an expression"},
          {top + "T fdep A B;" + events, "cannot fail"},
          {top + "T or A; A or B;" + events, "t.dft:3:2: 'A' is also defined in line 2"},
          {top + "T or G; G or H; H and G;", "'G' is its own descendant"},
          {top + top + "T lambda=1;", "a second toplevel"},
          {top + "\"T lambda=1;", "never closed"},
          {top + Repeat("E# lambda=1;", 10'001), "10000 statements", kTooLarge},
      });
}

TEST(FaultTree, TakesADeepTree) {
  const ModelPtr model = Tree("T or G0;" + Repeat("G# or G@;", 9000) + "G9000 lambda=1;");
  EXPECT_EQ(Values(*model, "failed & G4500_failed"), std::vector<double>({0, 1}));
}

}  // namespace
}  // namespace whenabouts::test
