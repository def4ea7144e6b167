#include "core/evidence/calendar.h"

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"
#include "core/evidence/time/date.h"
#include "core/evidence/time/time_reader.h"
#include "core/evidence/time/window_text.h"
#include "core/evidence/time/zone.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

constexpr std::string_view kFirstRow = "first";

struct UnitFacts {
  std::string_view name;
  std::int64_t seconds;
};

// In the order of TimeUnit.
constexpr std::array<UnitFacts, 7> kUnits = {{{"second", 1},
                                              {"minute", 60},
                                              {"hour", 3'600},
                                              {"day", 86'400},
                                              {"week", 604'800},
                                              {"month", 2'629'746},
                                              {"year", 31'556'952}}};

absl::StatusOr<Window> ReadAlone(const logs::WrittenWindow& window, const TimeOptions& options) {
  logs::TimeReader reader(options, logs::TimeSource{});
  reader.Survey(window, [] { return "in the same window"; });
  logs::WindowForm form;
  return reader.Read(window, std::nullopt, form);
}

}  // namespace

absl::StatusOr<TimeUnit> ParseTimeUnit(std::string_view text) {
  std::string name = FoldCase(Tidy(text));
  if (name.ends_with('s')) name.pop_back();
  for (std::size_t i = 0; i < kUnits.size(); ++i) {
    if (name == kUnits[i].name) return static_cast<TimeUnit>(i);
  }
  return logs::Invalid(Quoted(text),
                       " is not a time unit; use second, minute, hour, day, week, month or year");
}

std::string_view TimeUnitName(TimeUnit unit) { return kUnits[static_cast<std::size_t>(unit)].name; }

absl::Duration LengthOf(TimeUnit unit) {
  return absl::Seconds(kUnits[static_cast<std::size_t>(unit)].seconds);
}

absl::StatusOr<DateOrder> ParseDateOrder(std::string_view text) {
  const std::string name = FoldCase(Tidy(text));
  if (name.empty()) return DateOrder::kUnknown;
  if (name == "dmy") return DateOrder::kDayFirst;
  if (name == "mdy") return DateOrder::kMonthFirst;
  return logs::Invalid(Quoted(text), " is not a date order; use dmy or mdy");
}

absl::StatusOr<Calendar> Calendar::Create(std::string_view start, TimeUnit unit, DateOrder order) {
  if (IsFirst(start)) return Unanchored(Tidy(start).substr(kFirstRow.size()), unit);
  const auto refuse = [&](const absl::Status& cause) {
    return logs::Invalid(
        "the start ", Quoted(start), " ",
        absl::IsNotFound(cause)
            ? "is not a date; write it as 2026-01-01, or 'first' for each asset's first row"
            : cause.message());
  };
  const absl::StatusOr<logs::WrittenDate> date = logs::ParseDate(Tidy(start));
  if (!date.ok()) return refuse(date.status());
  const absl::TimeZone zone = date->zone.value_or(absl::UTCTimeZone());
  // Years of two digits then run from 1970 to 2069.
  const absl::StatusOr<logs::Period> period =
      logs::ResolveDate(*date, order, zone, /*start_year=*/2020);
  if (!period.ok()) return refuse(period.status());
  return Calendar(period->begin, zone, unit, /*anchored=*/true);
}

absl::StatusOr<Calendar> Calendar::Unanchored(std::string_view zone, TimeUnit unit) {
  const std::string name = Tidy(zone);
  WHENABOUTS_ASSIGN(const absl::TimeZone local, logs::ParseZone(name.empty() ? "UTC" : name));
  const absl::Time origin = absl::FromCivil(absl::CivilYear(1600), absl::UTCTimeZone());
  return Calendar(origin, local, unit, /*anchored=*/false);
}

bool Calendar::IsFirst(std::string_view start) {
  const std::string text = FoldCase(Tidy(start));
  return text.substr(0, text.find(' ')) == kFirstRow;
}

double Calendar::ModelTime(absl::Time instant) const {
  if (anchored_) return absl::FDivDuration(instant - start_, LengthOf(unit_));
  // Over centuries, FDivDuration rounds even whole seconds.
  absl::Duration fraction;
  const std::int64_t seconds = absl::IDivDuration(instant - start_, absl::Seconds(1), &fraction);
  return (static_cast<double>(seconds) + absl::ToDoubleSeconds(fraction)) /
         absl::ToDoubleSeconds(LengthOf(unit_));
}

std::string Calendar::Format(double model_time) const {
  const double milliseconds = model_time * absl::ToDoubleMilliseconds(LengthOf(unit_));
  if (!(std::abs(milliseconds) < 1e15)) return "";
  const absl::Time instant = start_ + absl::Milliseconds(std::llround(milliseconds));
  // RFC 3339 cannot write the offsets of old local mean times, which have seconds.
  // An unanchored calendar reads them without those.
  const int offset = zone_.At(instant).offset;
  const absl::TimeZone zone =
      offset % 60 == 0 ? zone_ : absl::FixedTimeZone(anchored_ ? 0 : offset - offset % 60);
  const absl::TimeZone::CivilInfo local = zone.At(instant);
  if (local.cs.year() < 1 || local.cs.year() > 9999) return "";
  return absl::FormatTime(local.offset == 0 ? "%E4Y-%m-%dT%H:%M:%E*SZ" : "%E4Y-%m-%dT%H:%M:%E*S%Ez",
                          instant, zone);
}

absl::StatusOr<Window> ParseWindow(std::string_view text, const TimeOptions& options) {
  if (text.size() > logs::kMaxCellBytes) {
    return logs::Invalid(Quoted(text), " is longer than the limit of ", logs::kMaxCellBytes,
                         " bytes");
  }
  const std::string tidy = Tidy(text);
  WHENABOUTS_ASSIGN(const logs::WrittenWindow window, logs::ParseWrittenWindow(tidy));
  return ReadAlone(window, options);
}

absl::StatusOr<Window> ParseWindow(std::string_view from, std::string_view to,
                                   const TimeOptions& options) {
  const std::string tidy_from = Tidy(from);
  const std::string tidy_to = Tidy(to);
  WHENABOUTS_ASSIGN(const logs::WrittenTime first, logs::ParseWrittenTime(tidy_from));
  WHENABOUTS_ASSIGN(const logs::WrittenTime last, logs::ParseWrittenTime(tidy_to));
  return ReadAlone({{first, last}}, options);
}

absl::StatusOr<double> ParseTime(std::string_view text, const TimeOptions& options) {
  WHENABOUTS_ASSIGN(const Window window, ParseWindow(text, text, options));
  return window.back().to;
}

std::string WarningAboutTime(std::string_view text, const TimeOptions& options) {
  const std::optional<logs::WrittenNumber> number = logs::ParseWrittenNumber(Tidy(text));
  const absl::StatusOr<double> time = ParseTime(text, options);
  if (!number || !time.ok() || (options.calendar && !options.calendar->anchored())) return "";
  if (*time != number->value && options.calendar) {
    return absl::StrCat(Quoted(text), " is read as a date, so the answer is for ",
                        options.calendar->Format(*time), "; write a date as 2026-03-05, or leave ",
                        "out --start if it is a model time");
  }
  const std::string other = logs::DateLookalike(*time, options.calendar);
  if (other.empty()) return "";
  return absl::StrCat(Quoted(text), " is read as a model time, but could be ", other,
                      "; write a date as 2026-03-05",
                      options.calendar ? "" : ", with --start and --time-unit");
}

}  // namespace whenabouts
