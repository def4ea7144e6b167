// Where a second reading is likely, and where it is not.
#include <gtest/gtest.h>

#include "tests/core/evidence/understood.h"

namespace whenabouts {
namespace {

using testing::HasSubstr;

void ExpectWarnings(const RemarkTopic& topic, const std::vector<Case>& cases) {
  for (const auto& [file, words] : cases) {
    EXPECT_THAT(Understood(file, Pump(), AssetCount::kOne).doubts, IsOnly(topic, words)) << file;
  }
}

TEST(Warnings, ACleanLogGetsOneNote) {
  for (const char* file : {
           "time,observed\n1,ok\n2,worn",
           "id,Date,Condition,Inspector,Company,Cost,Vibration,Next due\n"
           "1,2026-01-05,ok,Jo,Acme,10,3,2026-07-05\n2,2026-02-05,ok,Al,Bolt,10,3,2026-08-05\n"
           "3,2026-03-05,ok,Jo,Bolt,20,4,2026-09-05",
           "date,observed,Notes\n2026-01-05,worn,no repair needed\n2026-02-05,worn,to be replaced",
           "date,observed,Action\n2026-01-05,ok,Visual inspection\n2026-02-05,ok,none",
           "date,observed,Installed\n2026-01-05,ok,2026-01-01\n2026-02-05,ok,2026-01-01",
           "time,observed\n2026-01-05T08:00:00Z,ok\n2026-02-05T08:00:00Z,ok\n2026-03-05T00:00:00Z,"
           "ok",
           "Date,Inspection Date,Condition\n2026-01-05,2026-01-05,ok",
           "time (days),observed\n518,ok\n2026-01-05,ok",
           "time,observed,note\n1,ok,ok\n2,ok,worn",
       }) {
    const Understood log(file, Pump(), AssetCount::kOne);
    EXPECT_EQ(log.doubts, "") << file;
    EXPECT_THAT(log.notes, IsOnly(topics::kColumns, "as what was seen")) << file;
  }
}

TEST(Warnings, RowsThatArePassedOverAreNamed) {
  EXPECT_THAT(Understood("Title\ntime,observed\nd,\n1,ok\n# fine\ntime,observed\n2,ok").notes,
              HasSubstr("PASSED_OVER log: passed over row 1 (above the header), row 3 (units), "
                        "row 5 (a comment), row 6 (the header again)"));
}

TEST(Warnings, SeveralAssetsAreNeverMixedInSilence) {
  for (const std::string heading :
       {"Pumpe", "泵", "Turbine ID", "Functional Location", "Name", "Pump Type",
        "Asset Description", "Inspection Point", "Bridge Index"}) {
    ExpectWarnings(topics::kUnreadAssets,
                   {{heading + ",time,observed\nX1,1,ok\nX2,2,worn", "'X2'"}});
  }
  ExpectWarnings(topics::kUnreadAssets,
                 {{"pid,time,wear\n0,1,1\n0,2,1\n1,3,2", "'pid'"},
                  {"# Pump A\ntime,observed\n1,ok\n# Pump B\ntime,observed\n2,worn",
                   "row 4: the comment '# Pump B'"}});
}

TEST(Warnings, OfAssetsThatMayBeNone) {
  EXPECT_THAT(Understood("id,time,wear\n7,1,1\n7,2,1\n8,1,2").doubts,
              IsOnly(topics::kGuessedAssets, "'id'"));
  EXPECT_THAT(Understood("asset,time,wear\nA,1,1\nNULL,2,1").doubts,
              IsOnly(topics::kUnownedRow, "row 3: 'NULL'"));
  EXPECT_THAT(Understood("asset,time,wear\nA,1,1\nA,2,1\nTotal,3,2").doubts,
              IsOnly(topics::kUnownedRow, "row of totals"));
}

TEST(Warnings, OfActions) {
  ExpectWarnings(
      topics::kUnreadActions,
      {{"time,observed,Work done\n1,worn,\n2,ok,new seal", "row 3: the column 'Work done'"},
       {"time,observed,Repaired\n1,worn,no\n2,ok,yes", "row 3"},
       {"time,observed,Notes\n1,ok,bearing replaced and no leak", "row 2"},
       {"time;observed;Bemerkung\n1;ok;Lager getauscht", "row 2"},
       {"time,observed\n1,worn\n# bearing replaced\n2,ok", "row 3: the comment"}});
}

TEST(Warnings, OfInstallationDates) {
  ExpectWarnings(topics::kUnreadInstallation,
                 {{"time,observed,Year built\n1,ok,1998", "'1998'"},
                  {"date,observed,Seit\n2026-03-05,ok,2026-02-01\n2026-04-05,ok,2026-02-01",
                   "--column new=HEADING"}});
}

TEST(Warnings, OfUnreadObservations) {
  ExpectWarnings(topics::kUnreadObservations,
                 {{"time,wear,Condition\n1,1,good", "'Condition'"},
                  {"time,Result,Status\n1,ok,worn", "'Status'"},
                  {"time,Result,Second look\n1,ok,ok\n2,ok,worn", "'Second look'"},
                  {"time,Result,failed\n1,ok,no", "'failed'"},
                  {"time,leak,Wear (0-8)\n1,no,3", "'Wear (0-8)'"},
                  {"Pump,2026,2027,2028*\nA,ok,ok,wear>3", "'2028*'"}});
}

TEST(Warnings, OfUnreadTimes) {
  ExpectWarnings(topics::kUnreadTimes,
                 {{"Date,Inspection Date,Condition\n2026-09-01,2026-01-05,ok", "'Inspection Date'"},
                  {"Visit Date,End of visit,Condition\n2026-01-05,2026-01-09,ok", "'End of visit'"},
                  {"Visit Date,Visit Time,Condition\n2026-01-05,10:00,ok", "'10:00'"}});
}

TEST(Warnings, OfMidnights) {
  const char* const plain = "time,observed\n2026-01-05T00:00:00Z,ok\n2026-01-09 00:00,ok";
  const char* const converted =
      "time,observed\n2026-01-04T23:00:00.000Z,ok\n2026-06-30T22:00:00.000Z,ok";
  ExpectWarnings(topics::kMidnight,
                 {{plain, "--whole-days (likewise row 3)"}, {converted, "in another zone"}});
  LogOptions options = Pump({.whole_days = true});
  EXPECT_EQ(Understood(plain, options).Clean(), "4..5 ok; 8..9 ok");
  options.time.calendar = Clock(TimeUnit::kHour, "2026-01-01 Europe/Paris").calendar;
  EXPECT_EQ(Understood(converted, options).Clean(), "96..120 ok; 4343..4367 ok");
}

TEST(Warnings, OfCellsThatMayMeanSomethingElse) {
  ExpectWarnings(topics::kFuture,
                 {{"date,observed\n2026-01-05,ok\n2062-01-05,ok", "row 3: '2062-01-05'"}});
  ExpectWarnings(topics::kShortRow, {{"time,observed\n1,ok\n2", "row 3"}});
  ExpectWarnings(topics::kNumberLikeDate, {{"date,observed\n518,ok", "518 under 'date'"},
                                           {"Week,Condition\n20,ok", "20 under 'Week'"}});
  ExpectWarnings(topics::kDecimalComma,
                 {{"time,observed,by\n1,ok,Jo\n2,wear<4,5", "row 3: the '5' under 'by'"},
                  {"time;observed\n1;max(wear,0,5)/8", "two arguments"}});
  EXPECT_THAT(Understood("time,observed\n20260105,ok", {}).doubts,
              IsOnly(topics::kNumberLikeDate, "the date 2026-01-05"));
}

TEST(Warnings, OfDaysThatMayStandForTheirMonths) {
  ExpectWarnings(
      topics::kDayOrMonth,
      {{"date,observed\n2026-01-01,ok\n2026-03-01,ok\n1 Apr 2026,ok", "the first of a month"},
       {"date,observed\n2026-01-31,ok\n2026-02-28,ok\n2026-04-30,ok", "write it as 2026-03"}});
  for (const char* file : {"date,observed\n2026-01-01,ok\n2026-03-01,ok\n2026-03-01,worn",
                           "date,observed\n2026-01-01,ok\n2026-03-01,ok\n2026-03-31,ok",
                           "date,observed\n2026-01,ok\n2026-03,ok\n2026-04,ok"}) {
    EXPECT_EQ(Understood(file).doubts, "") << file;
  }
}

TEST(Warnings, ARefusalKeepsTheHeadingsThatAreThere) {
  for (const char* file : {"Title\nWann,Was\n1,2", R"([{"Wann":1,"Was":2}])"}) {
    EXPECT_THAT(HeadingsOfRefusal(UnderstandLog("log", file, {}, AssetCount::kAny, {}).status()),
                testing::ElementsAre("Wann", "Was"));
  }
}

TEST(Warnings, OfAHeadingsNoteThatIsNotApplied) {
  EXPECT_THAT(Understood("time (CET),observed\n1,ok",
                         Pump({.columns = {{ColumnRole::kTime, "time (CET)"}}}))
                  .doubts,
              IsOnly(topics::kUnusedHeadingNote, "'time (CET)'"));
}

TEST(Warnings, OfALaterTimeThatIsANumberLikeADate) {
  const TimeOptions days = Clock(TimeUnit::kDay);
  EXPECT_EQ(ParseTime("20260105", days).value(), 5);
  EXPECT_THAT(WarningAboutTime("20260105", days),
              HasSubstr("as a date, so the answer is for 2026-01-06"));
  EXPECT_THAT(WarningAboutTime("20260105", {}), HasSubstr("model time, but could be the date"));
  EXPECT_THAT(WarningAboutTime("2027", days), HasSubstr("could be a year"));
  for (const char* plain : {"12.5", "2026-01-05", "now", ""})
    EXPECT_EQ(WarningAboutTime(plain, days), "");
}

TEST(Zones, ANameInBracketsHoldsForTheWholeYear) {
  const TimeOptions paris = Clock(TimeUnit::kHour, "2026-01-01T00:00+01:00[Europe/Paris]");
  EXPECT_EQ(Read("time,observed\n2026-07-01 00:00,a", paris), "4343 a");
  // The offset tells which of the two 02:30s is meant.
  EXPECT_EQ(Read("time,observed\n2026-10-25T02:30+02:00[Europe/"
                 "Paris],a\n2026-10-25T02:30+01:00[!Europe/Paris],b",
                 paris),
            "7129.5 a; 7130.5 b");
  EXPECT_THAT(Read("time,observed\n2026-07-01T00:00+02:00[Mars/Base],a", paris),
              IsRefusal("not a known time zone"));
}

}  // namespace
}  // namespace whenabouts
