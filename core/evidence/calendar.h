#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/evidence/observation.h"

// Calendar time, and times and windows written as text. The types are plain values and the
// functions are thread-safe. Every error is INVALID_ARGUMENT and quotes the text at fault.
namespace whenabouts {

// Units have a fixed length: a day is 86,400 s, a year 365.2425 days and a month a twelfth of that.
enum class TimeUnit { kSecond, kMinute, kHour, kDay, kWeek, kMonth, kYear };

// Reads "second" to "year", also in the plural.
absl::StatusOr<TimeUnit> ParseTimeUnit(std::string_view text);
std::string_view TimeUnitName(TimeUnit unit);
absl::Duration LengthOf(TimeUnit unit);

// How to read 03/04/2026. While the order is unknown, such a date is refused.
enum class DateOrder { kUnknown, kDayFirst, kMonthFirst };

// Reads "dmy" or "mdy". Empty text is kUnknown.
absl::StatusOr<DateOrder> ParseDateOrder(std::string_view text);

// Ties the model's clock to dates.
class Calendar {
 public:
  // Model time 0 is `start`: a timestamp, or the first instant of a day, week or month. Its zone,
  // as in "2026-01-01T00:00+01:00" or "2026-01-01 Europe/Amsterdam", is also the zone of every date
  // that names none. The default is UTC, never the machine's zone. The start "first", which a
  // zone may follow as in "first Europe/Amsterdam", gives an Unanchored calendar.
  static absl::StatusOr<Calendar> Create(std::string_view start, TimeUnit unit,
                                         DateOrder order = DateOrder::kUnknown);

  // For assets whose clocks start at their own first rows. Model time 0 is 1600-01-01T00:00Z, and
  // must stay so, since monitors store model times. It means nothing to a user, so a number is no
  // time here, unless it is a year or stands for a date. An empty `zone` is UTC.
  static absl::StatusOr<Calendar> Unanchored(std::string_view zone, TimeUnit unit);

  // Whether `start` is "first", alone or with more words after it.
  static bool IsFirst(std::string_view start);

  bool anchored() const { return anchored_; }
  absl::Time start() const { return start_; }
  absl::TimeZone zone() const { return zone_; }
  TimeUnit unit() const { return unit_; }

  // Never decreases with `instant`, and is negative before the start.
  double ModelTime(absl::Time instant) const;

  // An RFC 3339 timestamp in the calendar's zone, to the millisecond: "2026-03-05T14:30:00Z".
  // Empty if the time is not finite or lies outside the years 1 to 9999.
  std::string Format(double model_time) const;

 private:
  Calendar(absl::Time start, absl::TimeZone zone, TimeUnit unit, bool anchored)
      : start_(start), zone_(zone), unit_(unit), anchored_(anchored) {}

  absl::Time start_;
  absl::TimeZone zone_;
  TimeUnit unit_;
  bool anchored_;
};

struct TimeOptions {
  std::optional<Calendar> calendar;  // Without one, dates are refused.
  DateOrder date_order = DateOrder::kUnknown;
  std::optional<absl::Time> now;  // What "now" means. Unset: the system clock.
};

// Reads alternatives separated by '|', each a time or a range `a..b`. A time is a number (model
// time), a timestamp or "now", which are points, or a day, week ("2026-W10") or month ("2026-03"),
// which is that whole period. A number such as 20260305 is a date if as a model time it would lie
// more than 500 years ahead.
absl::StatusOr<Window> ParseWindow(std::string_view text, const TimeOptions& options);

// Reads the window from the beginning of the time `from` to the end of the time `to`.
absl::StatusOr<Window> ParseWindow(std::string_view from, std::string_view to,
                                   const TimeOptions& options);

// Reads one time as a point, as for `--at`. A day, week or month stands for its end.
absl::StatusOr<double> ParseTime(std::string_view text, const TimeOptions& options);

// A warning if ParseTime reads as a model time what could be a date, such as "2027". Else empty.
std::string WarningAboutTime(std::string_view text, const TimeOptions& options);

}  // namespace whenabouts
