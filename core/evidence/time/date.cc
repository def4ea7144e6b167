#include "core/evidence/time/date.h"

#include <cstdint>
#include <utility>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"

namespace whenabouts::logs {
namespace {

using Span = WrittenDate::Span;

int FullYear(int year, int start_year) {
  if (year >= 100) return year;
  const int earliest = start_year - 50;
  return earliest + (year - earliest % 100 + 100) % 100;
}

absl::StatusOr<absl::CivilDay> FirstDay(const WrittenDate& date) {
  if (date.week) {
    // Week 1 holds 4 January, and a week belongs to the year of its Thursday.
    const absl::CivilDay monday =
        absl::PrevWeekday(absl::CivilDay(date.year, 1, 5), absl::Weekday::monday) +
        std::int64_t{7} * (*date.week - 1);
    if ((monday + 3).year() != date.year) {
      return Invalid("does not exist: ", date.year, " has no week ", *date.week);
    }
    if (date.day < 1 || date.day > 7) return Invalid("does not exist: a week has days 1 to 7");
    return monday + (date.day - 1);
  }
  const absl::CivilDay day(date.year, date.month, date.day);
  if (day.month() != date.month || day.day() != date.day) {
    return Invalid("does not exist in the calendar");
  }
  return day;
}

absl::CivilDay DayAfter(absl::CivilDay first, Span span) {
  if (span == Span::kDay) return first + 1;
  if (span == Span::kWeek) return first + 7;
  if (span == Span::kYear) return absl::CivilDay(absl::CivilYear(first) + 1);
  return absl::CivilDay(absl::CivilMonth(first) + (span == Span::kMonth ? 1 : 3));
}

absl::StatusOr<Period> ResolveTimestamp(absl::CivilDay day, absl::Duration clock,
                                        absl::TimeZone zone) {
  absl::Duration fraction;
  const std::int64_t seconds = absl::IDivDuration(clock, absl::Seconds(1), &fraction);
  const absl::TimeZone::TimeInfo info = zone.At(absl::CivilSecond(day) + seconds);
  if (info.kind == absl::TimeZone::TimeInfo::SKIPPED) {
    return Invalid("does not exist in ", zone.name(), ", where the clocks went forward then");
  }
  if (info.kind == absl::TimeZone::TimeInfo::REPEATED) {
    return Invalid(
        "occurs twice in ", zone.name(), ", where the clocks went back; add its offset, ",
        absl::FormatTime("%Ez", info.pre, zone), " or ", absl::FormatTime("%Ez", info.post, zone));
  }
  return Period{info.pre + fraction, info.pre + fraction};
}

}  // namespace

DateOrder OrderShownBy(const WrittenDate& date, int start_year) {
  if (!date.order_open || (date.day > 12) == (date.month > 12)) return DateOrder::kUnknown;
  if (date.month > 12) return DateOrder::kMonthFirst;
  // 26/01/27 may also begin with its year.
  const bool year_first = date.year <= 31 && 2000 + date.day >= start_year;
  return year_first ? DateOrder::kUnknown : DateOrder::kDayFirst;
}

absl::StatusOr<Period> ResolveDate(WrittenDate date, DateOrder order, absl::TimeZone zone,
                                   int start_year) {
  if (date.order_open) {
    if (order == DateOrder::kUnknown) order = OrderShownBy(date, start_year);
    if (order == DateOrder::kMonthFirst) std::swap(date.day, date.month);
    const bool either_way = date.day == date.month && date.year >= 100;
    if (order == DateOrder::kUnknown && !either_way && date.month <= 12) {
      return Invalid("is ambiguous: pass --date-order dmy if the day comes first, or ",
                     "--date-order mdy if the month does",
                     date.year < 100 ? "; a year that comes first needs four digits" : "");
    }
  }
  date.year = FullYear(date.year, start_year);
  WHENABOUTS_ASSIGN(const absl::CivilDay first, FirstDay(date));
  if (date.weekday && *date.weekday != absl::GetWeekday(first)) {
    return Invalid("names the wrong day of the week for ", absl::FormatCivilTime(first));
  }
  zone = date.zone.value_or(zone);
  if (date.clock) return ResolveTimestamp(first, *date.clock, date.offset.value_or(zone));
  return Period{absl::FromCivil(first, zone), absl::FromCivil(DayAfter(first, date.span), zone)};
}

}  // namespace whenabouts::logs
