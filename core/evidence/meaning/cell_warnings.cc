#include "core/evidence/meaning/cell_warnings.h"

#include <algorithm>
#include <set>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/civil_time.h"
#include "absl/time/clock.h"
#include "core/evidence/time/number_text.h"
#include "core/evidence/window.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

// Where min or max has a comma between two digits, and would have enough arguments without it.
bool HasCommaThatMayBeDecimal(std::string_view text) {
  struct Call {
    bool takes_any_number;
    int commas = 0;
    bool between_digits = false;
  };
  std::vector<Call> open;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '(') {
      const std::string_view before = text.substr(0, text.find_last_not_of(' ', i - 1) + 1);
      open.push_back({i > 0 && (before.ends_with("min") || before.ends_with("max"))});
    } else if (text[i] == ',' && !open.empty()) {
      ++open.back().commas;
      const char lead = text[text.find_last_not_of("0123456789", i - 1)];
      open.back().between_digits |= absl::ascii_isdigit(text[i - 1]) && i + 1 < text.size() &&
                                    absl::ascii_isdigit(text[i + 1]) && lead != '.' &&
                                    lead != '_' && !absl::ascii_isalpha(lead);
    } else if (text[i] == ')' && !open.empty()) {
      const Call call = open.back();
      if (call.takes_any_number && call.between_digits && call.commas > 1) return true;
      open.pop_back();
    }
  }
  return false;
}

// "2026-04-01" and "2026-04-30" are how spreadsheets store April.
bool StandsForItsMonth(const std::string& text) {
  absl::CivilDay day;
  return absl::ParseCivilTime(text, &day) && (day.day() == 1 || (day + 1).day() == 1);
}

// The minute of the day, if the text is how a program writes some zone's midnight in UTC. Without
// the milliseconds of JavaScript, only Europe's evenings are likelier that than a visit on the
// hour.
std::optional<int> MinuteOfConvertedMidnight(const std::string& text) {
  const bool by_script = text.ends_with(":00.000Z");
  absl::CivilMinute minute;
  if (!(by_script || text.ends_with(":00:00Z")) ||
      !absl::ParseCivilTime(text.substr(0, text.rfind(':')), &minute) ||
      minute.minute() % 30 != 0 || (!by_script && minute.hour() < 22)) {
    return std::nullopt;
  }
  return 60 * minute.hour() + minute.minute();
}

// Daylight saving time moves them by an hour.
bool AreConvertedMidnights(std::span<const TimedEntry> rows) {
  std::set<int> minutes;
  for (const TimedEntry& row : rows) {
    const std::optional<int> minute = MinuteOfConvertedMidnight(row.entry->from.text);
    if (!minute || !row.form.has_other_clock || !row.entry->to.text.empty()) return false;
    minutes.insert(*minute);
  }
  return rows.size() > 1 && *minutes.rbegin() - *minutes.begin() <= 60;
}

}  // namespace

CellWarnings::CellWarnings(const RawLog& log, const std::vector<ColumnProfile>& profiles)
    : log_(log), profiles_(profiles), has_own_numbers_(log.columns.size()) {
  const TimeOptions& time = log.rules().options.time;
  if (time.calendar) now_ = time.calendar->ModelTime(time.now.value_or(absl::Now()));
  for (const Entry& entry : log.entries) {
    for (const SideCell& cell : log.SideCellsOf(entry)) {
      if (has_own_numbers_[cell.column] || cell.column == entry.spill_column) continue;
      const std::string_view text = log.TextOf(cell);
      has_own_numbers_[cell.column] =
          std::ranges::all_of(
              text, [](char c) { return absl::ascii_isdigit(c) || c == '.' || c == '-'; }) &&
          ParseWrittenNumber(text);
    }
  }
}

