#include <gtest/gtest.h>

#include <numbers>

#include "absl/strings/str_replace.h"
#include "core/model/model_data.h"
#include "tests/core/formats/test_models.h"

namespace whenabouts::test {
namespace {

using Vector = std::vector<double>;

// A machine that breaks, and a crew that mends it when both agree.
const char* const kWorkshop = R"({"jani-version": 1, "name": "workshop", "type": "ctmc",
"features": ["derived-operators", "functions"], "actions": [{"name": "mend"}, {"name": "idle"}],
"constants": [{"name": "N", "type": "int"}, {"name": "T", "type": "real"},
  {"name": "twice", "type": "real", "value": {"op": "*", "left": 2, "right": "T"}}],
"variables": [{"name": "up", "type": "bool", "transient": true, "initial-value": false},
  {"name": "cost", "type": "real", "transient": true, "initial-value": 0}],
"functions": [{"name": "next", "type": "int", "parameters": [{"name": "x", "type": "int"}],
  "body": {"op": "min", "left": {"op": "+", "left": "x", "right": 1}, "right": "N"}}],
"automata": [{"name": "Machine", "initial-locations": ["on"],
  "locations": [{"name": "off", "transient-values": [{"ref": "cost", "value": 3}]},
                {"name": "on", "transient-values": [{"ref": "up", "value": true}]}],
  "edges": [{"location": "on", "rate": {"exp": 4}, "destinations": [
              {"location": "off", "probability": {"exp": 0.25}},
              {"location": "on", "probability": {"exp": 0.75}}]},
            {"location": "off", "action": "mend", "rate": {"exp": 2}, "comment": "slow",
             "destinations": [{"location": "on", "assignments": [{"ref": "cost", "value": 10}]}]}]},
 {"name": "Crew", "initial-locations": ["l"], "locations": [{"name": "l"}],
  "variables": [{"name": "jobs", "type": {"kind": "bounded", "base": "int", "lower-bound": 0,
                 "upper-bound": "N"}}],
  "restrict-initial": {"exp": {"op": "=", "left": "jobs", "right": 0}},
  "edges": [{"location": "l", "action": "idle", "rate": {"exp": 9}, "destinations": [{"location": "l"}]},
            {"location": "l", "action": "mend", "rate": {"exp": 5},
             "guard": {"exp": {"op": "∧", "left": {"op": "¬", "exp": "up"},
                               "right": {"op": "<", "left": "jobs", "right": "N"}}},
             "destinations": [{"location": "l", "assignments": [{"ref": "jobs",
               "value": {"op": "call", "function": "next", "args": ["jobs"]}}]}]}]}],
"system": {"elements": [{"automaton": "Machine"}, {"automaton": "Crew"}],
           "syncs": [{"synchronise": ["mend", "mend"], "result": "mend"}]},
"properties": [{"name": "p", "expression": {"op": "whatever", "exp": "twice"}}]})";

absl::StatusOr<ModelPtr> Workshop(const std::string& from = "", const std::string& to = "") {
  return TryLoad({"m.jani", absl::StrReplaceAll(kWorkshop, {{from, to}})}, {{"N", "1"}});
}

