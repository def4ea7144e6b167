#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

#include "absl/time/civil_time.h"
#include "core/evidence/calendar.h"
#include "tests/core/evidence/outcome.h"

namespace whenabouts {
namespace {

using enum TimeUnit;

TEST(CheckEvidence, NormalisesWindowsAndNamesPlaces) {
  const auto checked = CheckEvidence({{{{3, 4}, {-0.0, 1}, {1, 2}, {3.5, 3.5}}, "a"},
                                      {{{4, 4}}, "b", "here"},
                                      {{{4, 4}}, "c"},
                                      {{{4, 5}}, "d"}});
  ASSERT_EQ(Show(checked), "0..2|3..4 a; 4 b; 4 c; 4..5 d");
  EXPECT_FALSE(std::signbit((*checked)[0].window[0].from));
  EXPECT_EQ((*checked)[1].place, "here");
  EXPECT_EQ((*checked)[2].place, "observation 3");
  EXPECT_EQ(Show(CheckEvidence({})), "");
}

TEST(CheckEvidence, NamesThePlaceAndTheCause) {
  const auto second = [](const Window& window, const std::string& observed = "b") {
    return Show(CheckEvidence({{{{1, 2}, {4, 5}}, "a"}, {window, observed}}));
  };
  EXPECT_THAT(second({}), IsRefusal("observation 2: the observation has no time"));
  EXPECT_THAT(second({{7, 6}}), IsRefusal("observation 2: the window is reversed"));
  EXPECT_THAT(second({{6, std::nan("")}}), IsRefusal("observation 2: a time is NaN"));
  EXPECT_THAT(second({{6, std::numeric_limits<double>::infinity()}}), IsRefusal("infinite"));
  EXPECT_THAT(second({{-1, 6}}), IsRefusal("-1 is negative"));
  EXPECT_THAT(second({{6, 6}}, " "), IsRefusal("'observed' is empty"));
  EXPECT_THAT(second({{0, 1}}), IsRefusal("observation 2 (0 to 1) is earlier than observation 1"));
}

TEST(ParseWindow, ReadsNumbers) {
  const Case cases[] = {{"1..1.5 | 2", "1..1.5|2"},
                        {" 2|.5 .. +1e0 ", "0.5..1|2"},
                        {"1 to 2", "1..2"},
                        {"1 - 2", "1..2"},
                        {"1–2", "1..2"},
                        {"1,5", "1.5"},
                        {"1.234", "1.234"},
                        {"1,234.5", "1234.5"},
                        {"1.234,5", "1234.5"},
                        {"1\u202F234,5", "1234.5"},
                        {"1'234'567", "1234567"},
                        {"１．５", "1.5"}};
  for (const auto& [text, window] : cases) EXPECT_EQ(Show(ParseWindow(text, {})), window) << text;
}

TEST(ParseWindow, ReadsDaysAndPeriods) {
  for (const char* text :
       {"2026-03-05", "2026/3/5", "2026.03.05", "5 March 2026", "5-Mar-26", "05. Mär. 2026",
        "Mar 5, 2026", "Thursday, March 5th, 2026", "5 mars 2026", "2026-W10-4", "2026-03-05Z",
        "2026 mar 5", "5 de marzo de 2026", "2026. 03. 05."}) {
    EXPECT_EQ(Show(ParseWindow(text, Clock(kDay))), "63..64") << text;
  }
  const Case cases[] = {
      {"2026-03", "59..90"},     {"03/2026", "59..90"},
      {"March 2026", "59..90"},  {"2028-02", "761..790"},
      {"2026-W10", "60..67"},    {"2026W53", "361..368"},
      {"2027-W01", "368..375"},  {"2026-W01", "0..4"},  // It begins on 29 December.
      {"2026-Q4", "273..365"},   {"13/01/2026", "12..13"},
      {"1/13/26", "12..13"},     {"13.01.26", "12..13"},
      {"02/02/2026", "32..33"},  {"03/01/2026..13/01/2026", "2..13"},
      {"0..2026-01-02", "0..2"}, {"2026-01-05..2026-01-09 | 2026-02", "4..9|31..59"},
      {"46027", "46027"}};  // Only logs have serial dates.
  for (const auto& [text, window] : cases) {
    EXPECT_EQ(Show(ParseWindow(text, Clock(kDay))), window) << text;
  }
  EXPECT_EQ(Show(ParseWindow("2026-01-05", "2026-01-05", Clock(kHour))), "96..120");
}

TEST(ParseWindow, ReadsTimestampsAsPoints) {
  for (const char* text :
       {"2026-01-02T14:30", "2026-01-02 14:30:00Z", "2026-01-02t14:30:00.000z", "20260102T143000Z",
        "2026-01-02T20:00+05:30", "2026-01-02T09:30-0500", "2026-01-02 09:30:00-05",
        "2026-01-02 09:30-05:00", "2 Jan 2026, 2:30 PM", "Jan 2, 2026 at 3:30 p.m. UTC+1",
        "Fri, 02 Jan 2026 14:30:00 GMT", "2026-01-02 23:30 Asia/Tokyo",
        "2026-01-02T15:30+01:00[Europe/Paris]", "2026-01-02T14:29:60Z"}) {
    EXPECT_EQ(Show(ParseWindow(text, Clock(kHour))), "38.5") << text;
  }
  EXPECT_EQ(Show(ParseWindow("2026-01-01 12am | 2026-01-01 12pm | 2026-01-01 24:00", Clock(kHour))),
            "0|12|24");
  EXPECT_EQ(Show(ParseWindow("2026-01-01T00:00:01,25", Clock(kSecond))), "1.25");
}

TEST(ParseWindow, RefusesWhatIsUnclear) {
  const Case cases[] = {{"", "a time is missing"},
                        {"1|", "a time is missing"},
                        {"1..", "lacks an end"},
                        {"1...2", "not a range"},
                        {"1..2..3", "not a time"},
                        {"1-2", "not a time"},
                        {"1 2", "not a time"},
                        {"10²", "not a time"},
                        {"0x10", "not a time"},
                        {"1e999", "not a time"},
                        {"1,234", "'1,234' is ambiguous"},
                        {"nan", "NaN"},
                        {"-1", "negative"},
                        {"2..1", "reversed"},
                        {"2026-01-06..2026-01-05", "reversed"},
                        {"14:30", "put its date first"},
                        {"5..9 Jan 2026", "mixes numbers and dates"},
                        {"Jan 20-27", "not a time"},
                        {"Mar-26", "not a time"},
                        {"5 jui 2026", "not a time"},
                        {"2026-01-05-09", "not a time"},
                        {"2026-03 10", "not a time"},
                        {"2026-01-05 25:00", "not a time"},
                        {"2026-01-05 13:00 pm", "not a time"},
                        {"2026-01-05 09:00-11:00", "second time"},
                        {"2026-01-05 9:00-11", "second time"},
                        {"2026-01-05 22:00-02:00", "second time"},
                        {"2026-01-05 10:00 CST", "not a known time zone"},
                        {"2026-01-05 10:00 Europe/Nowhere", "not a known time zone"},
                        {"2026-01-05 Europe//Paris", "not a known time zone"},
                        {"2026-02-29", "does not exist"},
                        {"2026-13", "does not exist"},
                        {"2026-Q5", "does not exist"},
                        {"2027-W53", "has no week 53"},
                        {"2026-W00", "has no week 0"},
                        {"Monday 5 March 2026", "wrong day of the week"},
                        {"2025-12-31", "before the start"},
                        {"03/04/2026", "--date-order dmy"},
                        {"26-01-27", "needs four digits"}};
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(Show(ParseWindow(text, Clock(kDay))), IsRefusal(cause)) << text;
  }
  EXPECT_THAT(Show(ParseWindow("2026-01-05", {})), IsRefusal("--start"));
  EXPECT_THAT(Show(ParseWindow("now", {})), IsRefusal("--start"));
}

TEST(ParseWindow, FollowsTheDateOrder) {
  const TimeOptions dmy = Clock(kDay, "2026-01-01", DateOrder::kDayFirst);
  const TimeOptions mdy = Clock(kDay, "2026-01-01", DateOrder::kMonthFirst);
  EXPECT_EQ(Show(ParseWindow("03/04/2026", dmy)), "92..93");
  EXPECT_EQ(Show(ParseWindow("03/04/2026", mdy)), "62..63");
  EXPECT_EQ(Show(ParseWindow("2026-03-04", dmy)), "62..63");
  EXPECT_THAT(Show(ParseWindow("13/04/2026", mdy)), IsRefusal("contradicts --date-order"));
}

TEST(Calendar, HonoursDaylightSaving) {
  const TimeOptions options = Clock(kHour, "2026-03-29 Europe/Amsterdam");
  EXPECT_EQ(Show(ParseWindow("2026-03-29", options)), "0..23");
  EXPECT_EQ(Show(ParseWindow("2026-03-29 12:00", options)), "11");
  EXPECT_EQ(Show(ParseWindow("2026-03-29 12:00Z", options)), "13");
  EXPECT_THAT(Show(ParseWindow("2026-03-29 02:30", options)), IsRefusal("went forward"));
  EXPECT_THAT(Show(ParseWindow("2026-10-25 02:30", options)), IsRefusal("+02:00 or +01:00"));
  // There, the clocks skip midnight itself.
  EXPECT_EQ(Show(ParseWindow("2026-09-06", Clock(kHour, "2026-09-05 America/Santiago"))), "24..47");
}

TEST(Calendar, UnitsHaveTheirStatedLengths) {
  const std::pair<const char*, double> units[] = {{"second", 146'097.0 * 86'400},
                                                  {"Minutes", 146'097.0 * 1440},
                                                  {"hour", 146'097.0 * 24},
                                                  {"days", 146'097},
                                                  {"week", 20'871},
                                                  {"month", 4800},
                                                  {"year", 400}};
  for (const auto& [name, in_400_years] : units) {
    EXPECT_DOUBLE_EQ(ParseTime("2426-01-01T00:00", Clock(ParseTimeUnit(name).value())).value(),
                     in_400_years);
  }
  EXPECT_EQ(TimeUnitName(kWeek), "week");
  EXPECT_THAT(ParseTimeUnit("fortnight").status().ToString(), IsRefusal("'fortnight'"));
  EXPECT_EQ(ParseDateOrder("MDY").value(), DateOrder::kMonthFirst);
  EXPECT_THAT(ParseDateOrder("ymd").status().ToString(), IsRefusal("dmy or mdy"));
}

TEST(Calendar, RefusesAnUnclearStart) {
  EXPECT_THAT(Calendar::Create("soon", kDay).status().ToString(),
              IsRefusal("'soon' is not a date"));
  EXPECT_THAT(Calendar::Create("03/04/2026", kDay).status().ToString(), IsRefusal("--date-order"));
  EXPECT_EQ(Calendar::Create("03/04/2026", kDay, DateOrder::kDayFirst)->Format(0),
            "2026-04-03T00:00:00Z");
}

TEST(Calendar, FormatsModelTimes) {
  const Calendar calendar = Calendar::Create("2026-01-01 Europe/Amsterdam", kDay).value();
  EXPECT_EQ(calendar.Format(1.0 / 3), "2026-01-01T08:00:00+01:00");
  EXPECT_EQ(calendar.Format(181 + 0.25 / 86'400), "2026-07-01T01:00:00.25+02:00");
  for (const double beyond : {std::nan(""), 1e300, 4e6, -1e6})
    EXPECT_EQ(calendar.Format(beyond), "");
}

TEST(ParseTime, TakesNowAndTheEndOfAPeriod) {
  TimeOptions options = Clock(kDay);
  options.now = absl::FromCivil(absl::CivilHour(2026, 1, 3, 12), absl::UTCTimeZone());
  EXPECT_EQ(ParseTime("Now", options).value(), 2.5);
  EXPECT_EQ(Show(ParseWindow("1..now", options)), "1..2.5");
  EXPECT_EQ(ParseTime("2026-01", options).value(), 31);
  EXPECT_EQ(ParseTime("7.5", {}).value(), 7.5);
  EXPECT_FALSE(ParseTime("1..2", options).ok());
}

TEST(Calendar, NeighbouringPeriodsTouchExactly) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 700; ++trial) {
    const TimeOptions options =
        Clock(static_cast<TimeUnit>(trial % 7), "2019-05-17T07:13:11.123 America/New_York");
    const absl::CivilMonth month = absl::CivilMonth(2020, 1) + static_cast<int>(random() % 900);
    const absl::CivilDay first(month);
    const Window window = ParseWindow(absl::FormatCivilTime(month), options).value();
    EXPECT_EQ(ParseTime(absl::FormatCivilTime(month - 1), options).value(), window[0].from);
    EXPECT_EQ(ParseTime(absl::FormatCivilTime(first - 1), options).value(), window[0].from);
    EXPECT_EQ(ParseTime(absl::FormatCivilTime(first) + "T00:00", options).value(), window[0].from);
  }
}

TEST(Calendar, WeeksAgreeWithTheCLibrary) {
  const TimeOptions options = Clock(kDay, "2000-01-01");
  for (int day = 0; day < 11'000; day += 3) {
    const absl::Time noon =
        absl::FromCivil(absl::CivilHour(2000, 1, 1 + day, 12), absl::UTCTimeZone());
    const std::string text = absl::FormatTime("%G-W%V-%u", noon, absl::UTCTimeZone());
    ASSERT_EQ(Show(ParseWindow(text, options)), absl::StrCat(day, "..", day + 1)) << text;
  }
}

}  // namespace
}  // namespace whenabouts
