#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "tests/core/formats/random_tree.h"
#include "tests/core/formats/test_actions.h"

namespace whenabouts::test {
namespace {

using Belief = std::vector<double>;
using Actions = std::vector<std::string>;

ModelPtr TreeOf(const std::string& statements, const Constants& constants = {},
                const ModelLimits& limits = {}) {
  return Loaded(TryLoad({"t.dft", "toplevel T;\n" + statements}, constants, limits));
}

// By plain uniformisation.
void Wait(const Model& model, double time, Belief& belief) {
  constexpr double kRate = 16;  // Above every exit rate here.
  const SparseMatrix& rates = model.chain().rates;
  Belief term = std::exchange(belief, Belief(belief.size()));
  double weight = std::exp(-kRate * time);
  for (int jumps = 1; jumps < kRate * time + 2 || weight > 1e-14; ++jumps) {
    const Belief last = term;
    for (std::size_t row = 0; row < last.size(); ++row) {
      belief[row] += weight * last[row];
      for (std::size_t i = rates.row_start[row]; i < rates.row_start[row + 1]; ++i) {
        term[row] -= last[row] * rates.value[i] / kRate;
        term[rates.column[i]] += last[row] * rates.value[i] / kRate;
      }
    }
    weight *= kRate * time / jumps;
  }
}

// The mean of `expression`, with a wait before and after each action. A run on which an action is
// undefined counts as 0.
double MeanAfter(const ModelPtr& plain, const Actions& actions, const std::string& expression,
                 double wait = 0.6) {
  const ModelPtr model = WithActions(plain, actions);
  Belief belief = model->chain().initial_distribution;
  if (belief.empty()) belief = Values(*model, "init");
  for (const std::string& action : actions) {
    Wait(*model, wait, belief);
    const SparseMatrix chances = EvaluateAction(*model, action, {}).value().chances;
    const Belief last = std::exchange(belief, Belief(belief.size()));
    for (std::size_t row = 0; row < last.size(); ++row) {
      for (std::size_t i = chances.row_start[row]; i < chances.row_start[row + 1]; ++i) {
        belief[chances.column[i]] += last[row] * chances.value[i];
      }
    }
  }
  Wait(*model, wait, belief);
  const std::vector<double> values = Values(*model, expression);
  return std::inner_product(belief.begin(), belief.end(), values.begin(), 0.0);
}

// A tree, and the same system in PRISM with the label "failed". Each renewal has its update.
struct Twins {
  std::string tree;
  std::string prism;
  std::vector<std::pair<std::string, std::string>> actions;
  const char* observed = "T";  // The least that the actions read.
};

void ExpectAlike(const Twins& twins) {
  const ModelPtr prism = LoadPrism("ctmc " + twins.prism);
  for (const char* observe : {"*", twins.observed}) {
    const ModelPtr tree = TreeOf(twins.tree, {{"observe", observe}});
    for (const auto& first : twins.actions) {
      for (const auto& second : twins.actions) {
        EXPECT_NEAR(MeanAfter(tree, {first.first, second.first}, "failed"),
                    MeanAfter(prism, {first.second, second.second}, "failed"), 1e-12)
            << first.first << ", then " << second.first << ", observing " << observe;
      }
    }
  }
}

TEST(Renewal, StaticGatesFollowTheirChildren) {
  ExpectAlike(
      {R"(T vot2 A G "Pump 1"; G and B C;
                  A lambda=2 phases=2; B lambda=1; C lambda=3; "Pump 1" lambda=0.5;)",
       R"(module m a : [0..2]; b : bool; c : bool; p : bool;
                  [] a < 2 -> 2 : (a' = a + 1); [] !b -> 1 : (b' = true);
                  [] !c -> 3 : (c' = true); [] !p -> 0.5 : (p' = true); endmodule
                  label "failed" = (a = 2 ? 1 : 0) + (b & c ? 1 : 0) + (p ? 1 : 0) >= 2;)",
       {{"new(A)", "(a'=0)"},
        {"New(g)", "(b'=false)&(c'=false)"},
        {"new(B, \u201CPump 1\u201D)", "(b'=false)&(p'=false)"},
        {"0.5:new(A)&new(C) + 0.3:new + 0.2:true", "0.5:(a'=0)&(c'=false) + 0.3:new + 0.2:true"},
        {"G_failed ? 1 : 0:new(B) + G_failed ? 0 : 1:true", "(b'=b&!c)"}},
       "G"});
}

TEST(Renewal, ASpareGateGoesBackToItsFirstChild) {
  ExpectAlike(
      {"T wsp A M; M or B C; A lambda=1; B lambda=2 dorm=0.1; C lambda=1 dorm=0;",
       R"(module m a : bool; b : bool; c : bool; [] !a -> 1 : (a' = true);
                  [] !b & !c -> (a ? 2 : 0.2) : (b' = true); [] !b & !c & a -> 1 : (c' = true);
                  endmodule label "failed" = a & (b | c);)",
       {{"new(A)", "(a'=false)"}, {"new(M)", "(b'=false)&(c'=false)"}, {"new(T)", "1:new"}}});
}