// One transition, whose rate is `term`.
std::string WithRate(const std::string& term, const std::string& functions = "") {
  return R"({"jani-version": 1, "type": "ctmc", "system": {"elements": [{"automaton": "A"}]},
    "actions": [{"name": "go"}], "functions": [)" +
         functions + R"(],
    "variables": [{"name": "x", "type": "real", "initial-value": -2.5}],
    "automata": [{"name": "A", "locations": [{"name": "a"}, {"name": "b"}], "initial-locations": ["a"],
      "edges": [{"location": "a", "action": "go", "destinations": [{"location": "b"}],
                 "rate": {"exp": )" +
         term + "}}]}]}";
}

double RateOf(const std::string& term, const std::string& functions = "") {
  return Loaded(TryLoad({"m.jani", WithRate(term, functions)}))->chain().rates.value.at(0);
}

TEST(Jani, SynchronisesAutomata) {
  const ModelPtr model = Loaded(Workshop());
  EXPECT_EQ(RatesOf(*model),
            (Rates{{"jobs=0, Machine_location=1 -> jobs=0, Machine_location=0", 1},
                   {"jobs=0, Machine_location=0 -> jobs=1, Machine_location=1", 10},
                   {"jobs=1, Machine_location=1 -> jobs=1, Machine_location=0", 1}}));
  // No vector has "idle", so its edge never moves.
  EXPECT_EQ(Values(*model, "deadlock"), Vector({0, 0, 0, 1}));
}

TEST(Jani, TransientVariablesAreLabelsAndRewards) {
  const ModelPtr model = Loaded(Workshop());
  EXPECT_EQ(Values(*model, "\"up\" & Machine_on"), Vector({1, 0, 1, 0}));
  EXPECT_EQ(model->RewardNames(), std::vector<std::string>({"cost"}));
  EXPECT_EQ(model->data().rewards[0].state, Vector({0, 3, 0, 3}));
  EXPECT_EQ(model->data().rewards[0].transition, Vector({0, 100, 0, 0}));
  ExpectRefusal(model->Evaluate("twice", {}).status(), {"", "a constant without a value"});
}

TEST(Jani, GivesEachUseOfAnAutomatonItsOwnVariables) {
  const std::string text = absl::StrReplaceAll(
      kWorkshop, {{R"({"automaton": "Crew"})", R"({"automaton": "Crew"}, {"automaton": "Crew"})"},
                  {R"(["mend", "mend"])", R"(["mend", null, "mend"])"}});
  const ModelPtr model = Loaded(TryLoad({"m.jani", text}, {{"N", "1"}}));
  EXPECT_EQ(Values(*model, "10 * Crew_jobs + Crew2_jobs"), Vector({0, 0, 1, 1}));
}

TEST(Jani, AnEdgeWithoutARateFollowsItsPartner) {
  EXPECT_EQ(Loaded(Workshop(R"("rate": {"exp": 5},)"))->chain().rates.value, Vector({1, 2, 1}));
}

TEST(Jani, AZeroRateHidesItsUndefinedProbability) {
  const std::string text =
      absl::StrReplaceAll(WithRate("0"), {{R"({"location": "b"})", R"({"location": "b",
        "probability": {"exp": {"op": "/", "left": 0, "right": 0}}})"}});
  EXPECT_EQ(Loaded(TryLoad({"m.jani", text}))->chain().states(), 1);
}

TEST(Jani, EvaluatesEveryOperator) {
  const auto one = [](const std::string& op, const std::string& a) {
    return R"({"op": ")" + op + R"(", "exp": )" + a + "}";
  };
  const auto two = [](const std::string& op, const std::string& a, const std::string& b) {
    return R"({"op": ")" + op + R"(", "left": )" + a + R"(, "right": )" + b + "}";
  };
  const auto test = [](const std::string& condition) {
    return R"({"op": "ite", "if": )" + condition + R"(, "then": 1, "else": 2})";
  };
  const std::string x = "\"x\"";
  const std::vector<std::pair<std::string, double>> cases = {
      {two("/", "1", "2"), 0.5},
      {two("%", "-1", "4"), 3},
      {two("pow", "2", "-1"), 0.5},
      {two("pow", "2", "40"), 1099511627776},
      {two("log", "8", "2"), 3},
      {two("max", x, "1"), 1},
      {one("abs", x), 2.5},
      {two("-", "0", one("sgn", x)), 1},
      {two("-", "0", one("trc", x)), 2},
      {two("*", one("floor", x), one("ceil", x)), 6},
      {R"({"constant": "π"})", std::numbers::pi},
      {test(two("⇒", two("≥", x, "0"), "false")), 1},
      {test(two("∨", two("≠", x, x), two(">", x, "0"))), 2},
      {test(two("≤", x, x)), 1},
      {Repeat(R"({"op": "+", "right": 1, "left": )", 20'000) + x + Repeat("}", 20'000), 19'997.5},
  };
  for (const auto& [term, value] : cases) EXPECT_EQ(RateOf(term), value) << term.substr(0, 99);
}

TEST(Jani, ExpandsRecursionOnlyOverConstants) {
  const std::string call =
      R"({"op": "call", "function": "f", "args": [{"op": "-", "left": "n", "right": 1}]})";
  const auto function = [&](const std::string& other) {
    return R"({"name": "f", "type": "real", "parameters": [{"name": "n", "type": "real"}], "body":
      {"op": "ite", "if": {"op": "≤", "left": "n", "right": 1}, "then": 1,
       "else": {"op": "*", "left": )" +
           other + R"(, "right": )" + call + "}}}";
  };
  const auto of = [](const std::string& argument) {
    return R"({"op": "call", "function": "f", "args": [)" + argument + "]}";
  };
  EXPECT_EQ(RateOf(of("5"), function("\"n\"")), 120);
  ExpectRefusals("m.jani",
                 {{WithRate(of("\"x\""), function("1")), "must end on constants", kUnsupported},
                  {WithRate(of("100"), function(call)), "the calls expand", kTooLarge}});
}

TEST(Jani, RefusesByNameAndLine) {
  // Each input replaces the text before it.
  const std::vector<std::pair<std::string, Refusal>> cases = {
      {"\"ctmc\"", {"\"mdp\"", "m.jani:1:49: the model's type is 'mdp'", kUnsupported}},
      {"\"jani-version\": 1", {"\"jani-version\": 2", "only JANI 1", kUnsupported}},
      {"\"guard\"", {"\"gaurd\"", "m.jani:23:23: the member 'gaurd'", kUnsupported}},
      {"\"min\"", {"\"sinh\"", "m.jani:8:18: the operator 'sinh'", kUnsupported}},
      {"\"bool\"", {"\"clock\"", "the type 'clock'", kUnsupported}},
      {"\"bounded\"", {"\"array\"", "the type 'array'", kUnsupported}},
      {"[\"on\"]", {R"(["on", "of"])", "unknown location 'of'"}},
      {R"("value": 10)", {R"("value": 10, "index": 1)", "'index'", kUnsupported}},
      {R"("value": 10)", {R"("value": "cost")", "reading the transient", kUnsupported}},
      {R"({"automaton": "Crew")",
       {R"({"input-enable": ["mend"], "automaton": "Crew")", "input-enable", kUnsupported}},
      {R"("exp": 4)", {R"("exp": -4)", "the rate is -4 in the state"}},
      {R"("exp": 4)", {R"("exp": true)", "m.jani:12:48: a rate must be a number"}},
      {R"("exp": 4)", {R"("exp": 1e-999)", "out of range"}},
      {R"("exp": 4)", {R"("exp": "twice")", "give --const T=VALUE"}},
      {R"("exp": 4)", {R"("exp": 4, "exp": 5)", "has 'exp' twice"}},
      {R"("exp": 4)", {R"("exp": 4,)", "m.jani:12:51: this is not valid JSON: unexpected '}'"}},
      {R"("rate": {"exp": 4},)", {"", "m.jani:12:13: this edge of a CTMC has no rate"}},
      {R"(["jobs"])", {R"(["job"])", "unknown name 'job'; did you mean 'jobs'?"}},
      {R"(["jobs"])", {"[]", "takes 1 arguments, not 0"}},
      {R"(["jobs"])", {"[-0.5]", "'jobs' would become 0.5"}},
      {R"("function": "next")", {R"("function": "last")", "unknown function 'last'"}},
      {R"({"ref": "jobs")", {R"({"ref": "N")", "'N' is not a variable"}},
      {R"({"ref": "up")", {R"({"ref": "N")", "'N' is not transient"}},
      {R"("location": "off", "prob)", {R"("location": "of", "prob)", "unknown location 'of'"}},
      {R"("action": "idle")", {R"("action": "rest")", "unknown action 'rest'"}},
      {R"(["mend", "mend"])", {R"(["mend"])", "1 entries for 2 automata"}},
      {R"("automaton": "Crew")", {R"("automaton": "Crow")", "did you mean 'Crew'?"}},
      {R"("name": "T")", {R"("name": "N")", "'N' is declared twice"}},
  };
  for (const auto& [from, refusal] : cases)
    ExpectRefusal(Workshop(from, refusal.input).status(), refusal);
  ExpectRefusals("m.jani", {{Repeat("[", 100'000), "nested more than", kTooLarge},
                            {R"({"toplevel": "1", "nodes": []})", "Storm's JSON", kUnsupported}});
}

}  // namespace
}  // namespace whenabouts::test
