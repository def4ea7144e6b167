// Windows that overlap, and clocks that start at an asset's first row.
#include "core/evidence/overlap.h"

#include <gtest/gtest.h>

#include <random>
#include <set>

#include "tests/core/evidence/understood.h"

namespace whenabouts {
namespace {

using testing::HasSubstr;

// Adds `kinds` different observations in one window, each `copies` times.
Evidence WithRows(Evidence evidence, TimeInterval window, int kinds, int copies = 1) {
  for (int i = 0; i < kinds * copies; ++i)
    evidence.push_back({{window}, absl::StrCat("x=", i % kinds)});
  return evidence;
}

TEST(Overlap, LogsAreSortedByStartThenEndThenRow) {
  const Understood log("from,to,observed\n2,5,a\n1,9,b\n2,3,d\n2,3,c\n9,9,f\n9,9,e\n9,10,g");
  EXPECT_EQ(log.Clean(), "1..9 b; 2..3 d; 2..3 c; 2..5 a; 9 f; 9 e; 9..10 g");
  EXPECT_THAT(log.notes, HasSubstr("OVERLAP log, row 3: the windows of 4 rows overlap"));
  EXPECT_THAT(Understood("time,observed\n1..2,a\n2,b\n2,c\n2..3,d").notes,
              IsOnly(topics::kColumns, ""));
}

TEST(Overlap, StillWarnsOfMixedAssets) {
  EXPECT_THAT(
      Understood("Pumpe,time,observed\nX1,1..2,ok\nX2,1..2,worn", Pump(), AssetCount::kOne).doubts,
      IsOnly(topics::kUnreadAssets, "'X2'"));
}

TEST(Overlap, AListKeepsItsOrderUnlessARowIsWhollyTooEarly) {
  const auto check = [](const std::vector<TimeInterval>& windows) {
    Evidence evidence;
    for (const TimeInterval& window : windows) evidence.push_back({{window}, "a"});
    return Show(CheckEvidence(evidence));
  };
  EXPECT_EQ(check({{3, 6}, {1, 4}, {5, 5}, {5, 5}}), "3..6 a; 1..4 a; 5 a; 5 a");
  EXPECT_THAT(check({{5, 6}, {0, 9}, {1, 5}}),
              IsRefusal("3 (1 to 5) is earlier than observation 1"));
  EXPECT_THAT(check({{5, 5}, {5, 6}, {5, 5}}), IsRefusal("3 (5) is earlier than observation 2"));
  EXPECT_THAT(check({{5, 5}, {4, 5}}), IsRefusal("is earlier than"));
  EXPECT_EQ(Show(CheckEvidence({{{{1, 2}}, "", "", "new"}})), "1..2 true -> new");
}

TEST(Overlap, HasTwoLimits) {
  const Evidence eight = WithRows({}, {1, 3}, 8);
  EXPECT_TRUE(CheckEvidence(WithRows(WithRows(eight, {3, 3}, 20), {3, 4}, 8)).ok());
  EXPECT_THAT(Show(CheckEvidence(WithRows(eight, {2, 4}, 1))), IsRefusal("overlap just after 2"));
  EXPECT_THAT(Show(CheckEvidence(WithRows(eight, {2, 2}, 1))), IsRefusal("overlap at 2"));
  EXPECT_TRUE(CheckEvidence(WithRows(WithRows({}, {1, 3}, 7), {2, 2}, 50)).ok());
  EXPECT_TRUE(CheckEvidence(WithRows({}, {1, 3}, 2, 63)).ok());
  EXPECT_THAT(Show(CheckEvidence(WithRows({}, {1, 3}, 2, 64))), IsRefusal("at most 4096"));
}

TEST(Overlap, ARowThatSpansManyCountsOnce) {
  constexpr int kRows = 50'000;
  Evidence evidence = WithRows({}, {0, kRows}, 7);
  for (double i = 0; i < kRows; ++i) evidence.push_back({{{i, i + 1}}, "a"});
  EXPECT_EQ(FindOverlap(evidence, nullptr).count, kRows + 7);
}

TEST(Overlap, AgreesWithCountingAtEveryTime) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    Evidence evidence(random() % 40);
    for (Observation& each : evidence) {
      const auto from = static_cast<double>(random() % 8);
      const auto width = static_cast<double>(random() % 3);
      each = {{{from, from + width}}, "a", "", random() % 2 == 0 ? "" : "new"};
    }
    bool within = true;
    for (double time = 0; time < 10; time += 0.5) {
      std::map<std::string, std::size_t> copies;
      for (const Observation& each : evidence) {
        const auto [from, to] = HullOf(each);
        if (from < time && time < to) ++copies[Show(Evidence{each})];
        if (from == time && to == time) copies["instant"] = 1;
      }
      std::size_t subsets = 1;
      for (const auto& [kind, count] : copies) subsets *= count + 1;
      within &= copies.size() <= kMaxOpenKinds && subsets <= kMaxOpenSubsets;
    }
    EXPECT_EQ(FindOverlap(evidence, nullptr).excess.ok(), within) << Show(evidence);
  }
}

