// Columns for periods, merged cells, sheets, and the formats of months.
#include <gtest/gtest.h>

#include "tests/core/evidence/test_workbook.h"
#include "tests/core/evidence/understood.h"

namespace whenabouts {
namespace {

using testing::HasSubstr;

using xml::Rows;

std::string Book(std::vector<std::string> sheets, const std::vector<std::string>& ranges = {}) {
  TestWorkbook book{.sheets = std::move(sheets)};
  for (const std::string& range : ranges) book.merged += "<mergeCell ref='" + range + "'/>";
  return Zip(book.Parts());
}

// A row for each serial number, in a built-in format.
Understood ReadInFormat(int format, const std::vector<int>& serials) {
  std::string rows = Rows("time,observed");
  for (const int serial : serials) {
    rows += xml::Row(absl::StrCat("<c s='1'><v>", serial, "</v></c>", xml::Text("ok")));
  }
  const std::string styles = absl::StrCat("<cellXfs><xf/><xf numFmtId='", format, "'/></cellXfs>");
  return Understood(Zip(TestWorkbook{.sheets = {rows}, .styles = styles}.Parts()));
}

TEST(WideLayout, HasAColumnForEachPeriod) {
  const char* const years = "A: 0..365 ok; 365..730 worn";
  const char* const months = "A: 0..31 ok; 31..59 worn";
  const Case cases[] = {
      {"Pump,2026,2027\nA,ok,worn", years},
      {"Site:,North,By:,Jo\nPumpe,2027,2026\nA,worn,ok", years},
      {",Condition,Condition\nPumpe,2026,2027\nA,ok,worn", years},
      {"id,X2026,X2027\nA,ok,worn", years},
      {"Pump,Condition 2026,Cost 2026,Condition 2027,Cost 2027\nA,ok,1,worn,2", years},
      {"Pump,Condition 2026,Condition 2027,Date 2026,Date 2027\nA,ok,worn,2026-03-01,2027-03-01",
       years},
      {R"([{"pump": "A", "2026": "ok", "2027": "worn"}])", years},
      {"Pump,Jan-26,Feb-26\nA,ok,worn", months},
      {"Pump;2026-01;2026-02\nA;ok;worn", months},
      {"Pump,Year,Jan,Feb\nA,2026,ok,worn", months},
      {"Pump,Q1 2026,2026-Q2\nA,ok,worn", "A: 0..90 ok; 90..181 worn"},
      {"Pump,wear_2026,leak_2026,wear_2027,leak_2027\nA,1,no,2,",
       "A: 0..365 wear=1; !leak; 365..730 wear=2"}};
  for (const auto& [file, assets] : cases) {
    const Understood log(file);
    EXPECT_EQ(log.assets, assets) << file;
    EXPECT_THAT(log.doubts, testing::AnyOf("", IsOnly(topics::kGuessedAssets, "--column asset=")))
        << file;
  }
}

TEST(WideLayout, ABlankIsAVisitUnlessAllAssetsHaveIt) {
  const Understood log("Pump,2026,2027,2028\nA,ok,,\nB,ok,worn,");
  EXPECT_EQ(log.Clean(), "A: 0..365 ok; 365..730 true / B: 0..365 ok; 365..730 worn");
  EXPECT_THAT(log.notes, HasSubstr("blank for all assets, under '2028'"));
  EXPECT_EQ(log.reading.assets.at(1).evidence.at(1).place, "log, row 3, column '2027'");
}

TEST(WideLayout, TakesItsCodesFromTheLegend) {
  const LogOptions options = Pump({.legend = {{"Deck", "G", "ok"}, {"Deck", "F", "worn"}}});
  EXPECT_EQ(Understood("Pump,Deck 2026,Deck 2027\nA,G,F", options).Clean(),
            "A: 0..365 ok; 365..730 worn");
}

TEST(WideLayout, RefusesHeadingsOnTwoRows) {
  for (const std::string& file :
       {Book({Rows("Pump,2026,,2027,\n,Jan,Jul,Jan,Jul\nA,ok,ok,ok,worn")},
             {"A1:A2", "B1:C1", "D1:E1"}),
        std::string("Pump,2026,,2027,\n,Q1,Q3,Q1,Q3\nA,ok,ok,ok,worn")}) {
    EXPECT_THAT(Understood(file).assets, IsRefusal("row 2: the headings go on in this row"));
  }
}

TEST(MergedCells, HoldInAllTheirRowsAndColumns) {
  EXPECT_EQ(Understood(Book({Rows("Report\nasset,time,observed\nA,1,ok\n,2,\nB,1,worn")},
                            {"A1:C1", "A3:A4", "C3:C4"}))
                .Clean(),
            "A: 1 ok; 2 ok / B: 1 worn");
  EXPECT_EQ(Understood(Book({Rows("Pump,2026,2027\nA,ok,")}, {"B2:C2"})).Clean(),
            "A: 0..365 ok; 365..730 ok");
  EXPECT_EQ(Understood(Book({Rows("from,to,observed\n2026-02,,ok")}, {"A2:B2"})).Clean(),
            "31..59 ok");
}

TEST(MergedCells, EndWhereTheirRangeEnds) {
  const std::string rows = Rows("asset,time,observed\nA,1,ok\n,2,ok\n,3,ok");
  EXPECT_THAT(Understood(Book({rows}, {"A2:A3"})).doubts, HasSubstr("BAD_ROW log, row 4"));
  EXPECT_THAT(Understood(Book({rows}, {"A3:A2"})).assets, IsRefusal("merged range is malformed"));
}

TEST(Sheets, AreChosenByName) {
  const std::string book = Book(
      {Rows("time,observed\n2026-01-02,ok"), Rows("Result,Day\nworn,2026-01-05"), Rows("Notes")});
  const Understood unchosen(book);
  EXPECT_EQ(unchosen.assets, "1..2 ok");
  EXPECT_THAT(unchosen.doubts, IsOnly(topics::kUnreadSheet, "sheet 'S2'"));
  EXPECT_THAT(unchosen.notes, HasSubstr("passed over the sheets 'S2', 'S3'"));
  EXPECT_EQ(Understood(book, Pump({.sheets = {"s2"}})).Clean(), "4..5 worn");
  EXPECT_EQ(Understood(book, Pump({.sheets = {"S2", "S1", "S1"}})).Clean(), "1..2 ok; 4..5 worn");
  EXPECT_THAT(Understood(book, Pump({.sheets = {"S4"}})).assets, IsRefusal("has 'S1', 'S2', 'S3'"));
  EXPECT_THAT(Understood(book, Pump({.sheets = {"S3"}})).assets, IsRefusal("no header"));
}

TEST(MonthFormats, AreTheMonthWhicheverDayTheyHold) {
  constexpr int kFebruary1 = 46054;
  for (const int format : {17, 27, 55, 57}) {
    EXPECT_EQ(ReadInFormat(format, {kFebruary1, kFebruary1 + 58}).assets, "31..59 ok; 59..90 ok")
        << format;
  }
  EXPECT_EQ(ReadInFormat(17, {kFebruary1 + 27}).Clean(), "31..59 ok");
  EXPECT_THAT(ReadInFormat(17, {kFebruary1 + 9}).doubts,
              IsOnly(topics::kDayOrMonth, "read as the month"));
  // Format 57 shows a day in Japanese, and the 10th is no way to store a month.
  const Understood days = ReadInFormat(57, {kFebruary1, kFebruary1 + 9});
  EXPECT_EQ(days.assets, "31..32 ok; 40..41 ok");
  EXPECT_THAT(days.doubts, IsOnly(topics::kDayOrMonth, "read as the day"));
}

}  // namespace
}  // namespace whenabouts
