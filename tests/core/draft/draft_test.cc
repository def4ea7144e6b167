#include "core/draft/draft.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "core/model/message.h"
#include "core/text/tidy.h"
#include "tests/core/formats/test_models.h"

namespace whenabouts::test {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using Grades = std::vector<std::string>;

Grades Usual() { return {"Good", "Fair", "Poor", "Failed"}; }

Grades Numbered(std::size_t count) {
  Grades grades;
  for (std::size_t i = 0; i < count; ++i) grades.push_back(Concat(count - i));
  return grades;
}

// `values` go to the parameters in order, and 0.25 to the rest.
ModelPtr LoadDraft(const Draft& draft, const std::vector<double>& values = {}) {
  Constants constants;
  for (std::size_t i = 0; i < draft.parameters.size(); ++i) {
    constants[draft.parameters[i]] = Concat(i < values.size() ? values[i] : 0.25);
  }
  EXPECT_EQ(constants.size(), draft.parameters.size());
  return LoadPrism(draft.text, constants);
}

// The value of a log's cell in each grade, which must be the same in all its phases.
std::vector<double> ByGrade(const Model& model, const std::string& cell) {
  const std::vector<double> grades = Values(model, "grade_index");
  const std::vector<double> values = Values(model, Tidy(cell));
  std::map<double, double> by_grade;
  for (std::size_t state = 0; state < values.size(); ++state) {
    EXPECT_EQ(by_grade.emplace(grades[state], values[state]).first->second, values[state]);
  }
  std::vector<double> result;
  result.reserve(by_grade.size());
  for (const auto& [grade, value] : by_grade) result.push_back(value);
  return result;
}

// By the trapezoid rule, up to a time by which the asset has left the grade.
double MeanTimeIn(const Model& model, const std::string& grade) {
  constexpr double kStep = 0.05;
  double sum = ExpectedAt(model, grade, 0) / 2;
  for (int step = 1; step <= 800; ++step) sum += ExpectedAt(model, grade, step * kStep);
  return sum * kStep;
}

TEST(Draft, PassesTheGradesInOrder) {
  const Draft draft = DraftModel({.grades = Usual()}).value();
  EXPECT_THAT(draft.parameters,
              ElementsAre("rate_Good_to_Fair", "rate_Fair_to_Poor", "rate_Poor_to_Failed"));
  EXPECT_EQ(draft.observed, Usual());
  const ModelPtr model = LoadDraft(draft, {1, 2, 3});
  EXPECT_EQ(RatesOf(*model), (Rates{{"grade_index=1 -> grade_index=2", 1},
                                    {"grade_index=2 -> grade_index=3", 2},
                                    {"grade_index=3 -> grade_index=4", 3}}));
  EXPECT_EQ(InitialValue(*model, "Good"), 1);
  EXPECT_THAT(ByGrade(*model, "FAIR"), ElementsAre(0, 1, 0, 0));
}

TEST(Draft, RecoversToTheBeginningOfTheGradeBeforeButNotFromTheLast) {
  const Draft draft =
      DraftModel({.grades = {"ok", "worn", "failed"}, .recovery = true, .phases = 2}).value();
  EXPECT_THAT(draft.parameters,
              ElementsAre("rate_ok_to_worn", "rate_worn_to_failed", "rate_worn_to_ok"));
  const auto move = [](int grade, int phase, int next_grade, int next_phase) {
    return Concat("grade_index=", grade, ", phase_index=", phase, " -> grade_index=", next_grade,
                  ", phase_index=", next_phase);
  };
  EXPECT_EQ(RatesOf(*LoadDraft(draft, {1, 3, 5})), (Rates{{move(1, 1, 1, 2), 2},
                                                          {move(1, 2, 2, 1), 2},
                                                          {move(2, 1, 2, 2), 6},
                                                          {move(2, 2, 3, 1), 6},
                                                          {move(2, 1, 1, 1), 5},
                                                          {move(2, 2, 1, 1), 5}}));
}

TEST(Draft, PhasesKeepTheMeanTimeInAGrade) {
  for (const std::size_t phases : {1, 2, 5}) {
    const ModelPtr model =
        LoadDraft(DraftModel({.grades = Usual(), .phases = phases}).value(), {0.5, 1, 0.8});
    EXPECT_EQ(model->chain().states(), 3 * phases + 1);
    EXPECT_NEAR(MeanTimeIn(*model, "Good"), 2, 1e-3) << phases;
    EXPECT_NEAR(MeanTimeIn(*model, "Fair"), 1, 1e-3) << phases;
    EXPECT_NEAR(MeanTimeIn(*model, "Poor"), 1.25, 1e-3) << phases;
  }
}

TEST(Draft, ACellMeansTheChanceOfItsReading) {
  const Draft draft = DraftModel({.grades = Usual(), .misreadings = true}).value();
  EXPECT_EQ(draft.parameters[5], "chance_Fair_read_as_Poor");
  EXPECT_EQ(draft.observed, Usual());
  // Fair's two chances add up to more than 1.
  const ModelPtr model = LoadDraft(draft, {1, 1, 1, 0.1, 0.6, 0.75, 0.2});
  const auto are = [](const std::vector<double>& chances) {
    return Pointwise(DoubleNear(1e-15), chances);
  };
  EXPECT_THAT(ByGrade(*model, "Good"), are({0.9, 0.6, 0, 0}));
  EXPECT_THAT(ByGrade(*model, "Fair"), are({0.1, 0.1, 0.2, 0}));
  EXPECT_THAT(ByGrade(*model, "Poor"), are({0, 0.3, 0.8, 0}));
  EXPECT_THAT(ByGrade(*model, "\"Failed\""), are({0, 0, 0, 1}));
  EXPECT_THAT(ByGrade(*model, "\"truly Poor\""), are({0, 0, 1, 0}));
  EXPECT_FALSE(model->Evaluate("poor", {}).ok()) << "it must not pass for a certain reading";
}

TEST(Draft, NeedsALegendOnlyWhereTheLanguageDoes) {
  const auto observed = [](const Grades& grades, bool misreadings) {
    return DraftModel({.grades = grades, .misreadings = misreadings}).value().observed;
  };
  for (const Grades& grades :
       {Numbered(9), {"as new", "A-", "1.5"}, {"module", "min", "a;b"}, {"gut", "mäßig", "坏"}}) {
    EXPECT_EQ(observed(grades, false), grades);
  }
  EXPECT_THAT(observed({"gut", "mäßig", "0"}, true), ElementsAre("gut", "mäßig", "0"));
  EXPECT_THAT(observed({"9", "8", "7"}, true), ElementsAre("read_9", "read_8", "\"7\""));
  EXPECT_THAT(observed({"9", "2\" gap"}, false), ElementsAre("\"9\"", "\"2' gap\""));
  EXPECT_THAT(observed({"true", "becomes(x)"}, false), ElementsAre("\"true_2\"", "\"becomes(x)\""));
}

// With the chances at 0.25, as LoadDraft sets them.
double ChanceOf(std::size_t read, std::size_t truth, const DraftOptions& options) {
  const std::size_t last = options.grades.size() - 1;
  if (!options.misreadings || read == last || truth == last) return read == truth ? 1 : 0;
  const double better = truth > 0 ? 0.25 : 0;
  const double worse = truth + 1 < last ? (1 - better) * 0.25 : 0;
  if (read == truth) return 1 - better - worse;
  if (read + 1 == truth) return better;
  return read == truth + 1 ? worse : 0;
}

void ExpectCellsMeanTheirGrades(const DraftOptions& options) {
  const Draft draft = DraftModel(options).value();
  SCOPED_TRACE(draft.text);
  EXPECT_LE(draft.parameters.size(), 100);
  const ModelPtr model = LoadDraft(draft);
  const std::size_t count = options.grades.size();
  EXPECT_EQ(model->chain().states(), (count - 1) * options.phases + 1);
  for (std::size_t read = 0; read < count; ++read) {
    std::vector<double> chances(count);
    for (std::size_t truth = 0; truth < count; ++truth) {
      chances[truth] = ChanceOf(read, truth, options);
    }
    EXPECT_EQ(ByGrade(*model, draft.observed[read]), chances) << draft.observed[read];
  }
}

TEST(Draft, TakesAnyTextAsAGrade) {
  const Grades awkward = {"9",
                          "-1",
                          "0.5",
                          "1e999",
                          "very good",
                          " padded ",
                          "2\" gap",
                          "“so so”",
                          "it's",
                          "mäßig",
                          "良好",
                          "😀",
                          "a\u2028b",
                          "a\u00A0b",
                          "+",
                          "?",
                          "a;b",
                          "a//b",
                          "a/*b",
                          "*/",
                          "x\nconst int y;",
                          "x\r\ty",
                          "a\\",
                          "init",
                          "Deadlock",
                          "true",
                          "FALSE",
                          "bool",
                          "const",
                          "ctmc",
                          "double",
                          "endinit",
                          "endmodule",
                          "endrewards",
                          "endsystem",
                          "formula",
                          "func",
                          "global",
                          "int",
                          "label",
                          "max",
                          "min",
                          "module",
                          "rewards",
                          "system",
                          "floor",
                          "rate",
                          "mdp",
                          "asset",
                          "P",
                          "F",
                          "grade_index",
                          "Phase_Index",
                          "rate_ok_to_bad",
                          "truly ok",
                          "read_ok",
                          "chance_ok_read_as_bad",
                          "ok!",
                          "!ok",
                          "ok & bad",
                          std::string(kMaxGradeCharacters, 'x')};
  for (const std::string& grade : awkward) {
    for (const bool misreadings : {false, true}) {
      for (const Grades& grades :
           {Grades{grade, "ok", "bad"}, {"ok", grade, "bad", "end"}, {"ok", "bad", grade}}) {
        ExpectCellsMeanTheirGrades({grades, /*recovery=*/true, misreadings, /*phases=*/2});
      }
    }
  }
}

TEST(Draft, KeepsGradesApartWhoseNamesWouldBeAlike) {
  for (const bool misreadings : {false, true}) {
    for (const Grades& grades : {Grades{"A+", "A", "A-", "a_2"},
                                 {"a\"", "a'", "a'_2"},
                                 {"a\nb", "a b", "a_b", "read_a_b"},
                                 {"+", "-", "grade1"}}) {
      ExpectCellsMeanTheirGrades({.grades = grades, .misreadings = misreadings});
    }
  }
}

TEST(Draft, TakesTheSmallestAndTheLargestModel) {
  ExpectCellsMeanTheirGrades({.grades = Numbered(2)});
  ExpectCellsMeanTheirGrades({Numbered(kMaxGrades), true, true, kMaxPhases});
}

TEST(Draft, NamesTheCauseOfARefusal) {
  const std::vector<std::pair<DraftOptions, std::string>> cases = {
      {{}, "from 2 to 25 grades"},
      {{.grades = {"Good"}}, "but got 1"},
      {{.grades = Numbered(kMaxGrades + 1)}, "but got 26"},
      {{.grades = {"Good", " \u200B"}}, "grade 2 is blank"},
      {{.grades = {"\x01", "Good"}}, "grade 1 is blank"},
      {{.grades = {"Good", "\xFF"}}, "grade 2 is not valid UTF-8"},
      {{.grades = {"Good", std::string(61, 'x')}}, "has more than 60 characters"},
      {{.grades = {"Good", "Bad", "Good "}}, "grade 3, 'Good', repeats grade 1"},
      {{.grades = {"Übel", "übel"}}, "case does not tell them apart"},
      {{.grades = Usual(), .phases = 0}, "from 1 to 20 phases, not 0"},
      {{.grades = Usual(), .phases = 21}, "not 21"},
      {{.grades = Numbered(2), .recovery = true}, "recovery needs at least 3 grades"},
      {{.grades = Numbered(2), .misreadings = true}, "misreadings need at least 3 grades"}};
  for (const auto& [options, message] : cases) {
    const absl::Status status = DraftModel(options).status();
    EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument) << message;
    EXPECT_THAT(std::string(status.message()), HasSubstr(message));
  }
}

}  // namespace
}  // namespace whenabouts::test