TEST(Renewal, AFreedSpareGoesToTheGateThatLacksIt) {
  // `user` is the gate that has the spare.
  ExpectAlike({"T or G H; G wsp A S; H wsp B S; A lambda=1; B lambda=2; S lambda=3 dorm=0.25;",
               R"(module m a : bool; b : bool; s : bool; user : [0..2];
                  [] !a -> 1 : (a' = true) & (user' = user = 0 & !s ? 1 : user);
                  [] !b -> 2 : (b' = true) & (user' = user = 0 & !s ? 2 : user);
                  [] !s -> (user > 0 ? 3 : 0.75) : (s' = true) & (user' = 0); endmodule
                  label "failed" = a & user != 1 | b & user != 2;)",
               {{"new(A)", "(a'=false)&(user'=b & !s ? 2 : 0)"},
                {"new(H)", "(b'=false)&(s'=false)&(user'=a ? 1 : 0)"}}});
}

TEST(Renewal, ATriggerThatStaysFailedHoldsItsDependentsDown) {
  ExpectAlike({"T and A B; F fdep P A; P lambda=0.5; A lambda=1; B lambda=2;",
               R"(module m p : bool; a : bool; b : bool; [] !p -> 0.5 : (p' = true) & (a' = true);
                  [] !a -> 1 : (a' = true); [] !b -> 2 : (b' = true); endmodule
                  label "failed" = a & b;)",
               {{"new(A)", "(a'=p)"},
                {"new(P)", "(p'=false)"},
                {"new(P, A)", "(p'=false)&(a'=false)"},
                {"new(T)", "(a'=p)&(b'=false)"}}});
}

TEST(Renewal, ANewTriggerAndANewPartDrawAgain) {
  ExpectAlike({"T or A; F pdep=0.3 P A; P lambda=2; A lambda=0.1;",
               R"(module m p : bool; a : bool; [] !a -> 0.1 : (a' = true);
                  [] !p -> 0.6 : (p' = true) & (a' = true) + 1.4 : (p' = true); endmodule
                  label "failed" = a;)",
               {{"new(P)", "(p'=false)"}, {"new(A, P)", "(p'=false)&(a'=false)"}}});
  const ModelPtr faulty = TreeOf("T prob=0.25;");
  const Rates redrawn = {{"nothing failed -> nothing failed", 0.75},
                         {"nothing failed -> T_failed", 0.25},
                         {"T_failed -> nothing failed", 0.75},
                         {"T_failed -> T_failed", 0.25}};
  EXPECT_EQ(ChancesOf(*faulty, "new(T)"), redrawn);
  EXPECT_EQ(ChancesOf(*faulty, "1:new"), redrawn);
}

TEST(Renewal, PriorityGatesRecoverWhereTheOrderIsClear) {
  ExpectAlike({"T pand A B; A lambda=1; B lambda=2;",
               R"(module m a : bool; b : bool; f : bool; [] !a -> 1 : (a' = true);
                  [] !b -> 2 : (b' = true) & (f' = a); endmodule label "failed" = f;)",
               {{"new(B)", "(b'=false)&(f'=false)"}, {"new(T)", "1:new"}}});
}

TEST(Renewal, AWaitingDependentFailsOnceItMay) {
  const ModelPtr model =
      TreeOf("T or B; X mutex A B; F fdep P B; A lambda=1; B lambda=0; P lambda=1;");
  EXPECT_EQ(ChancesOf(*model, "new(A)")["A_failed, P_failed -> B_failed, P_failed, T_failed"], 1);
}

TEST(Renewal, SaysWhereItHasNoAgreedMeaning) {
  struct Case {
    std::string gates;
    std::string where;
    std::string why;
  };
  const std::vector<Case> cases = {
      {"T pand A B;", "T_failed", "the priority gate 'T' has no agreed state if 'B' stays failed"},
      {"T por A B;", "T_failed & B_failed", "the priority gate 'T'"},
      {"T and A B; S seq A B;", "B_failed", "'B' would stay failed, but a seq lets it fail only"},
      {"T or A; F pdep=0.5 B A;", "A_failed & B_failed", "whether its pdep fails the new 'A' too"},
      {"T and G H; G wsp B A; H wsp C A;", "T_failed", "would claim the spare 'A'"}};
  for (const Case& each : cases) {
    const ModelPtr model =
        WithActions(TreeOf(each.gates + "A lambda=1; B lambda=1; C lambda=1;"), {"new(A)"});
    const StateSet undefined = EvaluateAction(*model, "new(A)", {}).value().undefined;
    EXPECT_EQ(Belief(undefined.begin(), undefined.end()), Values(*model, each.where)) << each.gates;
    const auto state = static_cast<StateIndex>(std::ranges::find(undefined, 1) - undefined.begin());
    ASSERT_LT(state, undefined.size());
    const std::string why = ExplainUndefinedAction(*model, "new(A)", state);
    EXPECT_NE(why.find(each.why), std::string::npos) << why;
  }
  ExpectActionRefusals(*TreeOf("T or Pump; F fdep T Pump; Pump lambda=1;"),
                       {{"new(Pmup)", "did you mean 'Pump'?"},
                        {"new(F)", "'F' is not a basic event or a gate that can fail"},
                        {"new()", "expected the name of an element"},
                        {"new(Pump 1)", "may need double quotes"},
                        {"(Pump_failed'=false)", "renew an element with new(NAME)"}});
}

