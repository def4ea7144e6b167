// Actions, events, and the dates at which an asset was new.
#include <gtest/gtest.h>

#include "tests/core/evidence/test_workbook.h"
#include "tests/core/evidence/understood.h"

namespace whenabouts {
namespace {

using testing::HasSubstr;

LogOptions WithCodes(const std::string& legend, std::vector<Column> columns = {}) {
  return Pump({.columns = std::move(columns), .legend = ReadLegend("legend", legend).value()});
}

LogOptions NewAt(const std::string& heading) {
  return Pump({.columns = {{ColumnRole::kNew, heading}}});
}

TEST(Actions, AreReadFromEveryFormat) {
  const std::string table = "time,observed,Action\n1,worn,(wear'=0)\n2,,New\n3,ok,NA";
  for (const std::string& file :
       {table, Zip(TestWorkbook{.sheets = {xml::Rows(table)}}.Parts()),
        std::string(R"j([{"time":1,"observed":"worn","action":"(wear'=0)"},
                        {"time":2,"action":"new"}, {"time":3,"observed":"ok"}])j")}) {
    const Understood log(file);
    EXPECT_EQ(log.Clean(), "1 worn -> (wear'=0); 2 true -> new; 3 ok");
    EXPECT_THAT(log.notes, IsOnly(topics::kColumns, "ction' as what was done"));
  }
}

TEST(Actions, ReachTheModelEvenWithASlip) {
  for (const std::string action :
       {"new(Pump_1)", "0.7:(wear'=max(wear-3,0)) + 0.3:true", "(wear'=0) & (leak'=false)",
        "wear'=0", "(wear=0)", "wear = 0", "wear:=0", "(waer'=0", "(wear'0)", "(wear`=0)",
        "0.7 (wear'=0) + 0.3", "0.7:new + 0.3:true", "1:true", "new(A) & new(B)", "new("}) {
    EXPECT_EQ(Understood("time,action,observed\n1," + action + ",ok").Clean(), "1 ok -> " + action);
  }
  EXPECT_EQ(Understood("time,observed,action\n1,,(wear’=0);\n2,,NEW (A)").Clean(),
            "1 true -> (wear'=0); 2 true -> new(A)");
}

TEST(Actions, FreeTextIsAWarningUnlessTheColumnWasChosen) {
  for (const std::string text : {"new seal", "new (after the flood)", "true", "(Jo's shift)",
                                 "set 'mode'=auto", "10:30 greased", "torque=40", "renewed", "1"}) {
    const std::string file = "time,observed,action\n1,ok," + text;
    const Understood log(file);
    EXPECT_EQ(log.assets, "1 ok");
    EXPECT_THAT(log.doubts, IsOnly(topics::kUnreadActions, "with --legend")) << text;
    EXPECT_THAT(Understood(file, Pump({.columns = {{ColumnRole::kAction, "action"}}})).doubts,
                IsOnly(topics::kBadRow, "under 'action' is no action"));
    EXPECT_EQ(Understood(file, Pump({.columns = {{ColumnRole::kIgnored, "action"}}})).Clean(),
              "1 ok");
  }
  EXPECT_EQ(Understood("time,action,note,observed\n1,6\" pipe,3\" bolt,ok").assets, "1 ok");
  EXPECT_THAT(Understood(R"([{"time":1,"observed":"ok","action":{"kind":"swap"}}])").doubts,
              IsOnly(topics::kUnreadActions, "the cell under 'action'"));
}

TEST(Actions, ACodeMayMeanSomethingSeenOrDoneOrBoth) {
  const LogOptions options = WithCodes(
      "column,value,observed,action\naction,swap,,new\naction,found,worn,(wear'=min(1,wear))\n"
      "action,greased,,\naction,leak,leak,NA\nobserved,R,failed,new");
  EXPECT_EQ(
      Understood("time,observed,action\n1,ok,Swap\n2,leak,found\n3,ok,greased\n4,,leak\n5,R,\n"
                 "6,,new",
                 options)
          .Clean(),
      "1 ok -> new; 2 leak; worn -> (wear'=min(1,wear)); 3 ok; 4 leak; 5 failed -> new; 6 true -> "
      "new");
}

TEST(Actions, TheLegendNamesTheirColumn) {
  const LogOptions options = WithCodes("column,value,action\nJob,R,new");
  EXPECT_EQ(Understood("Date,Condition,Job\n2026-01-02,worn,R", options).Clean(),
            "1..2 worn -> new");
  EXPECT_THAT(Understood("time,observed,Job\n1,ok,X", options).doubts, HasSubstr("is no action"));
  EXPECT_EQ(Understood("time,Job\n1,worn\n2,R", options).Clean(), "1 worn; 2 true -> new");
  EXPECT_EQ(Understood("time,wear\n1,3\n2,R", WithCodes("column,value,action\nwear,R,new")).Clean(),
            "1 wear=3; 2 true -> new");
  EXPECT_EQ(Understood("Pump,2026,2027\nA,ok,R", WithCodes("value,action\nR,new")).Clean(),
            "A: 0..365 ok; 365..730 true -> new");
}

TEST(Actions, AreNotMistakenForRatings) {
  const Understood log("time,observed,action\n1,new,new\n2,ok,1",
                       WithCodes("value,observed\nnew,ok\n1,failed"));
  EXPECT_EQ(log.assets, "1 ok -> new; 2 ok");
  EXPECT_THAT(log.doubts, IsOnly(topics::kUnreadActions, "row 3"));
}

TEST(Actions, AreNotLostUnderAnotherHeadingInALegend) {
  for (const char* file : {"value,observed,Actions\nR,worn,new", "value,observed,then\nR,,new"}) {
    EXPECT_THAT(ReadLegend("legend", file).status().ToString(), IsRefusal("head it 'action'"));
  }
  EXPECT_TRUE(ReadLegend("legend", "value,observed,note\n9,ok,New").ok());
}

TEST(Actions, TwoInARowAreRefused) {
  const LogOptions options = WithCodes("value,action\nR,new");
  for (const char* row : {"1,R,(wear'=0)", "1,ok,new; (wear'=0)", "1,ok,new;new(A)"}) {
    EXPECT_THAT(Understood(std::string("time,observed,action\n") + row, options).doubts,
                IsOnly(topics::kBadRow, "two actions"))
        << row;
  }
  EXPECT_THAT(
      Understood("time,observed\n1,R", WithCodes("value,action\nR,new\nR,(wear'=0)")).doubts,
      IsRefusal("two meanings"));
  EXPECT_THAT(Understood("time,observed\n1,R", Pump({.legend = {{"", "R", "", "repair"}}})).doubts,
              IsRefusal("the legend's action 'repair'"));
}

TEST(Actions, MayBeAllThatALogHolds) {
  EXPECT_EQ(Understood("asset,time,action\nA,1,new\nasset,time,action\nA,2,new").Clean(),
            "A: 1 true -> new; 2 true -> new");
  EXPECT_THAT(Understood("time,Zorg,action\n1,G,new").doubts, IsRefusal("--column observed="));
  EXPECT_THAT(Understood("1,,new\ntime,observed,action\n2,ok,").doubts,
              IsRefusal("above the header"));
  const TestWorkbook book{.sheets = {xml::Rows("Date,Action\n2026-01-03,greased"),
                                     xml::Rows("Date,Condition\n2026-01-02,ok")}};
  const Understood log(Zip(book.Parts()));
  EXPECT_EQ(log.assets, "1..2 ok");
  EXPECT_THAT(log.doubts, IsOnly(topics::kUnreadSheet, "S1"));
}

TEST(Actions, NeedATime) {
  const char* const file = "Pump,2026,2027,action\nA,ok,worn,new";
  EXPECT_THAT(Understood(file).doubts, IsOnly(topics::kUnreadActions, "'action' is not read"));
  EXPECT_THAT(Understood(file, Pump({.columns = {{ColumnRole::kAction, "action"}}})).doubts,
              IsRefusal("have no time"));
}

TEST(Actions, AJsonObjectMayLeaveOutAChosenKeyThatAnotherHas) {
  const LogOptions options =
      Pump({.columns = {{ColumnRole::kObserved, "r"}, {ColumnRole::kAction, "job"}}});
  EXPECT_EQ(Understood(R"([{"time":1,"r":"ok"},{"time":2,"job":"new"}])", options).Clean(),
            "1 ok; 2 true -> new");
  EXPECT_THAT(Understood(R"([{"time":1,"r":"ok","jobs":"new"}])", options).doubts,
              IsRefusal("the key 'job'"));
  EXPECT_THAT(Understood(R"([{"time":1,"rs":"ok","job":"new"}])", options).doubts,
              IsRefusal("the key 'r'"));
}

TEST(Events, SurviveLegendsAndVariables) {
  EXPECT_EQ(Understood("time,wear,leak\n1,becomes(wear>=3),yes\n2,4,becomes(leak)\n3,F,no",
                       WithCodes("value,observed,action\nF,becomes(failed),new"))
                .Clean(),
            "1 becomes(wear>=3); leak; 2 wear=4; becomes(leak); 3 becomes(failed); !leak -> new");
}

TEST(Renewals, EachDifferentDateIsOneRow) {
  const Understood log(
      "asset,date,observed,Fitted\nA,2026-01-02,ok,2026-01-02\nA,2026-01-05,ok,2 Jan 2026\n"
      "A,2026-01-09,ok,2026-01-07\nB,2027-03-02,ok,2027.0\nB,2027-03-03,ok,0\nC,2026-01-02,ok,"
      "NA\nC,2026-01-03,ok,",
      NewAt("Fitted"));
  EXPECT_EQ(log.Clean(),
            "A: 1..2 true -> new; 1..2 ok; 4..5 ok; 6..7 true -> new; 8..9 ok / "
            "B: 365..730 true -> new; 425..426 ok; 426..427 ok / C: 1..2 ok; 2..3 ok");
  EXPECT_EQ(log.reading.assets[0].evidence[3].place, "log, row 4, column 'Fitted'");
  EXPECT_THAT(log.reading.assets[0].rows, testing::ElementsAre(2, 2, 3, 4, 4));
  EXPECT_THAT(log.notes, testing::Not(HasSubstr("NOTHING_SEEN")));
}

TEST(Renewals, ComeFromSeveralColumnsAndAnyLayout) {
  LogOptions options = Pump({.columns = {{ColumnRole::kNew, "a"}, {ColumnRole::kNew, "b"}}});
  EXPECT_EQ(Understood("Pump,a,b,2027,2028\nP,2026,2026-01,ok,worn", options).Clean(),
            "P: 0..31 true -> new; 0..365 true -> new; 365..730 ok; 730..1096 worn");
  options.time.calendar.reset();
  EXPECT_EQ(Understood(R"([{"time":5,"observed":"ok","a":0},{"time":9,"observed":"ok","b":7.5}])",
                       options)
                .Clean(),
            "0 true -> new; 5 ok; 7.5 true -> new; 9 ok");
  EXPECT_THAT(Understood("time,observed,a,b\n5,ok,1987,", options).doubts,
              IsOnly(topics::kNumberLikeDate, "could be a year"));
}

TEST(Renewals, AreReadLikeOtherDates) {
  LogOptions options = NewAt("Fitted");
  const std::string header = "asset,date,observed,Fitted\n";
  EXPECT_THAT(Understood(header + "A,2026-02-02,ok,1998", options).doubts,
              IsOnly(topics::kBadRow, "--start first"));
  EXPECT_THAT(Understood(header + "A,2026-02-02,ok,old", options).doubts,
              IsOnly(topics::kBadRow, "row 2, column 'Fitted': 'old' is not a time"));
  EXPECT_THAT(Understood(header + "A,2026-02-02,ok,98", options).doubts,
              IsOnly(topics::kNumberLikeDate, "98 under 'Fitted'"));
  options.asset = "A";
  EXPECT_EQ(Understood(header + "A,2026-02-02,ok,03/01/2026\nB,2026-02-02,ok,13/01/2026", options)
                .Clean(),
            "A: 2..3 true -> new; 32..33 ok");
}

TEST(Warnings, OfRepairsAndInstallationsMarkEachAssetThatTheyConcern) {
  const Understood log(
      "asset,date,observed,Work done,Installed\nA,2026-03-05,ok,,\n"
      "B,2026-03-05,ok,new seal,\nC,2026-03-05,ok,swap,2026-02-02");
  const std::vector<AssetReading>& assets = log.reading.assets;
  EXPECT_FALSE(assets[0].remarks.Has(topics::kUnreadActions));
  EXPECT_TRUE(assets[1].remarks.Has(topics::kUnreadActions));
  EXPECT_FALSE(assets[1].remarks.Has(topics::kUnreadInstallation));
  EXPECT_TRUE(assets[2].remarks.Has(topics::kUnreadActions));
  EXPECT_TRUE(assets[2].remarks.Has(topics::kUnreadInstallation));
  EXPECT_THAT(log.doubts, HasSubstr("--column action=HEADING with a --legend"));
  EXPECT_THAT(log.doubts, HasSubstr("ignore=HEADING (likewise row 4)\n"));
  EXPECT_THAT(log.doubts, testing::Not(HasSubstr("more like it")));
}

}  // namespace
}  // namespace whenabouts
