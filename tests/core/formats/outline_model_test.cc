#include "core/formats/outline_model.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "tests/core/formats/test_models.h"

namespace whenabouts::test {
namespace {

using enum ModelOutline::ValueType;
using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pair;

std::string Seed(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(WHENABOUTS_SOURCE_DIR "/tests/fuzz/inputs/" + path).rdbuf();
  return text.str();
}

// The outline, once it is seen to have the names of the model that `values` complete.
ModelOutline Checked(ModelSource source, const Constants& values = {}) {
  ModelOutline outline = OutlineModel(source, {}).value();
  source.constants = values;
  EXPECT_THAT(OutlineModel(source, {}).value().open_constants, IsEmpty());
  const ModelPtr model = Loaded(LoadModel(source, {}, {}));
  for (const std::string& name : model->LabelNames()) {
    if (name == "init" || name == "deadlock" || outline.variables.contains(name)) continue;
    EXPECT_THAT(outline.conditions, Contains(name));
  }
  for (const std::string& name : model->VariableNames()) {
    EXPECT_TRUE(outline.variables.contains(name)) << name;
  }
  // What a column named after it would make of a cell.
  for (const auto& [name, type] : outline.variables) {
    EXPECT_THAT(Values(*model, type == kBoolean ? "!" + name : name + "=0"),
                testing::Not(IsEmpty()));
  }
  return outline;
}

TEST(OutlineModel, Prism) {
  const ModelOutline outline = Checked({{{"m.prism", R"(ctmc
      const double r; const bool hot; const int N = 2;
      global g : bool;
      formula f = x < N;
      label "l" = b;
      module a x : [0..N]; b : bool; [] f -> (hot ? r : 1) : (x' = x + 1); endmodule
      module c = a [x = y, b = d] endmodule)"}}},
                                       {{"r", "1"}, {"hot", "true"}});
  EXPECT_THAT(outline.variables,
              ElementsAre(Pair("b", kBoolean), Pair("d", kBoolean), Pair("g", kBoolean),
                          Pair("x", kNumber), Pair("y", kNumber)));
  EXPECT_THAT(outline.open_constants, ElementsAre(Pair("hot", kBoolean), Pair("r", kNumber)));
  EXPECT_THAT(outline.valued_constants, ElementsAre("N"));
  EXPECT_THAT(outline.conditions, ElementsAre("f", "l"));
}

TEST(OutlineModel, Jani) {
  const ModelOutline outline = Checked({{{"m.jani", Seed("jani/workshop")}}}, {{"T", "1"}});
  EXPECT_THAT(outline.variables,
              ElementsAre(Pair("Machine_location", kNumber), Pair("jobs", kNumber)));
  EXPECT_THAT(outline.open_constants, ElementsAre(Pair("T", kNumber)));
}

TEST(OutlineModel, FaultTree) {
  const ModelOutline outline =
      Checked({{{"m.dft", "param x; param y; toplevel T; T and A B; A lambda=x; B lambda=y;"}}},
              {{"x", "1"}, {"y", "2"}});
  EXPECT_THAT(outline.variables, ElementsAre(Pair("A_failed", kBoolean), Pair("B_failed", kBoolean),
                                             Pair("T_failed", kBoolean)));
  EXPECT_THAT(outline.open_constants, ElementsAre(Pair("x", kNumber), Pair("y", kNumber)));
}

TEST(OutlineModel, Drn) {
  const ModelOutline outline = Checked({{{"m.drn", Seed("drn/two-states")}}}, {{"p", "1"}});
  EXPECT_THAT(outline.conditions, ElementsAre("down", "init", "is up"));
  EXPECT_THAT(outline.open_constants, ElementsAre(Pair("p", kNumber)));
}

TEST(OutlineModel, ExplicitFiles) {
  const ModelOutline outline = Checked({{{"m.tra", "2 1\n0 1 1.5\n"},
                                         {"m.lab", "0=\"init\" 1=\"up\"\n0: 0 1\n"},
                                         {"m.sta", "(x,on)\n0:(0,true)\n1:(1,false)\n"}}});
  EXPECT_THAT(outline.variables, ElementsAre(Pair("on", kBoolean), Pair("x", kNumber)));
  EXPECT_THAT(outline.conditions, ElementsAre("init", "up"));
  EXPECT_THAT(OutlineModel(ExplicitChain{.labels = {{"up", {0}}}}).conditions, ElementsAre("up"));
}

TEST(OutlineModel, FindsMistakesOfSyntaxButExploresNothing) {
  EXPECT_TRUE(
      absl::IsInvalidArgument(OutlineModel({{{"m.prism", "ctmc module m x :"}}}, {}).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(OutlineModel(ModelSource{}, {}).status()));
  EXPECT_TRUE(
      OutlineModel({{{"m.prism", "ctmc module m x : int; [] true -> (x' = x + 1); endmodule"}}}, {})
          .ok());
}

}  // namespace
}  // namespace whenabouts::test
