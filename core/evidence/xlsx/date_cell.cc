#include "core/evidence/xlsx/date_cell.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {
namespace {

std::string ClockAsText(absl::Duration clock) {
  return absl::FormatTime("%H:%M:%E*S", absl::UnixEpoch() + clock, absl::UTCTimeZone());
}

}  // namespace

// ECMA-376 part 1, 18.8.30. The ranges from 27 and from 50 are East Asian, that from 71 is Thai.
Shown ShownByBuiltInFormat(std::size_t id) {
  const auto within = [id](std::size_t first, std::size_t last) {
    return id >= first && id <= last;
  };
  if (id == 17 || id == 74) return Shown::kMonth;
  // A year and a month in Simplified Chinese or in Japanese, and a day or a clock elsewhere.
  for (const std::size_t each : {27, 34, 36, 50, 52, 55, 57}) {
    if (id == each) return Shown::kDayOrMonth;
  }
  if (id == 22 || id == 77) return Shown::kTimestamp;
  if (within(45, 47) || within(78, 80)) return Shown::kDuration;
  if (within(18, 21) || within(32, 33) || within(75, 76)) return Shown::kClock;
  const bool day = within(14, 16) || within(27, 36) || within(50, 58) || within(71, 73) || id == 81;
  return day ? Shown::kDay : Shown::kNumber;
}

Shown ShownByFormatCode(std::string_view code) {
  std::string letters;
  for (std::size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    const char c = code[i];
    if (c == '\\' || c == '_' || c == '*') {
      ++i;
    } else if (c == '"' || c == '[') {
      const std::size_t end = std::min(code.find(c == '"' ? '"' : ']', i + 1), code.size());
      const std::string inside = FoldCase(code.substr(i + 1, end - i - 1));
      if (c == '[' && !inside.empty() && inside.find_first_not_of("hms") == std::string::npos) {
        return Shown::kDuration;
      }
      i = end;
    } else {
      letters += absl::ascii_tolower(c);
    }
  }
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("hs")) return has("yd") ? Shown::kTimestamp : has("h") ? Shown::kClock : Shown::kDuration;
  if (has("d")) return Shown::kDay;
  if (has("m")) return Shown::kMonth;
  return has("y") ? Shown::kYear : Shown::kNumber;
}

std::optional<std::string> SerialAsText(double serial, Shown shown, DateSystem system) {
  if (shown == Shown::kDuration || shown == Shown::kNumber) return std::nullopt;
  if (shown == Shown::kClock && serial >= 0 && serial <= 1) {
    const absl::Duration clock = absl::Milliseconds(std::llround(serial * 86'400'000));
    return clock == absl::Hours(24) ? "24:00" : ClockAsText(clock);
  }
  const std::optional<WrittenDate> date = DateOfSerial(serial, system);
  if (!date) return std::nullopt;
  // The number 2026, formatted as a year, shows 1905.
  constexpr int kEarliestYear = 1910;
  if (shown == Shown::kYear) {
    return date->year < kEarliestYear ? std::nullopt : std::optional(std::to_string(date->year));
  }
  std::string day = absl::StrFormat("%04d-%02d-%02d", date->year, date->month, date->day);
  if (shown == Shown::kMonth) return day;
  if (date->clock || shown == Shown::kTimestamp || shown == Shown::kClock) {
    return day + "T" + ClockAsText(date->clock.value_or(absl::ZeroDuration()));
  }
  return day;
}

std::string IsoCellAsText(std::string_view text, Shown shown) {
  if (shown == Shown::kYear) return std::string(text.substr(0, text.find('-')));
  const std::size_t clock = std::min(text.find('T'), text.size());
  const bool midnight = text.find_first_not_of("T0:.Z", clock) == std::string_view::npos;
  const bool day = midnight && (shown == Shown::kDay || shown == Shown::kDayOrMonth);
  return std::string(day || shown == Shown::kMonth ? text.substr(0, clock) : text);
}

}  // namespace whenabouts::logs
