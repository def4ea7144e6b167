#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "core/evidence/read_log.h"
#include "tests/core/evidence/outcome.h"
#include "tests/core/evidence/test_workbook.h"

namespace whenabouts {
namespace {

using xml::Number;
using xml::Row;
using xml::Text;

std::string Header() { return Row(Text("time") + Text("observed")); }
std::string Repeat(const std::string& text, int count) {
  std::string repeated;
  for (int i = 0; i < count; ++i) repeated += text;
  return repeated;
}

std::string ReadBook(const TestWorkbook& workbook) {
  return Read(Zip(workbook.Parts()), Clock(TimeUnit::kDay));
}

// One observation whose time has a built-in format, given by number, or a custom one.
std::string ReadFormatted(const std::string& value, const std::string& format,
                          const std::string& settings = "") {
  const bool built_in = format.size() <= 2;
  const std::string type = value.find('T') == std::string::npos ? "n" : "d";
  return ReadBook(
      {.sheets = {Header() + Row("<c s='1' t='" + type + "'><v>" + value + "</v></c>" + Text("a"))},
       .styles = "<numFmts><numFmt numFmtId='164' formatCode='" + format + "'/></numFmts>" +
                 "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs><xf/><xf numFmtId='" +
                 (built_in ? format : "164") + "'/></cellXfs>",
       .settings = settings});
}

TEST(Workbook, ReadsAFileFromAnotherWriter) {
  std::ostringstream bytes;
  bytes << std::ifstream(WHENABOUTS_SOURCE_DIR "/tests/fuzz/inputs/workbook/dates.xlsx",
                         std::ios::binary)
               .rdbuf();
  const auto evidence = ReadLog("a.xlsx", bytes.str(), {.time = Clock(TimeUnit::kDay)});
  ASSERT_EQ(Show(evidence), "4..5 ok; 31..59 worn; 63.5 worn");
  EXPECT_EQ(evidence->back().place, "a.xlsx, sheet 'Log', row 4");
}

TEST(Workbook, ReadsEveryKindOfCell) {
  const TestWorkbook workbook{
      .sheets =
          {"<row r='2'><c r='B2' t='s'><v>0</v></c><c r='AA2' t='s'><v>1</v></c></row>"
           "<row r='5' hidden='1'><c r='A5' t='e'><v>#N/A</v></c><c><v>1.234</v></c>"
           "<c r='C5' s='0'/><c r='AA5' t='b'><v>1</v></c></row>"
           "<row><c/><c><f>1+1</f><v>2</v></c><c r='AA6' t='str'><f>A1</f><v>x&lt;2</v></c></row>"
           "<row><c t='s'><v>2</v></c></row>"},
      .strings =
          "<si><r><t>ti</t></r> <r><t>_x006D_e</t></r><rPh><t>no</t></rPh></si>"
          "<si><t> Observed </t></si><si><t/></si>"};
  EXPECT_EQ(ReadBook(workbook), "1.234 true; 2 x<2");
}

TEST(Workbook, ADateIsThePeriodThatItsFormatShows) {
  EXPECT_EQ(ReadFormatted("46027", "14"), "4..5 a");
  EXPECT_EQ(ReadFormatted("46027", "0"), "4..5 a");
  EXPECT_EQ(ReadFormatted("46027", "22"), "4 a");
  EXPECT_EQ(ReadFormatted("46027.249999999993", "14"), "4.25 a");
  EXPECT_EQ(ReadFormatted("46054", "17"), "31..59 a");
  EXPECT_EQ(ReadFormatted("46054", R"([$-409]mmmm\ yyyy;@)"), "31..59 a");
  EXPECT_EQ(ReadFormatted("46055", "mmm-yy"), "31..59 a");
  EXPECT_EQ(ReadFormatted("46027", R"(DD.MM.YYYY "shift")"), "4..5 a");
  EXPECT_EQ(ReadFormatted("46027", "yyyy-mm-dd h:mm AM/PM"), "4 a");
  EXPECT_EQ(ReadFormatted("2.5", R"([Red]0.0 "days"\h)"), "2.5 a");
  EXPECT_EQ(ReadFormatted("2026-01-05T00:00:00", "14"), "4..5 a");
  EXPECT_EQ(ReadFormatted("2026-01-05T06:00:00Z", "14"), "4.25 a");
  EXPECT_THAT(ReadFormatted("1.5", "[h]:mm"), IsRefusal("neither a number nor a date"));
  EXPECT_THAT(ReadFormatted("5", "14"), IsRefusal("neither a number nor a date"));
  EXPECT_THAT(ReadFormatted("0.5", "20"), IsRefusal("'12:00:00' is a time of day"));
}

TEST(Workbook, HonoursThe1904System) {
  const std::string settings = "<workbookPr date1904='true'/><ext><x15:workbookPr/></ext>";
  EXPECT_EQ(ReadFormatted("44565", "14", settings), "4..5 a");
  EXPECT_EQ(ReadFormatted("44565", "0", settings), "4..5 a");
}

TEST(Workbook, FindsTheOneSheetWithALog) {
  const std::string row = Row(Number("1") + Text("ok"));
  const std::string notes = Repeat(Row(Number("1") + Text("a note")), 200);
  EXPECT_EQ(ReadBook({.sheets = {notes, Header(), Header() + row, Header(), notes}}), "1 ok");
  EXPECT_THAT(ReadBook({.sheets = {notes}}), IsRefusal("no header"));
  EXPECT_THAT(ReadBook({.sheets = {Header() + row, Header() + row}}), IsRefusal("'S1' and 'S2'"));
  EXPECT_THAT(ReadBook({.sheets = {Header() + row, row}}),
              IsRefusal("sheet 'S2', row 1: this looks like an observation"));
}

TEST(Workbook, RefusesCellsWithoutAValue) {
  const Case cases[] = {{"<c t='e'><v>#REF!</v></c>", "row 2: 'time' holds the error '#REF!'"},
                        {"<c><f>A1</f><v/></c>", "formula without a result"},
                        {"<c><f>A1</f><v>0</v></c>", "formula without a result"},
                        {"<c t='s'><v>9</v></c>", "damaged"},
                        {"<c s='9'><v>1</v></c>", "damaged"},
                        {"<c r='B2'/><c r='A2'/>", "damaged"},
                        {"<c r='ZZZZ2'/>", "damaged"},
                        {"<c>", "damaged"}};
  for (const auto& [cell, cause] : cases) {
    EXPECT_THAT(ReadBook({.sheets = {Header() + Row(cell + Text("ok"))},
                          .settings = "<calcPr fullCalcOnLoad='1'/>"}),
                IsRefusal(cause))
        << cell;
  }
}

TEST(Workbook, RefusesDamagedArchives) {
  ZipParts parts = TestWorkbook{.sheets = {Header() + Row(Number("1") + Text("okay"))}}.Parts();
  std::string bytes = Zip(parts, /*compress=*/false);
  EXPECT_EQ(Read(bytes), "1 okay");
  EXPECT_THAT(Read(bytes.substr(0, bytes.size() / 2)), IsRefusal("cut short"));
  bytes.replace(bytes.find("okay"), 4, "worn");
  EXPECT_THAT(Read(bytes), IsRefusal("CRC"));
  parts["xl/strings.xml"] = "<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>";
  EXPECT_THAT(Read(Zip(parts)), IsRefusal("document type"));
  parts.erase("xl/strings.xml");
  EXPECT_THAT(Read(Zip(parts)), IsRefusal("missing"));
  EXPECT_THAT(Read(Zip({{"content.xml", "<a/>"}})), IsRefusal("not an .xlsx"));
}

TEST(Workbook, RefusesBombs) {
  const LogOptions small{.limits = {.max_bytes = 100'000, .max_unpacked_bytes = 1'000'000}};
  const auto read = [&](const TestWorkbook& book) {
    return Show(ReadLog("log", Zip(book.Parts()), small));
  };
  const std::string filler = Repeat("<row/>", 100'000);
  EXPECT_EQ(read({.sheets = {Header() + filler}}), "");
  EXPECT_THAT(read({.sheets = {Header() + filler, filler}}), IsPastLimit("unpacks"));
  EXPECT_THAT(read({.sheets = {Repeat("<a>", 100'000)}}), IsPastLimit("nested deeper"));
  EXPECT_THAT(read({.sheets = {Header() + Repeat(Row(Number("1") + "<c t='s'><v>0</v></c>"), 200)},
                    .strings = "<si><t>" + std::string(1000, 'a') + "</t></si>"}),
              IsPastLimit("cells hold"));
  EXPECT_THAT(ReadBook({.sheets = {Row(Text(std::string(2'000'000, 'a')))}}),
              IsPastLimit("longer"));
  std::string names;
  for (int i = 0; i < 20'000; ++i) absl::StrAppend(&names, "<a", i, "/>");
  EXPECT_THAT(read({.sheets = {names}}), IsPastLimit("different XML names"));

  // The last mention of a part is in the directory, 22 bytes after its stated size.
  std::string lying = Zip(TestWorkbook{.sheets = {Header() + filler}}.Parts());
  lying.replace(lying.rfind("xl/sheets/S1.xml") - 22, 4, std::string("\x10\0\0\0", 4));
  EXPECT_THAT(Read(lying), IsRefusal("damaged"));
}

}  // namespace
}  // namespace whenabouts