void CellWarnings::Add(std::span<const TimedEntry> rows, Remarks& remarks) const {
  // Another column's dates may come from another system.
  const auto renewals = std::ranges::find_if(rows, &Entry::is_renewal, &TimedEntry::entry);
  WarnOfMidnights({rows.begin(), renewals}, remarks);
  WarnOfMidnights({renewals, rows.end()}, remarks);
  WarnOfMonths({rows.begin(), renewals}, remarks);
  WarnOfDateLikeNumbers(rows, remarks);
  for (const auto& [entry, window, form] : rows) {
    WarnOfCommas(*entry, remarks);
    if (now_ && window.front().from > *now_) {
      remarks.Add(log_.RemarkOn(*entry, topics::kFuture, entry->time_column,
                                Quoted(entry->from.text) +
                                    " lies in the future; correct it, or remove a visit that is "
                                    "only planned"));
    }
    if (form.doubtful_date) {
      remarks.Add(log_.RemarkOn(
          *entry, topics::kNumberLikeDate, entry->time_column,
          absl::StrCat(FormatModelTime(*form.doubtful_date), " is read as ",
                       AsBareYear(*form.doubtful_date) ? "a year" : "a spreadsheet's date",
                       ", but could be a model time; write dates as 2026-03-05, or pass --start "
                       "DATE for model times")));
    }
    if (entry->ends_early) {
      remarks.Add(log_.RemarkOn(*entry, topics::kShortRow, entry->observed_column,
                                "the row ends before its last column for what was seen, as if the "
                                "file were cut short; end it with a separator if that is meant"));
    }
  }
}

// Even a log whose newer rows have a time of day is suspect, if most have none.
void CellWarnings::WarnOfMidnights(std::span<const TimedEntry> rows, Remarks& remarks) const {
  if (AreConvertedMidnights(rows)) {
    const Entry& first = *rows.front().entry;
    remarks.Add(log_.RemarkOn(first, topics::kMidnight, first.time_column,
                              Quoted(first.from.text) +
                                  " is read as that very instant, but all rows may be at midnight "
                                  "in another zone; if only the day is known, give that zone with "
                                  "--start, and pass --whole-days"));
  }
  const auto at_midnight = [](const TimedEntry& row) {
    return row.form.has_midnight && !row.form.has_other_clock;
  };
  const auto at_other_time = [](const TimedEntry& row) { return row.form.has_other_clock; };
  if (std::ranges::count_if(rows, at_midnight) < std::ranges::count_if(rows, at_other_time)) return;
  for (const TimedEntry& row : rows) {
    if (!at_midnight(row)) continue;
    remarks.Add(log_.RemarkOn(*row.entry, topics::kMidnight, row.entry->time_column,
                              Quoted(row.entry->from.text) +
                                  " is read as the very instant of midnight; if only the day is "
                                  "known, pass --whole-days"));
  }
}

void CellWarnings::WarnOfMonths(std::span<const TimedEntry> rows, Remarks& remarks) const {
  constexpr std::size_t kTellingDates = 3;
  std::set<absl::CivilDay> days;
  bool firsts = true;
  bool lasts = true;
  for (const TimedEntry& row : rows) {
    const std::optional<absl::CivilDay>& day = row.form.day;
    // Who writes both ends of a window means them.
    if (!day || !row.entry->to.text.empty()) return;
    firsts &= day->day() == 1;
    lasts &= (*day + 1).day() == 1;
    if (!firsts && !lasts) return;
    days.insert(*day);
  }
  if (days.size() < kTellingDates) return;
  const Entry& first = *rows.front().entry;
  remarks.Add(
      log_.RemarkOn(first, topics::kDayOrMonth, first.time_column,
                    absl::StrCat(Quoted(first.from.text),
                                 " is read as written, but all of the asset's dates are the ",
                                 firsts ? "first" : "last",
                                 " of a month, which is how months are often exported; if only the "
                                 "month is known, write it as 2026-03")));
}

