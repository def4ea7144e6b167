#include "core/evidence/time/window_text.h"

#include <algorithm>
#include <cstddef>
#include <string>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/time/clock_text.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

// Such as "Mar-26", which is how a spreadsheet saves a month, or in other places a day.
bool IsMonthAndTwoDigits(std::string_view text) {
  const std::size_t digits = text.find_first_of("0123456789");
  return digits != std::string_view::npos && digits + 2 == text.size() &&
         ParseDate(std::string(text).insert(digits, "20")).ok();
}

absl::StatusOr<WrittenInterval> ParseInterval(std::string_view text) {
  if (text.find("...") != std::string_view::npos) {
    return Invalid(Quoted(text), " is not a range; write two points between its ends: 1..2");
  }
  for (const std::string_view separator : {"..", " to ", " - ", "–"}) {
    const std::size_t at = text.find(separator);
    if (at == std::string_view::npos) continue;
    const std::string_view first = Trim(text.substr(0, at));
    const std::string_view last = Trim(text.substr(at + separator.size()));
    if (first.empty() || last.empty()) return Invalid("the range ", Quoted(text), " lacks an end");
    WHENABOUTS_ASSIGN(const WrittenTime from, ParseWrittenTime(first));
    WHENABOUTS_ASSIGN(const WrittenTime to, ParseWrittenTime(last));
    return WrittenInterval{from, to};
  }
  WHENABOUTS_ASSIGN(const WrittenTime time, ParseWrittenTime(text));
  return WrittenInterval{time, time};
}

}  // namespace

absl::StatusOr<WrittenTime> ParseWrittenTime(std::string_view text) {
  if (text.empty()) return Invalid("a time is missing");
  if (const std::optional<WrittenNumber> number = ParseWrittenNumber(text)) {
    return WrittenTime{text, *number};
  }
  if (text.size() == 3 && FoldCase(text) == "now") return WrittenTime{text, Now{}};
  const absl::StatusOr<WrittenDate> date = ParseDate(text);
  if (date.ok()) return WrittenTime{text, *date};
  if (!absl::IsNotFound(date.status())) return Invalid(Quoted(text), " ", date.status().message());
  if (IsMonthAndTwoDigits(text)) {
    return Invalid(Quoted(text), " is not a time, since it could end in a year or in a day; write ",
                   "the year in full, as in 2026-03 or Mar 2026");
  }
  if (StartsWithClock(text)) return Invalid(Quoted(text), " is a time of day; put its date first");
  return Invalid(
      Quoted(text),
      " is not a time; write a number such as 1.5, a range such as 1..2, or a date such as ",
      "2026-03-05, 2026-03, 2026-W10 or 2026-03-05T14:30Z");
}

absl::StatusOr<WrittenWindow> ParseWrittenWindow(std::string_view text) {
  WrittenWindow window;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find('|', begin), text.size());
    WHENABOUTS_ASSIGN(const WrittenInterval interval,
                      ParseInterval(Trim(text.substr(begin, end - begin))));
    window.push_back(interval);
    begin = end + 1;
  }
  return window;
}

}  // namespace whenabouts::logs
