#include "core/evidence/time/time_reader.h"

#include <array>
#include <cmath>
#include <utility>

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/window.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

// With a calendar, a number that could be a date is one if as a model time it would lie further
// ahead than this. Any other number is a mistake beyond the second figure.
constexpr double kYearsThatMakeADate = 50;
constexpr double kYearsThatMakeAMistake = 500;

void Remember(std::string& first, const WrittenTime& time, absl::FunctionRef<std::string()> place) {
  if (first.empty()) first = absl::StrCat(Quoted(time.text), " (", place(), ")");
}

absl::Status NeedsCalendar() {
  return Invalid("is a date, so the model's clock needs a calendar: pass --start DATE and ",
                 "--time-unit UNIT");
}

}  // namespace

TimeReader::TimeReader(const TimeOptions& options, TimeSource source)
    : options_(options), source_(source), order_(options.date_order) {
  if (options.calendar) {
    start_year_ = static_cast<int>(
        absl::ToCivilYear(options.calendar->start(), options.calendar->zone()).year());
    // Years of two digits then run from 1950 to 2049, and any of them may come first.
    if (IsUnanchored()) start_year_ = 2000;
    if (!options_.now) options_.now = absl::Now();
  }
  if (order_ != DateOrder::kUnknown) order_shown_by_ = "--date-order";
}

void TimeReader::Survey(const WrittenWindow& window, absl::FunctionRef<std::string()> place) {
  for (const WrittenInterval& interval : window) {
    for (const WrittenTime* time : {&interval.from, &interval.to}) {
      if (const auto* number = std::get_if<WrittenNumber>(&time->value)) {
        SurveyNumber(*time, *number, place);
      } else if (const auto* date = std::get_if<WrittenDate>(&time->value)) {
        has_dates_ = true;
        if (order_ == DateOrder::kUnknown) order_ = OrderShownBy(*date, start_year_);
        if (order_ != DateOrder::kUnknown) Remember(order_shown_by_, *time, place);
      }
    }
  }
}

void TimeReader::SurveyNumber(const WrittenTime& time, const WrittenNumber& number,
                              absl::FunctionRef<std::string()> place) {
  has_grouping_ |= number.grouped;
  if (number.as_thousands) {
    if (number.decimal_mark == '.') Remember(ambiguous_point_, time, place);
  } else if (decimal_mark_ == 0 && number.decimal_mark != 0) {
    decimal_mark_ = number.decimal_mark;
    Remember(mark_shown_by_, time, place);
  }
  if (!source_.log || !options_.calendar || number.value == 0) return;
  only_month_lookalikes_ &= ResemblesMonth(time.text);
  // Counts of hours pass 2026 within months, so they are left alone.
  only_year_lookalikes_ &= LengthOf(options_.calendar->unit()) >= LengthOf(TimeUnit::kDay) &&
                           number.decimal_mark == 0 && number.value >= start_year_ - 1 &&
                           number.value <= start_year_ + kYearsThatMakeADate;
  const std::optional<DateCode> code = PlausibleDateCode(number.value);
  if (!code) {
    has_model_times_ |= !IsUnanchored() || !AsBareYear(number.value);
    return;
  }
  if (Years(number.value) > kYearsThatMakeADate) Remember(certain_date_code_, time, place);
  if (code->kind == DateCode::Kind::kSerial && code->date.clock) {
    Remember(serial_with_clock_, time, place);
  }
}

std::optional<std::string> TimeReader::AmbiguousPoint() const {
  if (!source_.semicolons || decimal_mark_ != 0 || ambiguous_point_.empty()) return std::nullopt;
  return ambiguous_point_;
}

std::string TimeReader::DescribeOrder() const {
  if (order_ == options_.date_order) return "";
  return absl::StrCat(order_ == DateOrder::kDayFirst ? "days" : "months", " come first, as ",
                      order_shown_by_, " shows");
}

void TimeReader::TakePointsForThousands() {
  decimal_mark_ = ',';
  has_grouping_ = true;
}

double TimeReader::Years(double model_time) const {
  if (!options_.calendar) return 0;
  return model_time *
         absl::FDivDuration(LengthOf(options_.calendar->unit()), LengthOf(TimeUnit::kYear));
}

std::optional<DateCode> TimeReader::PlausibleDateCode(double number) const {
  const std::optional<DateCode> code = AsDateCode(number, source_.date_system);
  const bool too_early = code && !IsUnanchored() && code->date.year < start_year_ - 1;
  return too_early && Years(number) <= kYearsThatMakeADate ? std::nullopt : code;
}

