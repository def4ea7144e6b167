#pragma once

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"
#include "absl/time/time.h"
#include "core/evidence/calendar.h"

// Dates, from text to instants. The types are plain values and the functions are thread-safe.
// Error messages continue a sentence that begins with the date's text.
namespace whenabouts::logs {

// A date as someone wrote it. It need not exist.
struct WrittenDate {
  enum class Span { kDay, kWeek, kMonth, kQuarter, kYear };

  Span span = Span::kDay;
  int year = 0;             // Below 100 if it was written with two digits.
  int month = 1;            // For a quarter, its first month.
  int day = 1;              // Of the month or, with `week`, of the week: Monday is 1.
  std::optional<int> week;  // As ISO 8601 counts them.
  bool order_open = false;  // As in 03/04/2026: `day` is the first number, and may be the month.
  std::optional<absl::Weekday> weekday;
  std::optional<absl::Duration> clock;  // Makes it a point.
  std::optional<absl::TimeZone> zone;
  std::optional<absl::TimeZone> offset;  // If it is written beside the name of `zone`.
};

// `text` must be tidy. NOT_FOUND means that it does not have the shape of a date at all.
absl::StatusOr<WrittenDate> ParseDate(std::string_view text);

// The order of day and month that this date proves, given that it is not before `start_year`.
DateOrder OrderShownBy(const WrittenDate& date, int start_year);

struct Period {
  absl::Time begin;
  absl::Time end;  // The first instant of the next period, so that the two touch.
};

// `zone` applies if the date has none. A year of two digits lies within 50 of `start_year`.
absl::StatusOr<Period> ResolveDate(WrittenDate date, DateOrder order, absl::TimeZone zone,
                                   int start_year);

}  // namespace whenabouts::logs
