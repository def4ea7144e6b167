#include "core/model/action.h"

#include <gtest/gtest.h>

#include "core/model/model_data.h"
#include "tests/core/formats/test_actions.h"

namespace whenabouts::test {
namespace {

constexpr const char* kWearing = R"(ctmc
  const double p = 0.7;
  module m wear : [0..2]; [] wear < 2 -> (wear' = wear + 1); endmodule
  formula share = wear / 2; label "worn" = wear = 2;)";

constexpr const char* kValve = R"(ctmc
  module valve
    rust : [0..2]; coated : bool;
    [rusts] rust < 2 -> (coated ? 0.05 : 0.3) : (rust' = rust + 1);
  endmodule
  formula slow = coated & rust < 2; label "failed" = rust = 2;
  rewards "paint" coated : 3; [rusts] true : 10; endrewards)";

TEST(Action, KnowsNew) {
  for (const char* text : {"new", "New", "NEW", " new\u00A0", "new;"}) EXPECT_TRUE(IsNew(text));
  for (const char* text : {"", "new(A)", "renew", "new pump", "new'=1", "\"new\"", "new #"}) {
    EXPECT_FALSE(IsNew(text)) << text;
  }
}

TEST(Action, AddsBranchesExactlyAndDropsImpossibleOnes) {
  const ModelPtr model = LoadPrism(kWearing);
  EXPECT_EQ(ChancesOf(*model, "0.1:(wear'=0) + 0.2:(wear'=max(wear-2,0)) + p:true + 0:(wear'=9)"),
            (Rates{{"wear=0 -> wear=0", 1},
                   {"wear=1 -> wear=0", 0.3},
                   {"wear=1 -> wear=1", 0.7},
                   {"wear=2 -> wear=0", 0.3},
                   {"wear=2 -> wear=2", 0.7}}));
  EXPECT_EQ(ChancesOf(*model, "share:(wear'=wear-1) + 1-share:(wear'=worn|init ? 2 : 1)"),
            (Rates{{"wear=0 -> wear=2", 1},
                   {"wear=1 -> wear=0", 0.5},
                   {"wear=1 -> wear=1", 0.5},
                   {"wear=2 -> wear=1", 1}}));
  EXPECT_EQ(ChancesOf(*model, "0.999999999:new + 1-0.999999999:true")["wear=2 -> wear=2"], 1e-9);
}

TEST(Action, AssignsAllAtOnce) {
  const ModelPtr model =
      WithActions(LoadPrism("ctmc module m a : [0..2] init 1; b : [0..2] init 2; endmodule"),
                  {"(a'=b)&(b'=a)"});
  EXPECT_EQ(ChancesOf(*model, "(a'=b)&(b'=a)"),
            (Rates{{"a=1, b=2 -> a=2, b=1", 1}, {"a=2, b=1 -> a=1, b=2", 1}}));
}

TEST(Action, ForgivesSpreadsheets) {
  const ModelPtr model = LoadPrism(kWearing);
  for (const char* text :
       {"wear'=0", "(wear\u2019=0)", "Wear\u2032 = 0", "(wear`=1\u22121);", "0:TRUE + 1:wear'=0",
        "1:NEW", "\u00A0(wear\u00B4=0) & True", "(true ? 1 : 0):(wear'=0)"}) {
    EXPECT_EQ(ChancesOf(*model, text), ChancesOf(*model, "(wear'=0)")) << text;
  }
}

TEST(Action, RefusesConstantMistakesAtOnce) {
  ExpectActionRefusals(
      *LoadPrism(kWearing),
      {{"0.7:(wear'=0) + 0.2:true", "the chances add up to 0.9, not 1"},
       {"0.5:true + 0.5-1e-30:true", "add up to 1 - 1e-30, not 1"},
       {"1.5:true + -0.5:true", "a chance is -0.5"},
       {"0/0:true", "a chance is"},
       {"(wear'=3)", "'wear' would become 3, outside its range [0..2]"},
       {"(wear'=mod(1,0))", "column 8"},
       {"(wear'=0.5)", "the new value of 'wear' must be an integer"},
       {"(waer'=0)", "'waer' is not a variable of the model; did you mean 'wear'?"},
       {"(p'=0)", "'p' is not a variable"},
       {"(wear'=0)&(wear'=1)", "assigns 'wear' twice"},
       {"(wear'=0) + (wear'=1)", "each branch needs a chance"},
       {"0.5:wear'=0 + 0.5:true", "put each assignment in parentheses"},
       {"wear=0", "an action is 'new' or an update"},
       {"1:(wear=0)", "expected an apostrophe"},
       {"replaced the seal", "an action is 'new' or an update"},
       {"new & (wear'=1)", "cannot be joined"},
       {"new(wear)", "only a fault tree has elements"},
       {"worn:true", "a chance must be a number"},
       {"", "expected an expression"}});
}

TEST(Action, MarksTheStatesInWhichItIsUndefined) {
  const ModelPtr model = LoadPrism(kWearing);
  EXPECT_EQ(ChancesOf(*model, "0.5:true + 0.5:(wear'=mod(2,wear)+wear+1)"),
            (Rates{{"wear=0 -> ?", 0},
                   {"wear=1 -> wear=1", 0.5},
                   {"wear=1 -> wear=2", 0.5},
                   {"wear=2 -> ?", 0}}));
  EXPECT_EQ(ExplainUndefinedAction(*model, "(wear'=wear+1)", 2),
            "in the state wear=2, 'wear' would become 3, outside its range [0..2]");
  EXPECT_EQ(ExplainUndefinedAction(*model, "share:true", 1),
            "in the state wear=1, the chances add up to 0.5, not 1");
  EXPECT_EQ(ExplainUndefinedAction(*model, "pow(1e-200,wear):new + 1-pow(1e-200,wear):true", 2),
            "in the state wear=2, a chance is not 0, but too small for a double");
}

TEST(Action, IncludesTheStatesThatItLeadsTo) {
  const ModelPtr plain = LoadPrism(kValve);
  const std::vector<std::string> idle = {"new", "(rust'=0)", "(rust'=rust+1)", "true", "oiled"};
  EXPECT_EQ(Loaded(IncludeActions(*plain, idle, {})), nullptr);

  const ModelPtr model = WithActions(plain, {"oiled", "(coated'=true)&(rust'=0)"});
  ASSERT_EQ(model->chain().states(), 6);
  for (StateIndex state = 0; state < 3; ++state) {
    EXPECT_EQ(model->DescribeState(state), plain->DescribeState(state));
  }
  EXPECT_EQ(RatesOf(*model)["rust=1, coated=true -> rust=2, coated=true"], 0.05);
  EXPECT_EQ(model->transitions(), 6);
  using Doubles = std::vector<double>;
  EXPECT_EQ(Values(*model, "failed"), (Doubles{0, 0, 1, 0, 0, 1}));
  EXPECT_EQ(Values(*model, "deadlock"), (Doubles{0, 0, 1, 0, 0, 1}));
  EXPECT_EQ(Values(*model, "init"), (Doubles{1, 0, 0, 0, 0, 0}));
  EXPECT_EQ(Values(*model, "slow"), (Doubles{0, 0, 0, 1, 1, 0}));
  EXPECT_EQ(model->data().rewards[0].state, (Doubles{0, 0, 0, 3, 3, 3}));
  EXPECT_EQ(model->data().rewards[0].transition, (Doubles{3, 3, 0, 0.5, 0.5, 0}));
  EXPECT_EQ(WithActions(model, {"(coated'=!coated)"}), model);
}

TEST(Action, ClosesTheModelUnderActionsInAnyOrder) {
  const ModelPtr model = LoadPrism(R"(ctmc module m
    a : [0..3]; b : [0..3]; [] a = 0 & b = 1 -> (a' = 1); [] a = 0 & b = 0 -> true; endmodule)");
  // Only a new state is a deadlock, and only from there does the first action move.
  const ModelPtr wider = WithActions(model, {"(a'=deadlock ? 3 : a)", "(b'=1)"});
  EXPECT_EQ(Values(*wider, "10*a+b"), (std::vector<double>{0, 1, 11, 31}));
}

TEST(Action, NamesTheActionThatBreaksTheModel) {
  const std::vector<std::string> actions = {"(a'=1)", "(fast'=true)", "(x'=0)"};
  const ModelPtr model = LoadPrism(R"(ctmc module m
    a : [0..1]; x : [0..3]; fast : bool; [] x < 3 -> (x' = x + (fast ? 2 : 1)); endmodule)");
  const absl::Status status = IncludeActions(*model, actions, {}).status();
  ExpectRefusal(status, {"", "'(fast'=true)' leads to a state in which the model fails: m.sm:2:"});
  ExpectRefusal(status, {"", "'x' would become 4"});

  const std::vector<std::string> endless = {"(n'=n+1)"};
  const ModelPtr counter = Loaded(TryLoad({"m.sm", "ctmc module m n : int; endmodule"}, {}, {50}));
  ExpectRefusal(IncludeActions(*counter, endless, {}).status(),
                {"", "needs too many states: m.sm: the model has more than 50", kTooLarge});

  const std::stop_source stop;
  stop.request_stop();
  EXPECT_TRUE(absl::IsCancelled(IncludeActions(*counter, endless, {stop.get_token()}).status()));
  EXPECT_TRUE(absl::IsCancelled(EvaluateAction(*counter, "true", {stop.get_token()}).status()));
}

TEST(Action, KeepsRealVariablesExact) {
  const ModelPtr plain = Loaded(TryLoad({"m.jani", R"({"jani-version": 1, "type": "ctmc",
    "variables": [{"name": "x", "type": "real", "initial-value": 1}],
    "automata": [{"name": "A", "locations": [{"name": "l"}], "initial-locations": ["l"],
                  "edges": []}], "system": {"elements": [{"automaton": "A"}]}})"}));
  const ModelPtr model = WithActions(plain, {"(x'=1/3)"});
  EXPECT_EQ(Values(*model, "3*x=1"), (std::vector<double>{0, 1}));
  EXPECT_EQ(ChancesOf(*model, "(x'=1+1e-30)").count("x=1 -> ?"), 1);
}

TEST(Action, StaysWithinTheStatesOfExplicitFiles) {
  const ModelPtr model = Loaded(LoadModel(ModelSource{{{"m.tra", "4 1\n0 1 2\n"},
                                                       {"m.sta", "(x)\n0:(0)\n1:(1)\n2:(3)\n3:(3)"},
                                                       {"m.lab", "0=\"init\"\n0: 0\n"}}},
                                          {}, {}));
  EXPECT_EQ(WithActions(model, {"(x'=2)"}), model);
  EXPECT_EQ(ChancesOf(*model, "(x'=min(x+1,3))"),
            (Rates{{"x=0 -> x=1", 1}, {"x=1 -> ?", 0}, {"x=3 -> x=3", 2}}));
  EXPECT_EQ(ExplainUndefinedAction(*model, "(x'=2)", 1),
            "in the state x=1, the model has no state (x=2) to go to");
  EXPECT_EQ(ExplainUndefinedAction(*model, "(x'=3)", 1),
            "in the state x=1, the model has two states (x=3) to go to");

  const ModelPtr bare = Loaded(TryLoad({"m.tra", "2 1\n0 1 2\n"}));
  EXPECT_EQ(ChancesOf(*bare, "0.25:new + 0.75:true"), (Rates{{"state 0 -> state 0", 1},
                                                             {"state 1 -> state 0", 0.25},
                                                             {"state 1 -> state 1", 0.75}}));
  ExpectActionRefusals(*bare, {{"(x'=0)", "no variables to update"}});
}

}  // namespace
}  // namespace whenabouts::test