absl::StatusOr<double> TimeReader::ValueOf(const WrittenNumber& number) const {
  if (number.decimal_mark == 0 || number.decimal_mark == decimal_mark_) return number.value;
  if (!number.as_thousands) {
    return Invalid("has another decimal mark than ", mark_shown_by_, "; use one throughout");
  }
  if (has_grouping_) return *number.as_thousands;
  const bool usual_mark =
      number.decimal_mark == '.' || (source_.semicolons && ambiguous_point_.empty());
  if (decimal_mark_ == 0 && usual_mark) return number.value;
  return Invalid("is ambiguous: write ", FormatModelTime(*number.as_thousands),
                 " if its mark separates thousands, or add a 0 at the end if it is a decimal mark");
}

absl::StatusOr<std::optional<WrittenDate>> TimeReader::DateOf(double number) const {
  if (!options_.calendar || number == 0 || !std::isfinite(number)) return std::nullopt;
  if (!source_.log) {
    // Nobody types a serial number, but 20270101 is no model time that anyone means.
    const std::optional<DateCode> typed = AsDateCode(number, source_.date_system);
    const bool is_date =
        typed && typed->kind != DateCode::Kind::kSerial && Years(number) > kYearsThatMakeAMistake;
    return is_date ? std::optional(typed->date) : std::nullopt;
  }
  if (only_month_lookalikes_) {
    return Invalid("could be a month or a model time. Write a month as 2026-03; for model times, ",
                   "leave out --start");
  }
  if (only_year_lookalikes_) {
    return Invalid("could be a year or a model time. Write a year as 2026-01..2026-12; for model ",
                   "times, leave out --start");
  }
  const std::optional<DateCode> code = PlausibleDateCode(number);
  if (!code) {
    if (!certain_date_code_.empty()) {
      return Invalid("is no date, but ", certain_date_code_, " is; write both as dates");
    }
    if (Years(number) <= kYearsThatMakeAMistake) return std::nullopt;
    return Invalid("lies more than ", kYearsThatMakeAMistake, " years after the start. If it is a ",
                   "date, write it as 2026-03-05; for model times, leave out --start");
  }
  if (certain_date_code_.empty()) {
    if (has_model_times_) return std::nullopt;
    // Only in a log without written dates can the flag have been meant for the numbers.
    if (has_dates_ || options_.date_order == DateOrder::kUnknown) {
      return Invalid(
          "could be a model time or the date ",
          absl::FormatCivilTime(absl::CivilDay(code->date.year, code->date.month, code->date.day)),
          ". For dates, write them as such",
          has_dates_ ? "" : " or pass --date-order with either value",
          "; for model times, leave out --start");
    }
  }
  WHENABOUTS_TRY(CheckDayOrMidnight(*code));
  return code->date;
}

absl::Status TimeReader::CheckDayOrMidnight(const DateCode& code) const {
  if (code.kind == DateCode::Kind::kSerial && !code.date.clock && !serial_with_clock_.empty()) {
    return Invalid("could be a whole day or its midnight, since ", serial_with_clock_,
                   " has a time of day; format the cells as dates and save again");
  }
  return absl::OkStatus();
}

absl::StatusOr<TimeReader::Reading> TimeReader::ReadUnanchored(
    double number, std::optional<absl::TimeZone> zone) const {
  const std::optional<int> year = AsBareYear(number);
  const std::optional<DateCode> code = AsDateCode(number, source_.date_system);
  const bool serial = code && code->kind == DateCode::Kind::kSerial;
  if (!year && (!code || (serial && !source_.log))) {
    return Invalid("is no date, and with --start first there is no date that a number could count ",
                   "from; write a date such as 2026-03-05 or a year, or pass --start DATE");
  }
  if (code) WHENABOUTS_TRY(CheckDayOrMidnight(*code));
  WHENABOUTS_ASSIGN(
      Reading reading,
      ReadDate(code ? code->date : WrittenDate{WrittenDate::Span::kYear, year.value_or(0)}, zone));
  if (serial ? options_.date_order == DateOrder::kUnknown : year && has_model_times_) {
    reading.doubtful_date = number;
  }
  return reading;
}

