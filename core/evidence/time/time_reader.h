#pragma once

#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/evidence/calendar.h"
#include "core/evidence/observation.h"
#include "core/evidence/time/date_code.h"
#include "core/evidence/time/window_text.h"

namespace whenabouts::logs {

// What the source of some times says about how to read them.
struct TimeSource {
  // In a log, numbers may stand for dates, and "now" has no lasting meaning.
  bool log = false;
  // Semicolons between cells suggest decimal commas.
  bool semicolons = false;
  DateSystem date_system = DateSystem::k1900;
  bool whole_days = false;  // A timestamp at midnight stands for that day.
};

// How a window was written, where that leaves room for doubt.
struct WindowForm {
  bool has_date = false;
  bool has_midnight = false;  // That is read as an instant.
  bool has_other_clock = false;
  std::optional<double> model_time;   // A number other than 0 that is read as one.
  std::optional<absl::CivilDay> day;  // If it is written as one day, or as that day's midnight.
  // A number that is read as a date for want of a start, though it may count hours.
  std::optional<double> doubtful_date;
};

// Turns written times into model times. One time often leaves open what the others in its log
// settle: the order of day and month, the decimal mark, and whether numbers are dates. So Survey
// all windows first, then Read each. What is still open then is an error, never a guess.
// Thread-compatible.
class TimeReader {
 public:
  TimeReader(const TimeOptions& options, TimeSource source);

  // `place` is called only if the window settles something.
  void Survey(const WrittenWindow& window, absl::FunctionRef<std::string()> place);

  // The result has passed CheckWindow. `zone` replaces the calendar's for dates that name none.
  absl::StatusOr<Window> Read(const WrittenWindow& window, std::optional<absl::TimeZone> zone,
                              WindowForm& form) const;

  // Such as "days come first, as '13/02/2026' (log, row 3) shows". Empty unless a date settled it.
  std::string DescribeOrder() const;

  // The first time like "1.234" between semicolons, with its place, if nothing shows what its point
  // means. Read takes it for a decimal point, until told otherwise.
  std::optional<std::string> AmbiguousPoint() const;
  void TakePointsForThousands();

 private:
  struct Reading {
    TimeInterval interval;
    bool from_date = false;
    bool from_number = false;
    bool from_midnight = false;
    std::optional<absl::CivilDay> day;
    std::optional<double> doubtful_date;
  };

  void SurveyNumber(const WrittenTime& time, const WrittenNumber& number,
                    absl::FunctionRef<std::string()> place);
  std::optional<DateCode> PlausibleDateCode(double number) const;
  bool IsUnanchored() const { return options_.calendar && !options_.calendar->anchored(); }
  double Years(double model_time) const;

  // Their messages continue a sentence that begins with the time's text.
  absl::StatusOr<Reading> ReadTime(const WrittenTime& time,
                                   std::optional<absl::TimeZone> zone) const;
  absl::StatusOr<double> ValueOf(const WrittenNumber& number) const;
  absl::StatusOr<std::optional<WrittenDate>> DateOf(double number) const;
  absl::StatusOr<Reading> ReadUnanchored(double number, std::optional<absl::TimeZone> zone) const;
  absl::Status CheckDayOrMidnight(const DateCode& code) const;
  absl::StatusOr<Reading> ReadDate(WrittenDate date, std::optional<absl::TimeZone> zone) const;

  TimeOptions options_;
  TimeSource source_;
  int start_year_ = 0;

  // Each string describes the first time that showed something, and is empty until one has.
  DateOrder order_;
  std::string order_shown_by_;
  char decimal_mark_ = 0;
  std::string mark_shown_by_;
  std::string ambiguous_point_;
  std::string certain_date_code_;
  std::string serial_with_clock_;
  bool has_grouping_ = false;
  bool has_dates_ = false;
  bool has_model_times_ = false;  // Numbers, other than 0, that cannot be dates.
  bool only_month_lookalikes_ = true;
  bool only_year_lookalikes_ = true;
};

}  // namespace whenabouts::logs
