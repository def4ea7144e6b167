#include <algorithm>
#include <array>
#include <cstddef>
#include <string>

#include "core/evidence/errors.h"
#include "core/evidence/time/clock_text.h"
#include "core/evidence/time/date.h"
#include "core/evidence/time/scanner.h"
#include "core/evidence/time/zone.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {
namespace {

using Span = WrittenDate::Span;

// In English, German, Dutch, French and Spanish, each after a space.
constexpr std::array<std::string_view, 12> kMonths = {" january januari jänner janvier enero",
                                                      " february februari février febrero",
                                                      " march märz mrz maart mrt mars marzo",
                                                      " april avril abril",
                                                      " may mai mei mayo",
                                                      " june juni juin junio",
                                                      " july juli juillet julio",
                                                      " augustus août agosto",
                                                      " september septembre septiembre",
                                                      " october oktober octobre octubre",
                                                      " november novembre noviembre",
                                                      " december dezember décembre diciembre"};
constexpr std::array<std::string_view, 7> kWeekdays = {
    " monday", " tuesday", " wednesday", " thursday", " friday", " saturday", " sunday"};

// Takes a word of three letters or more that begins a name in just one entry, and gives its index.
template <std::size_t kCount>
std::optional<int> TakeName(Scanner& scanner, const std::array<std::string_view, kCount>& names) {
  Scanner ahead = scanner;
  const std::string_view word = ahead.TakeWord();
  if (word.size() < 3) return std::nullopt;
  const std::string key = ' ' + FoldCase(word);
  std::optional<int> found;
  for (std::size_t i = 0; i < kCount; ++i) {
    if (names[i].find(key) == std::string_view::npos) continue;
    if (found) return std::nullopt;
    found = static_cast<int>(i);
  }
  if (found) scanner = ahead;
  return found;
}

// A year, a month or a day.
struct Field {
  int value = 0;
  char shape = 0;  // 'Y' has four digits, 'n' one or two, and 'M' is a month's name.
  std::size_t digits = 0;
  std::string_view separator;  // Before it, without spaces.
};

std::optional<Field> TakeField(Scanner& scanner) {
  Scanner ahead = scanner;
  Field field;
  ahead.SkipSpaces();
  ahead.Take("de ");  // As in "5 de marzo de 2026".
  field.separator = ahead.TakeAnyOf("-/.,");
  ahead.SkipSpaces();
  if (field.separator.size() > 1 || StartsWithClock(ahead.rest())) return std::nullopt;
  if (const std::optional<int> month = TakeName(ahead, kMonths)) {
    field.value = *month + 1;
    field.shape = 'M';
  } else {
    const std::string_view digits = ahead.TakeDigits();
    field.digits = digits.size();
    if (digits.empty() || digits.size() == 3 || digits.size() > 4) return std::nullopt;
    field.value = DigitsValue(digits);
    field.shape = digits.size() == 4 ? 'Y' : 'n';
    if (field.shape == 'Y' && field.value < 1000) return std::nullopt;
    for (const std::string_view ordinal : {"st", "nd", "rd", "th"}) {
      if (ahead.Take(ordinal)) break;
    }
  }
  scanner = ahead;
  return field;
}

// Takes a day or a month that is written as two or three fields.
std::optional<WrittenDate> TakeFields(Scanner& scanner) {
  std::array<Field, 3> fields;
  std::string shape;
  for (Field& field : fields) {
    const std::optional<Field> taken = TakeField(scanner);
    if (!taken) break;
    field = *taken;
    shape += field.shape;
  }
  const auto& [a, b, c] = fields;
  if (!a.separator.empty()) return std::nullopt;
  // Numbers need one separator throughout, or "10/12-14" and "2026-03 10" would pass for dates.
  if (shape.find('M') == std::string::npos && (b.separator.empty() || b.separator == "," ||
                                               (shape.size() == 3 && b.separator != c.separator))) {
    return std::nullopt;
  }
  if (c.separator == ".") scanner.Take(".");  // As in "2026. 03. 05.".
  const auto day = [](const Field& y, const Field& m, const Field& d, bool order_open = false) {
    return WrittenDate{.year = y.value, .month = m.value, .day = d.value, .order_open = order_open};
  };
  if (shape == "Ynn" || shape == "YMn") return day(a, b, c);
  if (shape == "nMY" || (shape == "nMn" && c.digits == 2)) return day(c, b, a);
  if (shape == "MnY") return day(c, a, b);
  if (shape == "nnY" || (shape == "nnn" && c.digits == 2)) return day(c, b, a, true);
  if (shape == "Yn" || shape == "YM") return WrittenDate{Span::kMonth, a.value, b.value};
  if (shape == "nY" || shape == "MY") return WrittenDate{Span::kMonth, b.value, a.value};
  return std::nullopt;
}

// Takes "2026-W10", "2026-W10-3", "2026-Q1" or "20260305".
std::optional<WrittenDate> TakeCodedDate(Scanner& scanner) {
  Scanner ahead = scanner;
  const std::string_view digits = ahead.TakeDigits();
  if ((digits.size() != 4 && digits.size() != 8) || digits.front() == '0') return std::nullopt;
  WrittenDate date{.year = DigitsValue(digits.substr(0, 4))};
  if (digits.size() == 8) {
    date.month = DigitsValue(digits.substr(4, 2));
    date.day = DigitsValue(digits.substr(6));
  } else {
    ahead.TakeAnyOf("- ");
    const std::string letter = FoldCase(ahead.TakeWord());
    const std::string_view number = ahead.TakeDigits();
    if (number.empty() || number.size() > 2) return std::nullopt;
    if (letter == "q") {
      date.span = Span::kQuarter;
      date.month = DigitsValue(number) * 3 - 2;
    } else if (letter != "w") {
      return std::nullopt;
    } else if (date.week = DigitsValue(number); ahead.Take("-")) {
      const std::string_view day = ahead.TakeDigits();
      if (day.size() != 1) return std::nullopt;
      date.day = DigitsValue(day);
    } else {
      date.span = Span::kWeek;
    }
  }
  scanner = ahead;
  return date;
}

// "09:00-11:00" and "22:00-02:00" end in a UTC offset to a program, and in a second time to people.
bool ReadsAsTwoClocks(absl::Duration clock, absl::TimeZone zone) {
  const absl::Duration second = absl::Seconds(-zone.At(absl::UnixEpoch()).offset);
  return second > clock || clock - second >= absl::Hours(12);
}

absl::Status TakeClockAndZone(Scanner& scanner, WrittenDate& date) {
  Scanner ahead = scanner;
  const bool iso = ahead.Take("T") || ahead.Take("t");
  if (!iso) {
    ahead.TakeAnyOf(", ");
    ahead.Take("at ");
  }
  const std::string_view from_clock = ahead.rest();
  if (date.span == Span::kDay) date.clock = TakeClock(ahead, /*compact=*/iso);
  if (date.clock) scanner = ahead;
  const bool spaced = scanner.SkipSpaces();
  const std::string_view rest = scanner.rest();
  if (rest.empty()) return absl::OkStatus();
  // After a bare date, the "-09" of "2026-01-05-09" is likelier a last day than an offset.
  const bool offset = rest.starts_with('+') || (rest.starts_with('-') && (spaced || date.clock));
  if (offset && !date.clock && rest.find(':') == std::string_view::npos) {
    return absl::NotFoundError("");
  }
  if (!offset && !absl::ascii_isalpha(rest.front()) && rest.front() != '[') {
    return absl::NotFoundError("");
  }
  const absl::StatusOr<absl::TimeZone> zone = ParseZone(rest);
  if (!zone.ok()) return At("cannot be read", zone.status());
  const std::string_view clock = from_clock.substr(0, from_clock.size() - rest.size());
  if (date.clock && !iso && rest.starts_with('-') && std::ranges::count(clock, ':') < 2 &&
      !rest.ends_with(']') && ReadsAsTwoClocks(*date.clock, *zone)) {
    return Invalid("could end in a second time or in a zone. Write a range as two timestamps ",
                   "with '..' between them, or a timestamp with 'T' before its time");
  }
  date.zone = *zone;
  date.offset = OffsetBeforeName(rest);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<WrittenDate> ParseDate(std::string_view text) {
  Scanner scanner(text);
  const std::optional<int> weekday = TakeName(scanner, kWeekdays);
  if (weekday) scanner.TakeAnyOf("., ");
  std::optional<WrittenDate> date = TakeCodedDate(scanner);
  if (!date) date = TakeFields(scanner);
  if (!date || (weekday && date->span != Span::kDay)) return absl::NotFoundError("");
  if (weekday) date->weekday = static_cast<absl::Weekday>(*weekday);
  if (absl::Status status = TakeClockAndZone(scanner, *date); !status.ok()) return status;
  return *date;
}

}  // namespace whenabouts::logs
