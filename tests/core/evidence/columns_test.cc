// Which column is read as what, and whose rows they are.
#include <gtest/gtest.h>

#include "tests/core/evidence/understood.h"

namespace whenabouts {
namespace {

using testing::HasSubstr;

using enum ColumnRole;

TEST(Columns, KnowsCommonHeadings) {
  for (const char* file : {
           "Pump,Inspection Date,Condition,Inspector\nA,2026-01-05,ok,Jo",
           "ASSETNUM|INSPDATE|CONDITION\nA|2026-01-05|ok",
           "participant_id,visit_date,state\nA,2026-01-05,ok",
           "Anlage;Prüfdatum;Zustand\nA;2026-01-05;ok",
           "Équipement\tDate d'inspection\tÉtat\nA\t2026-01-05\tok",
           "Equipo,Fecha de inspección,Estado\nA,2026-01-05,ok",
           "Pump,Due Date,Inspected On,Work Order Status,Result\nA,2026-03-01,2026-01-05,open,ok",
           "Pump,Year,Month,Day,Condition\nA,2026,1,5,ok",
           "Date:,2026-02-01,Status:,final\nPump,Date,Rating\nA,2026-01-05,ok",
           R"([{"pumpId": "A", "inspectionDate": "2026-01-05", "condition": "ok"}])",
       }) {
    EXPECT_EQ(Understood(file).Clean(), "A: 4..5 ok") << file;
  }
}

TEST(Columns, KnowsTheEndsOfAWindow) {
  for (const std::string ends : {"Inspection Start,Inspection End", "Datum von,Datum bis",
                                 "Survey Start Date,Survey End Date"}) {
    EXPECT_EQ(Understood(ends + ",Condition\n2026-01-05,2026-01-09,ok").Clean(), "4..9 ok") << ends;
  }
}

TEST(Columns, JoinsAYearToItsParts) {
  const Case cases[] = {
      {"Year,Condition\n2026,ok", "0..365 ok"},
      {"Year,Month,Condition\n2026,Feb,ok", "31..59 ok"},
      {"Year,Quarter,Condition\n2026,2,ok\n2027,q1,worn", "90..181 ok; 365..455 worn"},
      {"Jahr;KW;Zustand\n2026;2;ok\n2026;W3;worn", "4..11 ok; 11..18 worn"}};
  for (const auto& [file, evidence] : cases) EXPECT_EQ(Understood(file).Clean(), evidence) << file;
}

TEST(Columns, AreChosenWithFlags) {
  const char* const file = "泵,a,b,Note,observed\nA,1,2,ok,x";
  const Understood log(
      file, Pump({.columns = {{kAsset, "泵"}, {kFrom, "a"}, {kTo, "B"}, {kObserved, "note"}}}));
  EXPECT_EQ(log.Clean(), "A: 1..2 ok");
  EXPECT_THAT(log.notes, IsOnly(topics::kColumns,
                                "read '泵' as the asset, 'a', 'b' as the time, "
                                "'Note' as what was seen; not read: 'observed'"));
  EXPECT_EQ(Understood("Visit Date,Visit Time,Result\n2026-01-05,06:00,ok",
                       Pump({.columns = {{kTime, "Visit Time"}}}))
                .Clean(),
            "4.25 ok");
  EXPECT_EQ(
      Understood("unit,time,observed\nmm,1,ok\nbar,2,ok", Pump({.columns = {{kIgnored, "unit"}}}))
          .Clean(),
      "1 ok; 2 ok");
}

TEST(Columns, RefusesChoicesThatCannotHold) {
  const auto read = [](std::vector<Column> columns) {
    return Understood("time,observed,a,b,b\n1,ok,1,2,3", Pump({.columns = std::move(columns)}))
        .assets;
  };
  EXPECT_THAT(read({{kAsset, "c"}}), IsRefusal("lacks the column 'c' of --column asset="));
  EXPECT_THAT(read({{kAsset, "b"}}), IsRefusal("'b' is not unique"));
  EXPECT_THAT(read({{kAsset, "a"}, {kTime, "a"}}), IsRefusal("chosen twice"));
  EXPECT_THAT(read({{kTime, "a"}, {kTime, "time"}}), IsRefusal("two columns are chosen"));
  EXPECT_THAT(read({{kConstant, "a"}}), IsRefusal("other than 'constant'"));
}

TEST(Columns, ShowsTheHeadingsWhenNoneFits) {
  const Case cases[] = {
      {"Report\nData,Stato\n2026-01-05,ok", "Row 2 has 'Data', 'Stato', but lacks columns"},
      {"Date,Befundung\n2026-01-05,ok", "--column observed=HEADING"},
      {"Tag,Condition\n1,ok", "--column time=HEADING"},
      {"Date,Condition A,Condition B\n2026-01-05,ok,worn", "--column observed=HEADING"},
      {"Pump,0,6\nA,ok,worn", "Row 1 has 'Pump', '0', '6'"},
      {"time,worn,failed\n1,yes,no", "Row 1 has 'time'"},
      {"Pump,Jan,Feb\nA,ok,ok", "the year of its months"},
      // Their rows would pass for a header with a column for each period.
      {"Bau,Befundung,Tag,Folgetag\nA,ok,2026-01-05,2026-02-05", "Row 1 has 'Bau'"},
      {"Bau,Erstellt,Saniert,Geprüft,Note\nA,1965,1990,2026,ok", "Row 1 has 'Bau'"},
      {R"([{"quando": 1, "stato": "ok"}])", "it has 'quando', 'stato'"}};
  for (const auto& [file, cause] : cases)
    EXPECT_THAT(Understood(file).assets, IsRefusal(cause)) << file;
}

TEST(Assets, APumpUnderOurOwnHeadingsIsAdoptedOnlyWhenAssetsAreAskedFor) {
  const char* const file = "Pump,time,observed\nA,1,ok\nB,2,worn";
  EXPECT_EQ(Understood(file).Clean(), "A: 1 ok / B: 2 worn");
  const Understood mixed(file, Pump(), AssetCount::kOne);
  EXPECT_EQ(mixed.assets, "1 ok; 2 worn");
  EXPECT_THAT(mixed.doubts, IsOnly(topics::kUnreadAssets, "'B' may name another asset than 'A'"));
  LogOptions options = Pump();
  options.asset = "B";
  EXPECT_EQ(Understood(file, options, AssetCount::kOne).Clean(), "B: 2 worn");
}

TEST(Assets, OnesBadRowIsItsOwn) {
  const char* const file =
      "asset,time,observed\nA,1,ok\nB,soon,ok\nB,2,worn\nC,1..3,ok\nC,4..2,ok\nD,1,ok,x";
  const std::vector<AssetReading> assets = Understood(file).reading.assets;
  ASSERT_EQ(assets.size(), 4);
  EXPECT_TRUE(assets[0].remarks.status().ok());
  EXPECT_THAT(assets[1].remarks.status().ToString(), IsRefusal("row 3: 'soon' is not a time"));
  EXPECT_THAT(assets[1].rows, testing::ElementsAre(4));
  EXPECT_THAT(assets[2].remarks.status().ToString(), IsRefusal("reversed"));
  EXPECT_THAT(assets[3].remarks.status().ToString(), IsRefusal("4 cells"));
  EXPECT_EQ(Show(ReadLog("log", file, {.asset = "A"})), "1 ok");
}

TEST(Assets, AreFilledDownOnlyOnRequest) {
  const char* const file = "asset,time,observed\nA,1,ok\n,2,worn\nB,1,ok";
  EXPECT_EQ(Understood(file, Pump({.fill_down = true})).Clean(), "A: 1 ok; 2 worn / B: 1 ok");
  LogOptions options = Pump();
  options.asset = "A";
  EXPECT_THAT(Understood(file, options).doubts, IsOnly(topics::kUnownedRow, "--fill-down"));
}

TEST(Assets, AreFoundInJson) {
  for (const char* file : {
           R"([{"pump": {"id": "A", "name": "east"}, "time": 1, "condition": "ok"},
               {"pump": {"id": "B", "name": "west"}, "time": 2, "condition": "worn"}])",
           R"([{"asset": {"name": "A"}, "time": 1, "observed": "ok"},
               {"asset": {"name": "B"}, "time": 2, "observed": "worn"}])",
           R"({"pump": "A", "data": [{"time": 1, "condition": "ok"}]}
              {"pump": "B", "data": [{"time": 2, "condition": "worn"}]})",
       }) {
    EXPECT_EQ(Understood(file).Clean(), "A: 1 ok / B: 2 worn") << file;
  }
}

TEST(Json, FindsItsListUnderAnyKey) {
  for (const char* file :
       {R"({"value": [{"time": 1, "condition": "ok"}]})",
        R"({"links": [{"href": "x"}], "results": [{"time": 1, "observed": "ok"}]})"}) {
    EXPECT_EQ(Understood(file).Clean(), "1 ok") << file;
  }
  const Understood two(R"({"old": [{"time": 1, "wear": 1}], "data": [{"time": 2, "wear": 2}]})");
  EXPECT_EQ(two.assets, "2 wear=2");
  EXPECT_THAT(two.doubts, IsOnly(topics::kUnreadObservations, "the list 'old' is not read"));
  EXPECT_THAT(two.notes, HasSubstr("'wear' as what was seen"));
}

}  // namespace
}  // namespace whenabouts
