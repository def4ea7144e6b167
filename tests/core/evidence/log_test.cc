#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "absl/strings/str_join.h"
#include "core/evidence/read_log.h"
#include "tests/core/evidence/outcome.h"

namespace whenabouts {
namespace {

using enum TimeUnit;

TEST(ReadLog, GivesOneAnswerHoweverTheFileWasSaved) {
  for (
      const char* file : {
          "from,to,observed\n0.5,1,ok\n1,1200.5,worn\n",
          "\xEF\xBB\xBF"
          "from,to,observed\r\n0.5,1,ok\r\n1,1200.5,worn",
          "from\tto\tobserved\r0.5\t1\tok\r1\t1200.5\tworn\r",
          "sep=;\nFrom;To;Observed;Pr\xFC"
          "fer\n0,5;1;ok;J\xF6rg\n1;1.200,5;worn;\n",
          "Pump 7, east; \"new\"\n\n OBSERVED , To , From \n worn , 1200.5 , 1 \n,,\n \nok,1,.5\n",
          "[Pump 7]\n# Exported today\nid,time,observed,\n1,0.5..1,ok,\n2,1..1200.5,worn,\n",
          "\"from\",\"to\",\"observed\",\"note\"\n\"0.5\",1, \"ok\" "
          ",\"a,\n\"\"b\"\"\"\n1,\"1,200.5\",worn,3\" pipe\n",
          "Start (h),End (h),Observation\nh,h,\n0.5,1,ok\n# serviced, too\n1,1200.5,worn\n",
          "time,observed\n0.5..1,ok\n\xEF\xBB\xBFTime,Observed\n1..1200.5,worn\n",
          "from,to,observed,timestamp,date\n0.5,1,ok,9,2026-01-01\n1,1200.5,worn,9,2026-01-01\n",
          "asset,time,observed,note\n#1,0.5..1,ok,\xCD\xE0\xF1\xEE\xF1\n#1,1..1200.5,worn\n",
          "Start Date,date_to,observed\n0.5,1,ok\n1,1200.5,worn\n",
          "```csv\ntime,observed\n0.5..1,ok\n1..1200.5,worn\n```\n",
          R"([{"from": 0.5, "to": 1, "observed": "ok"}, {"time": "1..1200.5", "observed": "worn"}])",
          R"(// Pump 7
              {"by": {"time": [1]}, "Observations": [
                {"Observed": "worn", "To": 1200.5, "From": "1", "time": null, "tags": [{}]},
                {"from": 5e-1, "to": 1, "observed": " ok "}]})",
          "{\"time\": \"0.5..1\", \"observed\": \"ok\"}\n\n{\"time\": \"1..1200.5\", \"observed\": "
          "\"worn\"}\n",
      }) {
    EXPECT_EQ(Read(file), "0.5..1 ok; 1..1200.5 worn") << file;
  }
}

TEST(ReadLog, ReadsObservationsAsTheApiWritesThem) {
  EXPECT_EQ(Read(R"({"observations": [
      {"window": [{"earliest": 0, "latest": 1.125}, {"earliest": 2, "latest": 2}],
       "windowText": "9", "observed": "a", "place": "row 2"},
      {"window": [], "window_text": "3..1234.5", "observed": "b"}]})"),
            "0..1.125|2 a; 3..1234.5 b");
  EXPECT_THAT(Read(R"([{"window": [{"earliest": 0, "latest": 1.125}], "observed": "a"},
                       {"time": "1.234,5", "observed": "b"}])"),
              IsRefusal("another decimal mark"));
}

