#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/evidence/time/date_code.h"

// A workbook stores a date as a number, which only its format tells apart. All is thread-safe.
namespace whenabouts::logs {

// What a number format shows. Some built-in ones show a day or a month, by the reader's language.
enum class Shown : char {
  kNumber,
  kYear,
  kMonth,
  kDayOrMonth,
  kDay,
  kTimestamp,
  kClock,
  kDuration
};

Shown ShownByBuiltInFormat(std::size_t id);
Shown ShownByFormatCode(std::string_view code);

// The cell as ISO 8601 text: the year or instant that it shows, the day that a month or a day
// holds, or an instant if a day holds a time too. Nothing if it is neither a date nor a time of
// day.
std::optional<std::string> SerialAsText(double serial, Shown shown, DateSystem system);

// The same for a cell that stores ISO 8601 text, where a day still has a midnight attached.
std::string IsoCellAsText(std::string_view text, Shown shown);

}  // namespace whenabouts::logs
