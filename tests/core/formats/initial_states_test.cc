#include <gtest/gtest.h>

#include <set>

#include "tests/core/formats/test_actions.h"

namespace whenabouts::test {
namespace {

using Descriptions = std::set<std::string>;

Descriptions StartsOf(const Model& model) {
  const Ctmc& chain = model.chain();
  EXPECT_TRUE(chain.initial_distribution.empty());
  EXPECT_EQ(Values(model, "init"),
            std::vector<double>(chain.initial_states.begin(), chain.initial_states.end()));
  EXPECT_EQ(chain.initial_states.at(chain.initial_state), 1);
  Descriptions starts;
  for (StateIndex state = 0; state < chain.initial_states.size(); ++state) {
    if (chain.initial_states[state] != 0) starts.insert(model.DescribeState(state));
  }
  return starts;
}

TEST(InitialStates, OfAnInitBlock) {
  const std::string text = "ctmc module m x : [0..4]; b : bool; [] x < 4 -> (x'=x+1); endmodule ";
  const ModelPtr model = LoadPrism(text + "init mod(x, 2) = 1 & !b endinit");
  EXPECT_EQ(StartsOf(*model), (Descriptions{"x=1, b=false", "x=3, b=false"}));
  EXPECT_EQ(model->chain().states(), 4);
  EXPECT_EQ(StartsOf(*WithActions(model, {"(b'=true)"})), StartsOf(*model));
  ExpectActionRefusals(*model, {{"0.5:new + 0.5:true", "several initial states"}});
  EXPECT_EQ(StartsOf(*LoadPrism(text + "init true endinit")).size(), 10);
  EXPECT_TRUE(LoadPrism(text + "init x > 3 & b endinit")->chain().initial_states.empty());
}

TEST(InitialStates, OfJani) {
  const ModelPtr model = Loaded(TryLoad({"m.jani", R"({"jani-version": 1, "type": "ctmc",
    "variables": [{"name": "n", "type": "int"}, {"name": "b", "type": "bool"}],
    "restrict-initial": {"exp": {"op": "∧", "left": {"op": "=", "left": "n", "right": 7},
      "right": {"op": "∨", "left": "b", "right": {"op": "¬", "exp": "b"}}}},
    "automata": [{"name": "A", "locations": [{"name": "l"}, {"name": "m"}, {"name": "r"}],
                  "initial-locations": ["r", "l", "r"], "edges": []}],
    "system": {"elements": [{"automaton": "A"}]}})"}));
  EXPECT_EQ(StartsOf(*model),
            (Descriptions{"n=7, b=false, A_location=0", "n=7, b=true, A_location=0",
                          "n=7, b=false, A_location=2", "n=7, b=true, A_location=2"}));
}

TEST(InitialStates, OfExplicitFiles) {
  const Descriptions expected = {"state 0", "state 2"};
  EXPECT_EQ(StartsOf(*Loaded(TryLoad({"m.drn",
                                      "@type: CTMC\n@nr_states\n3\n@model\n"
                                      "state 0 init\nstate 1\nstate 2 init\n"}))),
            expected);
  const auto load = [](const std::string& labels) {
    return Loaded(LoadModel(ModelSource{{{"m.tra", "3 1\n0 1 2\n"}, {"m.lab", labels}}}, {}, {}));
  };
  EXPECT_EQ(StartsOf(*load("0=\"init\"\n2: 0\n0: 0\n")), expected);
  EXPECT_TRUE(load("0=\"init\"\n2: 0\n2: 0\n")->chain().initial_states.empty());
}

TEST(InitialStates, StayWithinTheLimit) {
  for (const std::string condition : {"true", "x >= 0", "mod(x, 2) = 0"}) {
    const std::string text = "ctmc module m x : int; endmodule init " + condition + " endinit";
    ExpectRefusal(TryLoad({"m.sm", text}, {}, {100}).status(),
                  {text, "m.sm:1:39: the model has more than 100 initial states", kTooLarge});
  }
}

}  // namespace
}  // namespace whenabouts::test