TEST(ReadLog, KeepsExpressionsWhole) {
  const Case cases[] = {{R"("empty" & !"full")", R"("empty" & !"full")"},
                        {R"("""empty"" & !""full""")", R"("empty" & !"full")"},
                        {R"(!"a,b" | "c")", R"(!"a,b" | "c")"},
                        {"min(a,max(b,1))>1", "min(a,max(b,1))>1"},
                        {R"x("min(a,b)")x", "min(a,b)"},
                        {"min(a", "min(a"},
                        {"“empty”", R"("empty")"},
                        {"WORN", "WORN"},
                        {"worn ? 0.9 : 0.1", "worn ? 0.9 : 0.1"}};
  for (const auto& [cell, observed] : cases) {
    EXPECT_EQ(Read("time,observed\n1," + cell), "1 " + observed);
    EXPECT_EQ(Read("observed,time\n" + cell + ",1\n"), "1 " + observed);
  }
}

TEST(ReadLog, SortsAndKeepsTheRowOfEachObservation) {
  const auto evidence = ReadLog("a.csv", "Title\ntime,observed\n2..3,d\n\n2,b\n2,c\n1..2,a\n", {});
  ASSERT_EQ(Show(evidence), "1..2 a; 2 b; 2 c; 2..3 d");
  EXPECT_EQ(evidence->front().place, "a.csv, row 7");
  EXPECT_EQ(evidence->back().place, "a.csv, row 3");
}

TEST(ReadLog, ALogMayHaveNoObservationsYet) {
  for (const char* file : {"time,observed\n", "[]", R"({"observations": []})"}) {
    EXPECT_EQ(Read(file), "") << file;
  }
}

TEST(ReadLog, RefusesRatherThanMisreadsOrDrops) {
  const Case cases[] = {
      {" \n", "log: the file is empty"},
      {"1,2,ok\n", "no header"},
      {"\xD0\xCF\x11\xE0", "old .xls"},
      {"from,observed\n1,ok", "row 1: there is 'from' but no 'to'"},
      {"date,until,observed\n1,2,ok", "there is 'to' but no 'from'"},
      {"time,time_end,observed\n1,2,ok", "there is 'to' but no 'from'"},
      {"time,observed,Observed\n1,a,b", "two columns for 'observed'"},
      {"time (CET),observed\n1,a", "not a time unit"},
      {"from (h),to (d),observed\n1,2,a", "both hours and days"},
      {"1,ok\ntime,observed\n2,ok", "row 1: this looks like an observation"},
      {"time,observed\n1,ok\nobserved,time\nok,2", "row 3: this header differs"},
      {"from,to,observed\n2,1,ok", "row 2: the window is reversed"},
      {"from,to,observed\n1,NaN,ok", "row 2: a time is NaN"},
      {"from,to,observed\n-1,1,ok", "row 2: the time -1 is negative"},
      {"from,to,observed\n1,,ok", "row 2: 'to' is empty"},
      {"from,to,observed\n1..2,3,ok", "row 2: '1..2' is not a time"},
      {"from,to,time,observed\n1,2,3,ok", "as well as"},
      {"time,observed\n,ok", "row 2: the time is missing"},
      {"time,observed\n-,ok", "row 2: '-' is not a time"},
      {"time,observed\n#N/A,ok", "'#N/A' is not a time"},
      {"id,time,observed\n7;1;ok", "row 2: the time is missing"},
      {"time,observed\n0,5,ok", "there are 3 cells, but the header has 2"},
      {"time,observed,note\n1,1,ok", "split at its comma"},
      {"observed,time,note\nok,1,5,", "split at its comma"},
      {"time,observed\n1,\"ok\n2,worn\n", "row 2: the quote that opens column 2 is never closed"},
      {"time,observed,note\n1,ok,\"\n2,worn,\"\n", "row 2: the quote that opens column 3 encloses"},
      {"time,observed\n2026-01-05,ok", "row 2: '2026-01-05' is a date"},
      {"time,observed\nnow,ok", "would change"},
      {"asset,time,observed\n\xCD\xE0\xF1\xEE\xF1,1,ok", "save it as UTF-8"},
      {"[{\"time\": 1,\n\"observed\": \"ok\",}]", "log, line 2: not valid JSON"},
      {R"([{"time": 1, "observed": "ok"}] [])", "not valid JSON"},
      {R"([{"time": 1, "observed": "ok"}, 2])", "observation 2: expected an object"},
      {R"([{"time": 1, "observed": "ok"}, {}])", "observation 2: the time is missing"},
      {R"([{"time": 1, "observed": "a", "observed": "b"}])", "two columns for 'observed'"},
      {R"([{"time": [1, 2], "observed": "ok"}])", "write the window as"},
      {R"([{"window": [{"earliest": 1}], "observed": "ok"}])", "write the window as"},
      {R"([{"window": [{"from": 1, "to": 2, "to": 3}], "observed": "ok"}])", "write the window as"},
      {R"([{"time": 1, "observed": ["ok"]}])", "'observed' is a list or an object"},
      {R"({"log": [], "data": [{"time": 1, "observed": "ok"}]})", "would not be read"},
      {R"({"log": [], "time": 1, "observed": "ok"})", "beside the list"},
      {R"({"name": "pump"})", "no list"},
  };
  for (const auto& [file, cause] : cases) EXPECT_THAT(Read(file), IsRefusal(cause)) << file;
}

TEST(ReadLog, SettlesDecimalMarksFromTheWholeLog) {
  const Case read[] = {
      {"time,observed\n1.200,a", "1.2 a"},
      {"time;observed\n1,200;a", "1.2 a"},
      {"time;observed\n1.200;a\n0.5;b", "0.5 b; 1.2 a"},
      {"time\tobserved\n1,200\ta\n0,5\tb", "0.5 b; 1.2 a"},
      {"time;observed\n1.200;a\n1.300,5;b", "1200 a; 1300.5 b"},
      {"from;to;observed\n1;1.001;a\n2;2.001;b", "1..1.001 a; 2..2.001 b"},
      {R"([{"time": 1.234, "observed": "a"}, {"time": "1.234,5", "observed": "b"}])",
       "1.234 a; 1234.5 b"}};
  for (const auto& [file, evidence] : read) EXPECT_EQ(Read(file), evidence) << file;
  const Case refused[] = {{"time;observed\n720;a\n1.200;b", "'1.200' (log, row 3) is ambiguous"},
                          {"time;observed\n0,5;a\n1.200;b", "row 3: '1.200' is ambiguous"},
                          {"time;observed\n1,500;a\n1.200;b", "is ambiguous"},
                          {"time\tobserved\n1,200\ta", "write 1200"},
                          {"time,observed\n0.5,a\n\"1,5\",b", "another decimal mark than '0.5'"}};
  for (const auto& [file, cause] : refused) EXPECT_THAT(Read(file), IsRefusal(cause)) << file;
}

TEST(ReadLog, ReadsDates) {
  const Case cases[] = {
      {"from,to,observed\n2026-01-05,2026-01-09,a\n2026-01-10,2026-01,b", "4..9 a; 9..31 b"},
      {"date,observed\n03/02/2026,a\n13/02/2026,b", "33..34 a; 43..44 b"},
      {"date,observed\n03/02/2026,a\n02/13/2026,b", "43..44 b; 60..61 a"},
      {"date,time,observed\n2026-01-05,18:00,a\n2026-01-06,,b", "4.75 a; 5..6 b"},
      {"date,from,to,observed\n2026-01-05,6:00,6 pm,a", "4.25..4.75 a"},
      {"time,timezone,observed\n2026-01-05 09:00,Asia/Tokyo,a\n2026-01-05 12:00,,b", "4 a; 4.5 b"},
      {R"({"timezone": "Asia/Tokyo", "log": [{"time": "2026-01-05 09:00", "observed": "a"}]})",
       "4 a"},
      {"from,to,observed\n0,46024,a\n46027,46031,b", "0..2 a; 4..9 b"},
      {"time;observed\n46027,25;a", "4.25 a"},
      {"time,observed\n20260105,a", "4..5 a"},
      {"time,observed\n900,a\n2026,b", "900 a; 2026 b"},
      {"time,observed\n1767268800,a\n1767355200000,b", "0.5 a; 1.5 b"},
      {"time (days),observed\n1.5,a\n2026-01-05,b", "1.5 a; 4..5 b"}};
  for (const auto& [file, evidence] : cases) EXPECT_EQ(Read(file, Clock(kDay)), evidence) << file;
}

TEST(ReadLog, RefusesUnclearDates) {
  const Case cases[] = {
      {"time,observed\n2026-01-05,a\n03/04/2026,b",
       "row 3: '03/04/2026' is ambiguous: pass --date-order"},
      {"time,observed\n13/04/2026,a\n04/14/2026,b", "contradicts '13/04/2026' (log, row 2)"},
      {"time,observed\nMar-26,a", "could end in a year or in a day"},
      {"time,observed\n45000,a", "before the start"},
      {"time,observed\n5,a\n46027,b", "'5' is no date"},
      {"time,observed\n46027,a\n46030.5,b", "whole day or its midnight"},
      {"time,observed\n202603,a", "more than 500 years"},
      {"date,observed\n2026,a\n2027,b", "could be a year"},
      {"time;observed\n03.2026;a\n04.2026;b", "could be a month"},
      {"date,time,observed\n2026-01-05,10.30,a", "time of day or a model time"},
      {"time [h],observed\n5,a", "in hours, but --time-unit is day"}};
  for (const auto& [file, cause] : cases) {
    EXPECT_THAT(Read(file, Clock(kDay)), IsRefusal(cause)) << file;
  }
}

TEST(ReadLog, TellsSerialDatesFromHours) {
  const char* const either = "time,observed\n46027,a";
  EXPECT_EQ(Read(either), "46027 a");
  EXPECT_THAT(Read(either, Clock(kHour)), IsRefusal("or the date 2026-01-05"));
  EXPECT_EQ(Read(either, Clock(kHour, "2026-01-01", DateOrder::kDayFirst)), "96..120 a");
  EXPECT_EQ(Read("time,observed\n20000,a\n46027,b", Clock(kHour)), "20000 a; 46027 b");
}

TEST(ReadLog, KeepsAssetsApart) {
  const char* const file = "asset,time,observed\nPümpe,2..4,a\nB,1..3,b\nPu\u0308mpe,1,c\n";
  const auto fleet = ReadFleetLog("log", file, {});
  ASSERT_EQ(fleet.value().size(), 2);
  EXPECT_EQ((*fleet)[0].asset, "Pümpe");
  EXPECT_EQ(Show((*fleet)[0].evidence), "1 c; 2..4 a");
  EXPECT_EQ(Show((*fleet)[1].evidence), "1..3 b");
  EXPECT_EQ(Show(ReadLog("log", file, {.asset = "B"})), "1..3 b");
  EXPECT_THAT(Read(file), IsRefusal("2 assets ('Pümpe', 'B')"));
  EXPECT_THAT(Show(ReadLog("log", file, {.asset = "C"})), IsRefusal("no asset 'C'"));
  EXPECT_THAT(Show(ReadLog("log", "time,observed\n1,a", {.asset = "C"})), IsRefusal("names none"));
  EXPECT_THAT(Read("asset,time,observed\nP 1,1,a\np1,2,b"), IsRefusal("'p1' is nearly 'P 1'"));
  EXPECT_THAT(Read("asset,time,observed\nP,1,a\n,2,b"), IsRefusal("row 3: 'asset' is empty"));
  EXPECT_THAT(Read(R"([{"time": 1, "observed": "a"}, {"asset": "P", "time": 2, "observed": "a"}])"),
              IsRefusal("observation 1: there is no 'asset'"));
}

TEST(ReadLog, KeepsMachinesApartUnderOtherHeadings) {
  for (const char* heading : {"Machine", "equipment_id", "Unit No.", "DEVICE", "Asset tag"}) {
    const std::string file = absl::StrCat(heading, ",time,observed\nA,1,a\nB,2,b\n");
    EXPECT_THAT(Read(file), IsRefusal("2 assets ('A', 'B')")) << heading;
    EXPECT_EQ(Show(ReadLog("log", file, {.asset = "B"})), "2 b") << heading;
  }
  const Case refused[] = {
      {R"([{"machine": 1, "time": 1, "observed": "a"}, {"machine": 2, "time": 2, "observed": "b"}])",
       "2 assets"},
      {"unit,time,observed\nmm,1,a\nbar,2,b", "If the column 'unit' does not name assets"},
      {"machine,time,observed\nA,1,a\n,2,b\nB,3,c", "row 3: there is no 'asset'"},
      {"equipment,serial number,time,observed\npump,7,1,a\npump,8,2,b", "may be different assets"}};
  for (const auto& [file, cause] : refused) EXPECT_THAT(Read(file), IsRefusal(cause)) << file;
}

TEST(ReadLog, ReadsOneMachineHoweverItIsNamed) {
  for (const char* file : {
           "machine id,machine name,time,observed\n7,east,1,a\n7,east,2,b",
           "time,observed,unit\n1,a,\n2,b,mm",
           "asset,device,time,observed\nP,probe,1,a\nP,camera,2,b",
           R"({"asset": "P", "log": [{"time": 1, "observed": "a", "unit": "mm"},
                                     {"time": 2, "observed": "b", "unit": "bar"}]})",
           R"({"unit": {}, "log": [{"time": 1, "observed": "a"}, {"time": 2, "observed": "b"}]})",
       }) {
    EXPECT_EQ(Read(file), "1 a; 2 b") << file;
  }
}

TEST(ReadLog, NoticesDecimalsThatSpillIntoTheNextColumn) {
  for (const char* file : {"observed,time,Notes\nok,1,5", "time,observed,comment\n1,wear<2,5",
                           "time,observed,by\n1,a ? 1 : 0,25,", "time,observed,by\n1..2,1,ok"}) {
    EXPECT_THAT(Read(file), IsRefusal("split at its comma")) << file;
  }
  const Case read[] = {{"observed,time,cost\nok,1,5", "1 ok"},
                       {"observed,time,note\nok,1.0,5", "1 ok"},
                       {"time,observed,note\n1,pump2,5", "1 pump2"},
                       {"time,observed,note\n1,wear<2,5 bolts", "1 wear<2"},
                       {"time;observed;note\n1;wear<2;5", "1 wear<2"}};
  for (const auto& [file, evidence] : read) EXPECT_EQ(Read(file), evidence) << file;
}

TEST(ReadLog, RefusesPastItsLimits) {
  const char* const file = "time,observed\n1,a\n2,b\n";
  EXPECT_EQ(Show(ReadLog("log", file, {.limits = {.max_bytes = 22, .max_rows = 2}})), "1 a; 2 b");
  EXPECT_THAT(Show(ReadLog("log", file, {.limits = {.max_bytes = 21}})),
              IsPastLimit("limit is 21"));
  EXPECT_THAT(Show(ReadLog("log", file, {.limits = {.max_rows = 1}})),
              IsPastLimit("1 observations"));
  EXPECT_THAT(Read("{\"a\":" + std::string(100'000, '[')), IsPastLimit("nested deeper"));
  EXPECT_THAT(Read(std::string(100'000, '[')), IsRefusal("expected an object"));
  EXPECT_THAT(Read(file + std::string(100'000, ',')), IsPastLimit("columns"));
  EXPECT_THAT(Read("time,observed\n1," + std::string(100'000, '(')), IsPastLimit("longer than"));
}

TEST(ReadLog, ReadsAHundredThousandShuffledRowsExactly) {
  std::mt19937 random(3);
  std::vector<double> times = {0};
  std::vector<std::string> rows;
  for (std::size_t i = 0; i < 100'000; ++i) {
    times.push_back(times[i] + std::uniform_real_distribution(0.001, 1.0)(random));
    rows.push_back(
        absl::StrCat(FormatModelTime(times[i]), ",", FormatModelTime(times[i + 1]), ",x=", i));
  }
  std::ranges::shuffle(rows, random);
  const Evidence evidence =
      ReadLog("log", "from,to,observed\n" + absl::StrJoin(rows, "\n"), {}).value();
  ASSERT_EQ(evidence.size(), rows.size());
  for (std::size_t i = 0; i < evidence.size(); ++i) {
    ASSERT_TRUE((evidence[i].window == Window{{times[i], times[i + 1]}})) << i;
    ASSERT_EQ(evidence[i].observed, absl::StrCat("x=", i));
  }
}

}  // namespace
}  // namespace whenabouts