TEST(Renewal, SplitsOnlyTheMergedStatesThatItNeeds) {
  const std::string text =
      "T or A G; G or " + Repeat("E# ", 40) + "; A lambda=1;" + Repeat("E# lambda=0.025;", 40);
  const ModelPtr plain = TreeOf(text, {{"observe", "E7"}});
  const ModelPtr model = WithActions(plain, {"new(A)"});
  EXPECT_EQ(model->chain().states(), 6);
  EXPECT_EQ(WithActions(model, {"new(A)"}), model);
  EXPECT_NEAR(MeanAfter(plain, {"new(A)"}, "!failed", 1), std::exp(-3), 1e-12);
  EXPECT_NEAR(MeanAfter(plain, {"new(A)"}, "!E7_failed", 1), std::exp(-0.05), 1e-12);
  ExpectRefusal(model->Evaluate("E8_failed", {}).status(), {"", "is not tracked"});
  ExpectActionRefusals(*plain, {{"new(A)", "built without the states that this action needs"}});
  const Actions vast = {"new(E1)"};
  ExpectRefusal(IncludeActions(*plain, vast, {}).status(),
                {"", "the action 'new(E1)' needs too many states", kTooLarge});
}

TEST(Renewal, MayReadWhatAnotherRenewalHasTracked) {
  const ModelPtr plain =
      TreeOf("T or A G; G and B C; A lambda=1; B lambda=1; C lambda=1;", {{"observe", "T"}});
  const std::string reading = "G_failed ? 1 : 0:new(B) + G_failed ? 0 : 1:true";
  EXPECT_TRUE(EvaluateAction(*WithActions(plain, {reading, "new(A)"}), reading, {}).ok());
}

TEST(Renewal, MergingStatesChangesNothing) {
  int still_merged = 0;
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    const std::string text = RandomTree(random);
    const auto any = [&](unsigned below) { return "N" + std::to_string(random() % below); };
    const Actions actions = {"new(" + any(7) + ")", "new(" + any(seed % 2 == 0 ? 7 : 14) + ")"};
    const std::string observed = any(14);
    const ModelPtr full = WithActions(TreeOf(text, {{"observe", "*"}}), actions);
    const ModelPtr merged = WithActions(TreeOf(text, {{"observe", observed}}), actions);
    still_merged += merged->chain().states() < full->chain().states() ? 1 : 0;
    // Numbers stay unless states are added.
    const ModelPtr plain = TreeOf(text, {{"observe", observed}});
    if (plain->chain().states() == merged->chain().states()) {
      ASSERT_EQ(plain->chain().rates.column, merged->chain().rates.column) << text;
      ASSERT_EQ(plain->chain().rates.value, merged->chain().rates.value) << text;
    }
    const std::string joint = "(failed ? 3 : 1) * (" + observed + "_failed ? 5 : 1)";
    ASSERT_NEAR(MeanAfter(merged, actions, joint, 0.3), MeanAfter(full, actions, joint, 0.3), 1e-10)
        << actions[0] << actions[1] << " observing " << observed << " in\n"
        << text;
  }
  EXPECT_GT(still_merged, 20);
}

TEST(Renewal, OfEverythingIsANewTreeAndOfNothingWornChangesNothing) {
  for (unsigned seed = 0; seed < 100; ++seed) {
    std::mt19937 random(seed);
    const std::string text = RandomTree(random) + "Fresh lambda=0;";
    const std::string some = "new(N" + std::to_string(random() % 7) + ")";
    const ModelPtr model = WithActions(TreeOf(text, {{"observe", "*"}}), {some});
    const auto matrix = [&](const std::string& action) {
      return EvaluateAction(*model, action, {}).value().chances;
    };
    const SparseMatrix all = matrix("new(" + Repeat("N#,", 7) + "Fresh)");
    ASSERT_EQ(all.column, matrix("1:new").column) << text;
    // A part that works and has no phases is as good as new, wherever it is.
    const std::string part = "N" + std::to_string(random() % 7);
    const std::size_t line = text.find("\n" + part + " ");
    const std::string statement = text.substr(line, text.find(';', line) - line);
    if (statement.find("phases") != std::string::npos ||
        statement.find("prob") != std::string::npos) {
      continue;
    }
    const std::vector<double> failed = Values(*model, part + "_failed");
    const SparseMatrix same = matrix("new(" + part + ")");
    for (StateIndex state = 0; state < failed.size(); ++state) {
      if (failed[state] != 0) continue;
      ASSERT_EQ(same.row_start[state + 1], same.row_start[state] + 1) << part << " in\n" << text;
      ASSERT_EQ(same.column[same.row_start[state]], state) << part << " in\n" << text;
    }
  }
}

}  // namespace
}  // namespace whenabouts::test
