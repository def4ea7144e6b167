#include "core/analysis/check_observed.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/formats/load_model.h"

namespace whenabouts {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

Remarks RemarksOn(const std::vector<std::string>& observed, bool from_log = true) {
  const auto model = LoadModel({{{"m.prism", R"(ctmc
      module m wear : [0..2]; [] wear < 2 -> (wear' = wear + 1); endmodule
      label "worn" = wear > 0;
      formula rough = 0.1 + 0.4 * wear;)"}}},
                               {}, {})
                         .value();
  Evidence evidence;
  std::vector<std::size_t> rows;
  for (const std::string& each : observed) {
    evidence.push_back({{{1, 1}}, each, "row " + std::to_string(evidence.size() + 2)});
    if (from_log) rows.push_back(evidence.size() + 1);
  }
  Remarks remarks;
  EXPECT_TRUE(CheckObserved(*model, evidence, rows, {}, remarks).ok());
  return remarks;
}

TEST(CheckObserved, SaysNothingOfSoundObservations) {
  EXPECT_TRUE(RemarksOn({"worn", "true", "rough", "wear=1; rough"}).List().empty());
}

TEST(CheckObserved, WarnsOfTheSameChanceInEveryState) {
  for (const char* constant : {"1", "2/8", "worn ? 0.5 : 0.5", "worn; 0.25"}) {
    const Remarks remarks = RemarksOn({"worn", constant});
    ASSERT_EQ(remarks.List().size(), 1) << constant;
    EXPECT_EQ(remarks.List()[0].topic, topics::kConstantChance);
    EXPECT_EQ(remarks.List()[0].row, 3);
  }
}

TEST(CheckObserved, ReportsEveryMistakeAndThenTheModelsNames) {
  const Remarks remarks = RemarksOn({"Good", "worn", "3", "worn; Fair", "Good"});
  EXPECT_EQ(remarks.problem_count(), 4);
  EXPECT_TRUE(remarks.Has(topics::kBadExpression));
  const std::string message = remarks.status().ToString();
  for (const char* part : {"INVALID_ARGUMENT: row 2", "(likewise row 6)", "row 4", "'Fair'",
                           "labels 'worn'; formulas 'rough'; variables 'wear'", "--legend"}) {
    EXPECT_THAT(message, HasSubstr(part));
  }
  EXPECT_THAT(RemarksOn({"Good"}, /*from_log=*/false).status().ToString(),
              Not(HasSubstr("--legend")));
}

TEST(CheckObserved, TellsTheImpossibleFromTheMalformed) {
  const Remarks remarks = RemarksOn({"wear=7", "0"});
  EXPECT_EQ(remarks.problem_count(), 2);
  EXPECT_TRUE(remarks.Has(topics::kImpossibleObservation));
  EXPECT_TRUE(absl::IsFailedPrecondition(remarks.status()));
}

}  // namespace
}  // namespace whenabouts
