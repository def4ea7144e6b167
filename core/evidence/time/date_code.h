#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/time/civil_time.h"
#include "core/evidence/time/date.h"

// Numbers that stand for dates. All functions are thread-safe.
namespace whenabouts::logs {

// Where a spreadsheet's serial numbers count from.
enum class DateSystem { k1900, k1904 };

// The day of a serial number and, unless that is midnight, its time to the millisecond. Nothing
// outside March 1900 to 9999: before that, spreadsheets disagree about the days.
std::optional<WrittenDate> DateOfSerial(double serial, DateSystem system);

struct DateCode {
  enum class Kind { kSerial, kDigits, kUnix };

  Kind kind = Kind::kSerial;
  WrittenDate date;
};

// The date from 1950 to 2099 that a number could be: as a serial number, as the digits of
// 20260305, or from 2001 on as Unix time in seconds or milliseconds. These ranges are disjoint.
std::optional<DateCode> AsDateCode(double number, DateSystem system);

// The year from 1600 to 2099 that a number is, if any.
std::optional<int> AsBareYear(double number);

// What a number might mean if not a model time, such as "the date 2026-03-05" or "a year". Empty if
// nothing is likely.
std::string DateLookalike(double number, const std::optional<Calendar>& calendar);

// Whether a number is written like a month: "03.2026" or "2026.03".
bool ResemblesMonth(std::string_view text);

}  // namespace whenabouts::logs