absl::StatusOr<TimeReader::Reading> TimeReader::ReadDate(WrittenDate date,
                                                         std::optional<absl::TimeZone> zone) const {
  if (!options_.calendar) return NeedsCalendar();
  const Calendar& calendar = *options_.calendar;
  const DateOrder shown = OrderShownBy(date, start_year_);
  if (shown != DateOrder::kUnknown && order_ != DateOrder::kUnknown && shown != order_) {
    return Invalid("has the ", shown == DateOrder::kDayFirst ? "day" : "month",
                   " first, which contradicts ", order_shown_by_);
  }
  const absl::TimeZone local = zone.value_or(calendar.zone());
  WHENABOUTS_ASSIGN(Period period, ResolveDate(date, order_, local, start_year_));
  // An export writes a day as its midnight, and may then convert that to UTC, or just call it so.
  const absl::CivilDay day = absl::ToCivilDay(period.begin, local);
  const bool local_midnight = date.clock && absl::FromCivil(day, local) == period.begin;
  const bool midnight = local_midnight || date.clock == absl::ZeroDuration();
  if (source_.whole_days && local_midnight) {
    period.end = absl::FromCivil(day + 1, local);
  } else if (source_.whole_days && midnight) {
    date.clock.reset();
    if (date.zone == absl::UTCTimeZone()) date.zone.reset();
    WHENABOUTS_ASSIGN(period, ResolveDate(date, order_, local, start_year_));
  }
  const absl::CivilDay written_day = absl::ToCivilDay(period.begin, date.zone.value_or(local));
  if (IsUnanchored()) {
    // Without the seconds of a local mean time's offset, an old date prints as it was typed.
    const absl::TimeZone written = date.offset.value_or(date.zone.value_or(local));
    for (absl::Time* end : {&period.begin, &period.end}) {
      *end += absl::Seconds(written.At(*end).offset % 60);
    }
  }
  TimeInterval interval{calendar.ModelTime(period.begin), calendar.ModelTime(period.end)};
  // Nothing was observed before the clock started, but the first week may well begin earlier.
  if (interval.from < 0 && interval.to > 0) interval.from = 0;
  Reading reading{
      .interval = interval, .from_date = true, .from_midnight = midnight && !source_.whole_days};
  if (date.span == WrittenDate::Span::kDay && (!date.clock || midnight)) {
    reading.day = local_midnight ? day : written_day;
  }
  return reading;
}

absl::StatusOr<TimeReader::Reading> TimeReader::ReadTime(const WrittenTime& time,
                                                         std::optional<absl::TimeZone> zone) const {
  if (const auto* date = std::get_if<WrittenDate>(&time.value)) return ReadDate(*date, zone);
  if (const auto* number = std::get_if<WrittenNumber>(&time.value)) {
    WHENABOUTS_ASSIGN(const double value, ValueOf(*number));
    if (IsUnanchored()) return ReadUnanchored(value, zone);
    WHENABOUTS_ASSIGN(const std::optional<WrittenDate> date, DateOf(value));
    if (date) return ReadDate(*date, zone);
    return Reading{.interval = {value, value}, .from_number = true};
  }
  if (source_.log) return Invalid("would change each time the log is read; write the date");
  if (!options_.calendar || !options_.now) return NeedsCalendar();
  const double now = options_.calendar->ModelTime(*options_.now);
  return Reading{{now, now}};
}

absl::StatusOr<Window> TimeReader::Read(const WrittenWindow& written,
                                        std::optional<absl::TimeZone> zone,
                                        WindowForm& form) const {
  Window window;
  bool dates = false;
  bool numbers = false;
  for (const auto& [from, to] : written) {
    std::array<TimeInterval, 2> ends;
    for (const WrittenTime* time : {&from, &to}) {
      const absl::StatusOr<Reading> reading = ReadTime(*time, zone);
      if (!reading.ok()) return Invalid(Quoted(time->text), " ", reading.status().message());
      ends[time == &from ? 0 : 1] = reading->interval;
      dates |= reading->from_date;
      numbers |= reading->from_number && reading->interval.from != 0;
      form.has_date |= reading->from_date;
      if (written.size() == 1 && from.text == to.text) form.day = reading->day;
      if (reading->doubtful_date) form.doubtful_date = reading->doubtful_date;
      form.has_midnight |= reading->from_midnight;
      form.has_other_clock |= reading->from_date && !reading->from_midnight &&
                              reading->interval.from == reading->interval.to;
      if (reading->from_number && reading->interval.from != 0) {
        form.model_time = reading->interval.from;
      }
      // The 5 in "5..9 Jan 2026" is no model time.
      if (dates && numbers) {
        return Invalid("the window mixes numbers and dates at ", Quoted(time->text),
                       "; write each date in full");
      }
      if (!reading->from_number && reading->interval.from < 0 && options_.calendar) {
        if (IsUnanchored()) return Invalid(Quoted(time->text), " is before 1600; correct it");
        return Invalid(Quoted(time->text), " is before the start of the model's clock, ",
                       options_.calendar->Format(0),
                       "; correct it, or pass an earlier --start, or --start first");
      }
    }
    // From the 6th to the 5th would otherwise pass as the midnight between them.
    const auto& [first, last] = ends;
    if (first.from > last.to || (first.from == last.to && last.from < last.to)) {
      return Invalid("the window is reversed: it begins at ", Quoted(from.text),
                     ", after its end at ", Quoted(to.text));
    }
    window.push_back({first.from, last.to});
  }
  return CheckWindow(std::move(window));
}

}  // namespace whenabouts::logs
