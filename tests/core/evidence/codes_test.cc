// What a cell says was seen: legends, the model's own names, missing values and duplicates.
#include <gtest/gtest.h>

#include "tests/core/evidence/test_workbook.h"
#include "tests/core/evidence/understood.h"

namespace whenabouts {
namespace {

using testing::HasSubstr;

using enum ColumnRole;

std::string ShowLegend(std::string_view bytes) {
  const auto legend = ReadLegend("legend", bytes);
  if (!legend.ok()) return legend.status().ToString();
  std::string text;
  for (const auto& [column, value, observed, action] : *legend) {
    absl::StrAppend(&text, "[", column, "|", value, "|", observed, "]");
  }
  return text;
}

TEST(Legend, GivesOneAnswerHoweverItWasSaved) {
  const std::string files[] = {
      "column,value,observed\nRating,3,min(a,b)>5\n,?,\n",
      "\xEF\xBB\xBFOur codes\r\nColumn;Value;Observed;Action\r\nRating;3;min(a,b)>5;\r\n;?;;\r\n",
      "observed,value,column\nmin(a,b)>5,3,Rating\n# unknown\n,?,\n",
      "column\tvalue\tobserved\tnote\nRating\t3\tmin(a,b)>5\t7 bolts\n\t?\t\n"};
  for (const std::string& file : files)
    EXPECT_EQ(ShowLegend(file), "[Rating|3|min(a,b)>5][|?|]") << file;
  const TestWorkbook book{.sheets = {xml::Rows("column,value,observed\nRating,G,ok\n,F,worn")},
                          .merged = "<mergeCell ref='A2:A3'/>"};
  EXPECT_EQ(ShowLegend(Zip(book.Parts())), "[Rating|G|ok][Rating|F|worn]");
}

TEST(Legend, RefusesRatherThanMisreads) {
  const Case cases[] = {{"", "empty"},
                        {"code;meaning\nG;ok", "this one has 'code', 'meaning'"},
                        {"value,value,observed\n1,2,ok", "each once"},
                        {"value,observed\nG", "row 2: the row ends before 'observed'"},
                        {"value,observed\nG,wear<2,5", "row 2: there are 3 cells"},
                        {"value,observed,note\nG,wear<2,5", "split at its comma"},
                        {"value,observed\nG,\"ok\nF,worn\"", "must be one line"},
                        {"value,observed,action\nG,ok,repair", "the action 'repair'"}};
  for (const auto& [file, cause] : cases) EXPECT_THAT(ShowLegend(file), IsRefusal(cause)) << file;
}

TEST(Legend, TranslatesCodesHoweverASpreadsheetWroteThem) {
  const LogOptions options = Pump({.legend = {{"Note A", "Good", "ok"},
                                              {"Note A", "1", "worn"},
                                              {"Note A", "99", ""},
                                              {"", "NA", "failed"}}});
  EXPECT_EQ(Understood("time,note_a\n1,GOOD\n2,01\n3,1.0\n4,99\n5,NA\n6,wear>2", options).Clean(),
            "1 ok; 2 worn; 3 worn; 4 true; 5 failed; 6 wear>2");
  EXPECT_THAT(Understood("time,Note A\n1,2", options).doubts,
              IsOnly(topics::kBadRow, "'2' under 'Note A' is a code that the legend lacks"));
  EXPECT_THAT(Understood("time,observed\n1,ok", options).doubts,
              IsOnly(topics::kUnusedLegend, "'Note A'"));
}

TEST(Legend, KeepsCodesApartThatDifferOnlyInCase) {
  const LogOptions options = Pump({.legend = {{"", "a", "ok"}, {"", "A", "worn"}}});
  EXPECT_EQ(Understood("time,observed\n1,a\n2,A", options).Clean(), "1 ok; 2 worn");
  EXPECT_THAT(
      Understood("time,observed\n1,a", Pump({.legend = {{"", "a", "ok"}, {"", "a", "worn"}}}))
          .assets,
      IsRefusal("two meanings"));
}

TEST(Variables, AColumnMeansThatTheVariableHasItsValue) {
  const Case cases[] = {{"time,wear\n1,2\n2,2.0\n3,>= 3\n4,broken\n5,worn",
                         "1 wear=2; 2 wear=2; 3 wear>=3; 4 wear=broken; 5 worn"},
                        {"time,Leak\n1,no\n2,1\n3,WAHR", "1 !leak; 2 leak; 3 leak"},
                        {"time,observed,wear\n1,ok,2", "1 ok"}};
  for (const auto& [file, evidence] : cases) EXPECT_EQ(Understood(file).Clean(), evidence) << file;
  EXPECT_THAT(Understood("time,wear\n1,yes").doubts,
              IsOnly(topics::kBadRow, "no value of the variable"));
  EXPECT_THAT(Understood("time,leak\n1,2").doubts,
              IsOnly(topics::kBadRow, "neither true nor false"));
}

TEST(Variables, SeveralColumnsAreOneJointObservation) {
  const auto observed = [](const char* file, LogFormat format) {
    return Understood(file, Pump(std::move(format))).reading.assets.at(0).evidence.at(0).observed;
  };
  EXPECT_EQ(observed("time,wear,leak\n1,2,yes", {}), "wear=2; leak");
  EXPECT_EQ(observed("time,wear,leak\n1,NA,yes", {}), "leak");
  EXPECT_EQ(observed("time,observed,wear\n1,ok,2", {.columns = {{kObserved, "wear"}}}),
            "ok; wear=2");
  EXPECT_EQ(observed("time,observed,wear\n1,ok,9", {.legend = {{"wear", "9", "wear<3"}}}),
            "ok; wear<3");
  EXPECT_EQ(observed("time,Wear (0-8)\n1,1", {.columns = {{kObserved, "Wear (0-8)"}}}), "wear=1");
}

TEST(Labels, TrueIsNeverReadAsNothingUnderAnotherHeading) {
  EXPECT_EQ(
      Understood("time,Failed\n1,false\n2,TRUE\n3,1", Pump({.columns = {{kObserved, "Failed"}}}))
          .Clean(),
      "1 !failed; 2 failed; 3 failed");
  EXPECT_THAT(Understood("time,Result\n1,TRUE").doubts, IsOnly(topics::kBadRow, "what is true"));
  EXPECT_EQ(Understood("time,observed\n1,true").Clean(), "1 true");
}

TEST(Constants, EachAssetHasItsOwn) {
  const Understood log(
      "asset;time;wear;Rate;hot\nA;1;1;0,5;yes\nA;2;1;;NA\nB;1;1;0.12345678901234567891;0");
  using Constants = std::map<std::string, std::string>;
  ASSERT_EQ(log.doubts, "");
  EXPECT_TRUE(log.reading.HasConstants());
  EXPECT_EQ(log.reading.assets.at(0).constants, (Constants{{"rate", "0.5"}, {"hot", "true"}}));
  EXPECT_EQ(log.reading.assets.at(1).constants,
            (Constants{{"rate", "0.12345678901234567891"}, {"hot", "false"}}));
  LogOptions given = Pump();
  given.model.SetValued("rate");
  EXPECT_FALSE(Understood("time,wear,rate\n1,1,0.5", given).reading.HasConstants());
}

TEST(Constants, ADoubtfulValueIsAProblem) {
  const Case cases[] = {{"time,wear,rate\n1,1,0.5\n2,1,0.6", "row 3: '0.6' under 'rate' differs"},
                        {"time,wear,rate\n1,1,fast", "no finite number"},
                        {"time;wear;rate\n1;1;1.200", "ambiguous"},
                        {"time,wear,hot\n1,1,warm", "neither true nor false"}};
  for (const auto& [file, cause] : cases) {
    EXPECT_THAT(Understood(file).doubts, IsOnly(topics::kBadRow, cause)) << file;
  }
}

TEST(MissingValues, AreVisitsAtWhichNothingWasSeen) {
  for (const std::string mark :
       {"", "NA", "n/a", "NULL", "(null)", "NaN", "#N/A", "#NV", "\\N", "."}) {
    for (const char* header : {"time,observed\n1,", "time,wear\n1,"}) {
      const Understood log(header + mark);
      EXPECT_EQ(log.Clean(), "1 true") << header << mark;
      EXPECT_THAT(log.notes, HasSubstr("NOTHING_SEEN log, row 2: the result is missing"));
    }
  }
  EXPECT_EQ(Understood(R"([{"time": 1, "observed": null}])").Clean(), "1 true");
  EXPECT_EQ(Read("time,observed\n1,"), "1 true");
}

TEST(MissingValues, YieldToTheModelsNames) {
  LogOptions options = Pump();
  options.model.conditions.insert("na");
  EXPECT_EQ(Understood("time,observed\n1,NA", options).Clean(), "1 NA");
}

TEST(MissingValues, MayFillTheUnusedFormOfTime) {
  EXPECT_EQ(Understood("from,to,time,tz,observed\nNA,NA,1,NA,ok\n2,3,NULL,,worn").Clean(),
            "1 ok; 2..3 worn");
  EXPECT_THAT(Understood("from,to,time,observed\n1,NA,NA,ok").doubts,
              IsOnly(topics::kBadRow, "'NA' is not a time"));
}

TEST(Duplicates, CountOnceIfEqualInEveryCell) {
  for (const char* file : {"time,observed,by\n1..2,ok,Jo\n3,worn,Jo\n1..2, ok ,Jo",
                           R"([{"time": "1..2", "observed": "ok"}, {"time": 3, "observed": "worn"},
                               {"observed": "ok", "time": "1..2"}])"}) {
    const Understood log(file);
    EXPECT_EQ(log.Clean(), "1..2 ok; 3 worn") << file;
    EXPECT_THAT(log.notes, HasSubstr("DUPLICATE_ROW")) << file;
  }
  // Two inspectors' noisy reports are two pieces of evidence.
  EXPECT_EQ(Understood("time,observed,by\n1,rough,Jo\n1,rough,Al").Clean(), "1 rough; 1 rough");
  EXPECT_EQ(
      Understood(
          R"([{"time": 1, "observed": "a", "x": [1]}, {"time": 1, "observed": "a", "x": [2]}])")
          .Clean(),
      "1 a; 1 a");
}

}  // namespace
}  // namespace whenabouts