void CellWarnings::WarnOfDateLikeNumbers(std::span<const TimedEntry> rows, Remarks& remarks) const {
  const std::optional<Calendar>& calendar = log_.rules().options.time.calendar;
  const auto lookalike = [&](const TimedEntry& row) {
    return DateLookalike(row.form.model_time.value_or(0), calendar);
  };
  const bool beside_dates =
      std::ranges::any_of(rows, [](const TimedEntry& row) { return row.form.has_date; });
  // One number among many others that happens to look like a date is none.
  const bool all_alike = !log_.unit() && std::ranges::all_of(rows, [&](const TimedEntry& row) {
    return !row.form.model_time || !lookalike(row).empty();
  });
  for (const TimedEntry& row : rows) {
    if (!row.form.model_time) continue;
    const LogColumn& column = log_.columns[row.entry->time_column];
    const bool under_date =
        column.field == CalendarField::kDate || (calendar && column.field != CalendarField::kNone);
    const bool year = row.entry->is_renewal && AsBareYear(*row.form.model_time);
    if (!all_alike && !year && (log_.unit() || !(under_date || beside_dates))) continue;
    const std::string other = year ? "a year" : lookalike(row);
    remarks.Add(log_.RemarkOn(
        *row.entry, topics::kNumberLikeDate, row.entry->time_column,
        absl::StrCat(FormatModelTime(*row.form.model_time), " under ", Quoted(column.heading),
                     " is read as a model time",
                     calendar ? absl::StrCat(", in ", std::string(TimeUnitName(calendar->unit())),
                                             "s after the start")
                              : "",
                     ", but could be ", other.empty() ? "a date" : other,
                     "; write dates as 2026-03 or 2026-03-05",
                     calendar ? "" : ", with --start and --time-unit",
                     ", or put the unit in the heading, as in 'time (days)'")));
  }
}

void CellWarnings::WarnOfCommas(const Entry& entry, Remarks& remarks) const {
  if (HasCommaThatMayBeDecimal(entry.observed)) {
    remarks.Add(log_.RemarkOn(entry, topics::kDecimalComma, entry.observed_column,
                              "in " + Quoted(entry.observed) +
                                  ", a comma between digits separates two arguments; write a "
                                  "decimal point if it is one number, or else add a space"));
  }
  const ColumnId column = entry.spill_column;
  if (column == kNoColumn || has_own_numbers_[column] ||
      log_.columns[column].role == ColumnRole::kConstant) {
    return;
  }
  // Whole times, and comparisons such as "state=2", are often followed by a column of numbers.
  const std::size_t last = entry.observed.find_last_not_of("0123456789 ");
  const bool equality = last != std::string::npos && last > 0 && entry.observed[last] == '=' &&
                        entry.observed[last - 1] != '<' && entry.observed[last - 1] != '>';
  if ((entry.spill_is_of_time || equality) && !profiles_[column].has_words()) return;
  const std::string& before = entry.spill_is_of_time
                                  ? (entry.to.text.empty() ? entry.from.text : entry.to.text)
                                  : entry.observed;
  remarks.Add(log_.RemarkOn(
      entry, topics::kDecimalComma, column,
      absl::StrCat("the ", Quoted(log_.TextOf(*log_.SideCellOf(entry, column))), " under ",
                   Quoted(log_.columns[column].heading), " may be the decimals of ", Quoted(before),
                   ", split off at a comma; if so, write a decimal point")));
}

void SettleMonths(RawLog& log) {
  const bool all_are_months = std::ranges::all_of(log.entries, [](const Entry& entry) {
    return std::ranges::all_of(std::array{&entry.from, &entry.to}, [](const TimeCell* cell) {
      return cell->kind != Cell::Kind::kDayOrMonth || StandsForItsMonth(cell->text);
    });
  });
  for (Entry& entry : log.entries) {
    for (TimeCell* cell : {&entry.from, &entry.to}) {
      const bool either = cell->kind == Cell::Kind::kDayOrMonth;
      constexpr std::size_t kDayLength = sizeof "2026-03-05" - 1;
      if ((!either && cell->kind != Cell::Kind::kMonth) || cell->text.size() != kDayLength)
        continue;
      const bool month = !either || all_are_months;
      if (either || !StandsForItsMonth(cell->text)) {
        log.remarks.Add(log.RemarkOn(
            entry, topics::kDayOrMonth, entry.time_column,
            absl::StrCat("the cell holds ", Quoted(cell->text), " in a format that shows ",
                         either ? "a day or a month, by Excel's language" : "its month",
                         ", and is read as the ", month ? "month" : "day", "; format it as ",
                         month ? "yyyy-mm-dd if the day" : "yyyy-mm if only the month",
                         " is known")));
      }
      if (month) cell->text.resize(cell->text.rfind('-'));
    }
  }
}

}  // namespace whenabouts::logs