TEST(Overlap, TooMuchIsOneAssetsProblem) {
  std::string file = "asset,date,observed\nA,2026-01-05,ok\n";
  for (int i = 0; i < 30; ++i) absl::StrAppend(&file, "B,2026-01-05,wear!=", i, "\n");
  const Understood log(file);
  EXPECT_TRUE(log.reading.assets[0].remarks.status().ok());
  EXPECT_THAT(log.doubts,
              IsOnly(topics::kBadRow, "overlap just after 2026-01-05T00:00:00Z (row 3 | row 4"));
}

LogOptions FromFirstRow(TimeUnit unit = TimeUnit::kYear, std::string_view start = "first") {
  LogOptions options = Pump();
  options.time.calendar = Calendar::Create(start, unit).value();
  return options;
}

std::string FirstRowsDates(const std::string& time, const LogOptions& options = FromFirstRow()) {
  const Understood log("time,observed\n" + time + ",ok", options);
  if (!log.doubts.empty()) return log.doubts;
  const auto [from, to] = HullOf(log.reading.assets[0].evidence[0]);
  const std::optional<Calendar>& calendar = options.time.calendar;
  return calendar ? calendar->Format(from) + " " + calendar->Format(to) : "no calendar";
}

TEST(StartFirst, TheOriginNeverMoves) {
  for (const char* start : {"first", " First  Europe/Amsterdam", "first +05:30"}) {
    EXPECT_EQ(ParseTime("1970-01-01T00:00:01Z", Clock(TimeUnit::kSecond, start)).value(),
              11'676'096'001);
  }
  EXPECT_FALSE(Calendar::Unanchored("", TimeUnit::kDay)->anchored());
  EXPECT_THAT(Calendar::Create("first CST", TimeUnit::kDay).status().ToString(), IsRefusal("zone"));
}

TEST(StartFirst, DatesPrintAsTheyWereTyped) {
  for (const char* unit : {"second", "minute", "hour", "day", "week", "month", "year"}) {
    const LogOptions options = FromFirstRow(ParseTimeUnit(unit).value(), "first Europe/Paris");
    EXPECT_EQ(FirstRowsDates("2026-07-05 14:30:59.999", options),
              "2026-07-05T14:30:59.999+02:00 2026-07-05T14:30:59.999+02:00");
    EXPECT_EQ(FirstRowsDates("1809", options),
              "1809-01-01T00:00:00+00:09 1810-01-01T00:00:00+00:09");
    EXPECT_EQ(FirstRowsDates("1697-03-05", FromFirstRow(ParseTimeUnit(unit).value())),
              "1697-03-05T00:00:00Z 1697-03-06T00:00:00Z");
  }
}

TEST(StartFirst, ANumberIsAYearOrADateOrRefused) {
  EXPECT_EQ(FirstRowsDates("1809"), "1809-01-01T00:00:00Z 1810-01-01T00:00:00Z");
  EXPECT_EQ(FirstRowsDates("1990..1995"), "1990-01-01T00:00:00Z 1996-01-01T00:00:00Z");
  EXPECT_EQ(FirstRowsDates("19870305"), "1987-03-05T00:00:00Z 1987-03-06T00:00:00Z");
  EXPECT_EQ(FirstRowsDates("5-Mar-87"), "1987-03-05T00:00:00Z 1987-03-06T00:00:00Z");
  for (const char* number : {"0", "12.5", "591", "2026.03", "202603", "-1"}) {
    EXPECT_THAT(FirstRowsDates(number), IsOnly(topics::kBadRow, "with --start first")) << number;
  }
  EXPECT_THAT(FirstRowsDates("1599-03-05"), IsOnly(topics::kBadRow, "before 1600"));
  EXPECT_THAT(FirstRowsDates("13/01/17"), IsOnly(topics::kBadRow, "ambiguous"));
  EXPECT_THAT(FirstRowsDates("46086"), IsOnly(topics::kNumberLikeDate, "a spreadsheet's date"));
  EXPECT_THAT(Understood("time (h),observed\n2000,ok", FromFirstRow()).doubts,
              IsOnly(topics::kBadRow, "in hours"));
  EXPECT_THAT(Understood("asset,time,observed\nA,500,ok\nB,2000,ok", FromFirstRow()).doubts,
              HasSubstr("2000 is read as a year"));
  const TimeOptions time = FromFirstRow().time;
  EXPECT_EQ(time.calendar ? time.calendar->Format(ParseTime("2018", time).value()) : "",
            "2019-01-01T00:00:00Z");
  EXPECT_FALSE(ParseTime("46086", time).ok());
}

}  // namespace
}  // namespace whenabouts
