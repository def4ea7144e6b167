#include <gtest/gtest.h>

#include "core/model/model_data.h"
#include "tests/core/formats/test_models.h"

namespace whenabouts::test {
namespace {

using Vector = std::vector<double>;

TEST(Drn, ReadsLabelsRewardsAndAnyInitialState) {
  const ModelPtr model = Loaded(TryLoad({"m.drn",
                                         "// Exported by storm\n"
                                         "@type: CTMC\n@value_type: double\n@parameters\n\n"
                                         "@reward_models\ncost  wear \n"
                                         "@nr_states\n3\n@nr_choices\n3\n@model\n"
                                         "state 0 !1 [0, 0, 0] \"needs repair\" down\n"
                                         "//[x=0]\n"
                                         "\taction 0 [0, 0, 0]\n\t\t0 : 1\n"
                                         "state 1 !2.5 [1, 2, 3] init\n"
                                         "\taction go [2, 0, 0]\n\t\t2 : 1/2\n\t\t0 : 2\n"
                                         "state 2 !0 down\n"}));
  EXPECT_EQ(RatesOf(*model), (Rates{{"state 1 -> state 0", 2}, {"state 1 -> state 2", 0.5}}));
  EXPECT_EQ(model->chain().initial_state, 1);
  EXPECT_EQ(Values(*model, "\"needs repair\" & down"), Vector({1, 0, 0}));
  EXPECT_EQ(Values(*model, "deadlock"), Vector({0, 0, 1}));
  EXPECT_EQ(model->RewardNames(), std::vector<std::string>({"cost", "", "wear"}));
  EXPECT_EQ(model->data().rewards[0].transition, Vector({0, 5, 0}));
  EXPECT_EQ(model->data().rewards[2].state, Vector({0, 3, 0}));
}

TEST(Drn, TakesParametersFromConstants) {
  const SourceFile file{
      "m.drn",
      "@type: CTMC\n@parameters\np q\n@placeholders\n$0 : (p^2)/(1)\n"
      "@nr_states\n2\n@model\n"
      "state 0 !(p^2 + q)/(1) init\naction 0\n1 : $0\n1 : (-1 * (0 - q))\nstate 1\n"};
  EXPECT_EQ(Loaded(TryLoad(file, {{"p", "3"}, {"q", "0.5"}}))->chain().rates.value, Vector({9.5}));
  ExpectRefusal(TryLoad(file, {{"p", "3"}}).status(), {"", "give --const q=VALUE"});
}

TEST(Drn, RefusesWithPlaceAndCause) {
  const std::string head = "@type: CTMC\n@nr_states\n2\n@model\n";
  ExpectRefusals(
      "m.drn",
      {
          {"// An export\n@type: MDP\n", "m.drn:2:1: the model's type is 'MDP'", kUnsupported},
          {"@type: CTMC\n@value_type: double-interval\n", "interval", kUnsupported},
          {"@type: CTMC\n@colour\nred\n", "the header 'colour'", kUnsupported},
          {"@type: CTMC\n@nr_states\n1099511627776\n@model\n", "m.drn:3:1: the model has more",
           kTooLarge},
          {"@nr_states\n1\n@model\nstate 0 init", "no @type"},
          {"@type: CTMC\n@model\n", "no positive @nr_states"},
          {head + "state 0 init\n", "@nr_states is 2, but the file lists 1"},
          {head + "state 1 init\n", "m.drn:5: expected state 0"},
          {head + "state 0\nstate 1\n", "no state has the label 'init'"},
          {head + "state 0 init\n2 : 1\n", "m.drn:6:1: there is no state 2"},
          {head + "state 0 init\n1 : -1\n", "m.drn:6:5: the rate -1 is negative"},
          {head + "state 0 init\n1 : inf\n", "neither a number"},
          {head + "state 0 init\n1 : $7\n", "unknown placeholder"},
          {head + "state 0 init\n1 : [1, 2]\n", "intervals", kUnsupported},
          {head + "state 0 init\n1 1\n", "expected ':'"},
          {head + "state 0 !4 init\n1 : 1\nstate 1", "is 4, but its rates add up to 1"},
          {head + "state 0 init\naction a\n1 : 1\naction b\n", "only one action"},
          {head + "state 0 [1, 2] init\n", "2 rewards, but the model has 0"},
          {head + "state 0 \"init\n", "expected '\"'"},
      });
}

ModelSource ExplicitFiles() {
  return {{{"m.tra", "# Transitions (CTMC)\n3 4\n2 0 1.5 go\n1 2 .5\n1 1 4\n1\t2  2 other\n"},
           {"m.srew", "# Reward structure \"cost\"\n# State rewards\n3 1\n2 7\n"},
           {"m.lab", "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"is up\"\n0: 1\n1: 0 2\n"},
           {"m.sta", "# States\n(x,on,level)\n0:(-2,false,0)\n2:(5,false,1)\n1:(0,true,0.5)\n"},
           {"m2.trew", "# Reward structure \"cost\"\n# Transition rewards\n3 2\n1 2 2\n1 1 10\n"}}};
}

TEST(ExplicitFiles, ReadsAllPartsWithAndWithoutHeadings) {
  for (const bool headings : {true, false}) {
    ModelSource source = ExplicitFiles();
    for (SourceFile& file : source.files) {
      while (!headings && file.contents[0] == '#')
        file.contents.erase(0, file.contents.find('\n') + 1);
    }
    const ModelPtr model = Loaded(LoadModel(source, {}, {}));
    EXPECT_EQ(RatesOf(*model), (Rates{{"x=0, on=true, level=0.5 -> x=5, on=false, level=1", 2.5},
                                      {"x=5, on=false, level=1 -> x=-2, on=false, level=0", 1.5}}));
    EXPECT_EQ(model->chain().initial_state, 1);
    EXPECT_EQ(model->transitions(), 4);
    EXPECT_EQ(Values(*model, "\"is up\" & on ? level : x"), Vector({-2, 0.5, 5}));
    const std::vector<RewardStructure>& rewards = model->data().rewards;
    ASSERT_EQ(rewards.size(), headings ? 1 : 2);
    EXPECT_EQ(rewards.front().state, Vector({0, 0, 7}));
    EXPECT_EQ(rewards.back().transition, Vector({0, 45, 0}));
  }
}

TEST(ExplicitFiles, ReadsAllPartsFromOneFile) {
  std::string text;
  for (const SourceFile& file : ExplicitFiles().files) text += file.contents + "\n";
  const ModelPtr model = Loaded(TryLoad({"m.pexp", text}));
  EXPECT_EQ(RatesOf(*model), RatesOf(*Loaded(LoadModel(ExplicitFiles(), {}, {}))));
  EXPECT_EQ(model->chain().initial_state, 1);
  ASSERT_EQ(model->data().rewards.size(), 1);
  EXPECT_EQ(model->data().rewards[0].state, Vector({0, 0, 7}));
  EXPECT_EQ(model->data().rewards[0].transition, Vector({0, 45, 0}));

  const Refusal refusal{"2 1\n0 1 1\n\n# Labels\n0=\"init\"\n5: 0\n",
                        "m.pexp:6:1: there is no state"};
  ExpectRefusal(TryLoad({"m.pexp", refusal.input}).status(), refusal);
}

TEST(ExplicitFiles, ReadsTheRowForm) {
  EXPECT_EQ(
      RatesOf(*Loaded(TryLoad({"m.tra", "3 3\n0 0.5:1 2:2:go\n1 3:0\n2\n"}))),
      (Rates{{"state 0 -> state 1", 0.5}, {"state 0 -> state 2", 2}, {"state 1 -> state 0", 3}}));
}

TEST(ExplicitFiles, RefusesWithPlaceAndCause) {
  // Each input replaces the file at that index.
  const std::vector<std::pair<int, Refusal>> cases = {
      {0, {"# Transitions (DTMC)\n3 0\n", "m.tra:1: the model's type is 'DTMC'", kUnsupported}},
      {0, {"3 3 4\n", "an MDP", kUnsupported}},
      {0, {"ctmc\n0 1 1\n", "Storm's or MRMC's", kUnsupported}},
      {0, {"1099511627776 1\n", "m.tra:1:1: the model has more", kTooLarge}},
      {0, {"3 2\n0 1 1\n", "announces 2 entries, but 1 follow"}},
      {0, {"3 1\n0 3 1\n", "m.tra:2:3: there is no state 3"}},
      {0, {"3 1\n0 1.5 1\n", "expected the number of a state"}},
      {0, {"3 1\n0 1 -1\n", "m.tra:2:5: the rate -1 is negative"}},
      {0, {"3 1\n0 1 0,5\n", "expected a finite number but found '0,5'"}},
      {0, {"3 1\n0 1 NaN\n", "expected a finite number"}},
      {0, {"3 1\n0 0 1 0.5\n", "expected the end of the line"}},
      {1, {"4 0\n", "m.srew:1:1: this file is for 4 states"}},
      {1, {"3 2\n0 1\n0 2\n", "given twice"}},
      {2, {"0=\"init\"\n0: 1\n", "m.lab:2: the first line declares no label 1"}},
      {2, {"0=\"init\" 1=\"init\"\n", "repeated"}},
      {2, {"0=\"up\"\n0: 0\n", "no state has the label 'init'"}},
      {2, {"(x)\n", "the .lab file is missing"}},
      {3, {"(x)\n0:(1)\n1:(2)\n", "m.sta: state 2 is not listed"}},
      {3, {"(x)\n0:(1)\n0:(2)\n", "listed twice"}},
      {3, {"(x)\n0:(1,2)\n", "2 values for 1 variables"}},
      {3, {"(x)\n0:(1)\n1:(true)\n", "both Boolean and numeric"}},
      {4, {"3 1\n0 1 1\n", "m2.trew:2: the chain has no such transition"}},
  };
  for (const auto& [index, refusal] : cases) {
    ModelSource source = ExplicitFiles();
    source.files[index].contents = refusal.input;
    ExpectRefusal(LoadModel(source, {}, {}).status(), refusal);
  }
}

}  // namespace
}  // namespace whenabouts::test
