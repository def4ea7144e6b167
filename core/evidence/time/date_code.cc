#include "core/evidence/time/date_code.h"

#include <cmath>
#include <cstdint>
#include <utility>

#include "core/evidence/time/scanner.h"

namespace whenabouts::logs {
namespace {

constexpr std::int64_t kMillisecondsPerDay = 86'400'000;

WrittenDate DateAfter(absl::CivilDay epoch, std::int64_t milliseconds) {
  const absl::CivilDay day = epoch + milliseconds / kMillisecondsPerDay;
  return {.year = static_cast<int>(day.year()),
          .month = day.month(),
          .day = day.day(),
          .clock = absl::Milliseconds(milliseconds % kMillisecondsPerDay)};
}

bool IsRecent(int year) { return year >= 1950 && year < 2100; }

std::optional<WrittenDate> DateOfDigits(double number) {
  if (!(number >= 1e7 && number < 1e8) || number != std::floor(number)) return std::nullopt;
  const int digits = static_cast<int>(number);
  const WrittenDate date{.year = digits / 10000, .month = digits / 100 % 100, .day = digits % 100};
  if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > 31) return std::nullopt;
  return date;
}

std::optional<WrittenDate> DateOfUnixTime(double number) {
  const double milliseconds = number < 1e12 ? number * 1000 : number;
  if (!(milliseconds >= 1e12 && milliseconds < 1e13)) return std::nullopt;
  WrittenDate date = DateAfter(absl::CivilDay(1970, 1, 1), std::llround(milliseconds));
  date.zone = absl::UTCTimeZone();
  return date;
}

}  // namespace

std::optional<WrittenDate> DateOfSerial(double serial, DateSystem system) {
  // The 1900 system counts a 29 February 1900 as day 60, which shifts its epoch by a day.
  if (system == DateSystem::k1904) serial += 1462;
  if (!(serial >= 61 && serial < 2'958'466)) return std::nullopt;
  WrittenDate date =
      DateAfter(absl::CivilDay(1899, 12, 30), std::llround(serial * kMillisecondsPerDay));
  if (date.clock == absl::ZeroDuration()) date.clock.reset();
  return date;
}

std::optional<DateCode> AsDateCode(double number, DateSystem system) {
  for (const auto& [kind, date] : {std::pair(DateCode::Kind::kSerial, DateOfSerial(number, system)),
                                   std::pair(DateCode::Kind::kDigits, DateOfDigits(number)),
                                   std::pair(DateCode::Kind::kUnix, DateOfUnixTime(number))}) {
    if (date && IsRecent(date->year)) return DateCode{kind, *date};
  }
  return std::nullopt;
}

std::optional<int> AsBareYear(double number) {
  if (!(number >= 1600 && number < 2100) || number != std::floor(number)) return std::nullopt;
  return static_cast<int>(number);
}

std::string DateLookalike(double number, const std::optional<Calendar>& calendar) {
  // Dates lie near the start, or without one, in this century. A negative time is refused anyway.
  constexpr int kYearsAhead = 50;
  const int start =
      calendar ? static_cast<int>(absl::ToCivilYear(calendar->start(), calendar->zone()).year())
               : 2000;
  const auto is_near = [&](int year) { return year >= start - 1 && year <= start + kYearsAhead; };
  if (const auto code = AsDateCode(number, DateSystem::k1900); code && is_near(code->date.year)) {
    const WrittenDate& date = code->date;
    return "the date " + absl::FormatCivilTime(absl::CivilDay(date.year, date.month, date.day));
  }
  if (!(number > 0 && number < 1e8)) return "";
  if (is_near(static_cast<int>(number))) return "a year";
  if (number != std::floor(number)) return "";
  const int digits = static_cast<int>(number);
  const auto is_month = [](int month) { return month >= 1 && month <= 12; };
  const auto is_day = [](int day) { return day >= 1 && day <= 31; };
  if ((is_near(digits / 100) && is_month(digits % 100)) ||
      (is_near(digits % 10000) && is_month(digits / 10000))) {
    return "a month with its year";
  }
  if (is_near(digits % 10000) && is_day(digits / 10000 % 100) && is_day(digits / 1000000)) {
    return "a date without its separators";
  }
  // Years of two digits fit too many counts of hours, unless a calendar narrows them.
  if (!calendar || LengthOf(calendar->unit()) < LengthOf(TimeUnit::kWeek)) return "";
  const auto is_short_year = [&](int year) {
    return year < 100 && (is_near(1900 + year) || is_near(2000 + year));
  };
  const int high = digits / 100;
  const int low = digits % 100;
  if ((is_month(high) && is_short_year(low)) ||
      (high >= 10 && is_short_year(high) && is_month(low))) {
    return "a month with its year";
  }
  return digits > 10000 && is_day(high % 100) ? "a date without its separators" : "";
}

bool ResemblesMonth(std::string_view text) {
  Scanner scanner(text);
  std::string_view month = scanner.TakeDigits();
  if (!scanner.Take(".")) return false;
  std::string_view year = scanner.TakeDigits();
  if (month.size() == 4) std::swap(month, year);
  return scanner.done() && year.size() == 4 && month.size() == 2 && IsRecent(DigitsValue(year)) &&
         DigitsValue(month) >= 1 && DigitsValue(month) <= 12;
}

}  // namespace whenabouts::logs
