#include "core/evidence/log/row_reader.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "absl/hash/hash.h"
#include "absl/strings/ascii.h"
#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"
#include "core/evidence/time/clock_text.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

using enum ColumnRole;

// Puts the day from a `date` column in front of a time of day.
bool JoinDate(const std::string& date, TimeCell& time) {
  if (!StartsWithClock(time.text)) return false;
  time.text = absl::StrCat(date, " ", time.text);
  return true;
}

// `year` may be the entry's own text.
void SetYear(const std::string& year, Entry& entry) {
  entry.to = {year + "-12"};
  entry.from = {year + "-01"};
}

bool IsSmallNumber(std::string_view text) {
  return !text.empty() && text.size() <= 2 && std::ranges::all_of(text, absl::ascii_isdigit);
}

// A sum, since JSON objects may list the same keys in another order.
std::size_t Fingerprint(Cells row, const std::vector<ColumnId>& ids, std::size_t hash) {
  for (const Cell& cell : row) {
    const bool named = cell.column < ids.size();
    std::tuple parts(named, named ? ids[cell.column] : cell.column, cell.text);
    hash += absl::Hash<decltype(parts)>()(parts);
  }
  return hash;
}

// What "2026-" lacks to become a date with a cell such as "7", "W7" or "Q3". Empty for other cells.
std::string PartOfYear(CalendarField field, const std::string& text) {
  const char letter = field == CalendarField::kWeek ? 'W' : 'Q';
  if (field != CalendarField::kWeek && field != CalendarField::kQuarter) {
    return IsSmallNumber(text) || IsMonthName(text) ? text : "";
  }
  const std::string number = text.substr(absl::ascii_toupper(text.front()) == letter ? 1 : 0);
  return IsSmallNumber(number) ? letter + number : "";
}

absl::Status AddMeaning(const Meaning& meaning, Entry& entry) {
  if (!meaning.observed.empty()) {
    absl::StrAppend(&entry.observed, entry.observed.empty() ? "" : "; ", meaning.observed);
  }
  if (meaning.action.empty()) return absl::OkStatus();
  if (!entry.action.empty()) {
    return Invalid("there are two actions, ", Quoted(entry.action), " and ", Quoted(meaning.action),
                   "; give each its own row, or write them as one update");
  }
  entry.action = meaning.action;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<RowReader> RowReader::For(Columns columns, RawLog& log) {
  WHENABOUTS_ASSIGN(std::vector<ColumnId> ids, log.AddHeader(columns));
  return RowReader(std::move(columns), std::move(ids), log);
}

RowReader::RowReader(Columns columns, std::vector<ColumnId> ids, RawLog& log)
    : columns_(std::move(columns)),
      ids_(std::move(ids)),
      log_(&log),
      from_(columns_.IndexOf(kFrom)),
      to_(columns_.IndexOf(kTo)),
      time_(columns_.IndexOf(kTime)),
      date_(columns_.IndexOf(kDate)),
      asset_(columns_.IndexOf(kAsset)),
      zone_(columns_.IndexOf(kZone)) {
  std::map<std::string, std::size_t> index;
  for (const std::size_t column : columns_.observed) {
    const std::optional<PeriodHeading>& period = columns_.uses[column].period;
    const auto [slot, added] = index.try_emplace(period ? period->period : "", index.size());
    if (added) observations_.emplace_back();
    observations_[slot->second].push_back(column);
  }
  if (observations_.empty()) observations_.emplace_back();
}

absl::Status RowReader::Add(std::size_t number, Cells row, const RowFacts& facts) const {
  Entry shared{.row = number,
               .problem = facts.malformed,
               .first_side_cell = log_->side_cell_count(),
               .has_asset_column = asset_.has_value(),
               .cells_may_be_shifted = !facts.malformed.ok() && asset_ != 0,
               .ends_early = facts.ends_early};
  std::size_t read_bytes = 0;
  std::size_t other_bytes = 0;
  for (const Cell& cell : row) {
    const ColumnRole role = columns_.RoleAt(cell.column);
    if (role == kUnread || role == kIgnored || columns_.uses[cell.column].allows_free_text) {
      other_bytes += cell.text.size();
    } else if (read_bytes += cell.text.size(); cell.text.size() > kMaxCellBytes) {
      return PastLimit(Quoted(columns_.uses[cell.column].heading), " is longer than the limit of ",
                       kMaxCellBytes, " bytes");
    }
    if (role != kUnread && role != kConstant && role != kAsset && role != kAction && role != kNew)
      continue;
    const ColumnId id =
        cell.column < ids_.size() ? ids_[cell.column] : log_->IdOfUnnamed(cell.column);
    log_->AddSideCell(id, cell);
    ++shared.side_cells;
    if (cell.column != facts.spill) continue;
    shared.spill_column = id;
    shared.spill_is_of_time = IsTime(columns_.RoleAt(cell.column - 1));
  }
  WHENABOUTS_TRY(log_->Count(read_bytes, other_bytes));
  shared.fingerprint = Fingerprint(row, ids_, facts.hidden_content);
  for (const auto& [column, text] :
       {std::pair(asset_, &shared.asset), std::pair(zone_, &shared.zone)}) {
    absl::StatusOr<TimeCell> cell = CellOf(row, column);
    shared.problem.Update(cell.status());
    if (cell.ok()) *text = std::move(cell->text);
  }
  if (log_->rules().IsMissing(shared.zone)) shared.zone.clear();
  if (!shared.problem.ok()) return log_->Add(std::move(shared));

  for (const std::vector<std::size_t>& observation : observations_) {
    Entry entry = shared;
    const ColumnUse* const first = observation.empty() ? nullptr : &columns_.uses[observation[0]];
    if (first != nullptr) entry.observed_column = ids_[observation[0]];
    entry.problem = first != nullptr && first->period ? ReadPeriod(row, *first->period, entry)
                                                      : ReadTimes(row, entry);
    entry.problem.Update(ReadObserved(row, observation, entry));
    entry.problem.Update(ReadActions(row, entry));
    // Only a JSON object can lack the column unnoticed.
    if (observation.empty() && entry.action.empty() && columns_.fit == Columns::Fit::kNone) {
      entry.problem.Update(Invalid("'observed' is missing; write null if nothing was seen"));
    }
    // A legend can make a long expression of each code, and each period repeats the asset's name.
    WHENABOUTS_TRY(log_->Count(
        0, entry.observed.size() + entry.action.size() + entry.asset.size() + entry.zone.size()));
    WHENABOUTS_TRY(log_->Add(std::move(entry)));
  }
  return absl::OkStatus();
}

absl::StatusOr<TimeCell> RowReader::CellOf(Cells row, std::optional<std::size_t> column) const {
  if (!column) return TimeCell();
  const Cell cell = CellAt(row, *column);
  if (cell.kind != Cell::Kind::kUnusable) return TimeCell{Tidy(cell.text), cell.kind};
  return Invalid(Quoted(columns_.uses[*column].heading), " ", std::string(cell.text));
}

absl::Status RowReader::ReadTimes(Cells row, Entry& entry) const {
  WHENABOUTS_ASSIGN(entry.from, CellOf(row, from_));
  WHENABOUTS_ASSIGN(entry.to, CellOf(row, to_));
  WHENABOUTS_ASSIGN(TimeCell time, CellOf(row, time_));
  WHENABOUTS_ASSIGN(TimeCell date, CellOf(row, date_));
  TimeCell& from = entry.from;
  TimeCell& to = entry.to;
  // A log that has both forms of time may fill the unused one with "NA".
  const auto is_missing = [&](const TimeCell& cell) { return log_->rules().IsMissing(cell.text); };
  if (is_missing(from) && is_missing(to) && !(is_missing(time) && is_missing(date))) from = to = {};
  if (is_missing(time) && !(is_missing(from) && is_missing(date))) time = {};
  if (from.text.empty() != to.text.empty()) {
    return Invalid(from.text.empty() ? "'from'" : "'to'", " is empty; a window needs both ends, ",
                   "which may be equal");
  }
  if (!from.text.empty() && !time.text.empty()) {
    return Invalid("there is a 'time' as well as 'from' and 'to'; keep only the one that is meant");
  }
  const std::optional<std::size_t> column =
      !from.text.empty() ? from_ : (!time.text.empty() ? time_ : date_);
  if (from.text.empty()) from = std::move(time);
  if (from.text.empty()) {
    from = std::move(date);
  } else if (!date.text.empty()) {
    entry.beside_date = !JoinDate(date.text, from);
    if (!to.text.empty()) entry.beside_date |= !JoinDate(date.text, to);
  }
  if (!column || from.text.empty()) {
    return Invalid("the time is missing; fill it in, or remove the row");
  }
  entry.time_column = ids_[*column];
  return CompleteTime(row, *column, entry);
}

// A year becomes its months, and a part of a date gets the other parts from their columns.
absl::Status RowReader::CompleteTime(Cells row, std::size_t column, Entry& entry) const {
  const CalendarField field = columns_.uses[column].field;
  const auto is_year = [&](const TimeCell& cell) {
    return cell.kind == Cell::Kind::kYear || (field == CalendarField::kYear && IsYear(cell.text) &&
                                              log_->rules().options.time.calendar);
  };
  if (!entry.to.text.empty()) {
    if (is_year(entry.from)) entry.from = {entry.from.text + "-01"};
    if (is_year(entry.to)) entry.to = {entry.to.text + "-12"};
    return absl::OkStatus();
  }
  std::string& text = entry.from.text;
  if (is_year(entry.from)) {
    SetYear(text, entry);
  } else if (columns_.date_part && StartsWithClock(text)) {
    WHENABOUTS_ASSIGN(const TimeCell date, CellOf(row, columns_.date_part));
    if (date.text.empty()) return absl::OkStatus();
    JoinDate(date.text, entry.from);
    log_->columns[ids_[*columns_.date_part]].role = kDate;
  } else if (columns_.year_part && !PartOfYear(field, text).empty()) {
    WHENABOUTS_ASSIGN(const TimeCell year, CellOf(row, columns_.year_part));
    WHENABOUTS_ASSIGN(const TimeCell month, CellOf(row, columns_.month_part));
    if (!IsYear(year.text)) return Invalid(Quoted(year.text), " is no year of four digits");
    entry.from = {absl::StrCat(year.text, "-", month.text, columns_.month_part ? "-" : "",
                               PartOfYear(field, text))};
  }
  return absl::OkStatus();
}

absl::Status RowReader::ReadPeriod(Cells row, const PeriodHeading& period, Entry& entry) const {
  entry.time_column = entry.observed_column;
  entry.from = {period.period};
  if (period.form == PeriodHeading::Form::kYear) SetYear(period.period, entry);
  if (period.form != PeriodHeading::Form::kMonthName) return absl::OkStatus();
  WHENABOUTS_ASSIGN(const TimeCell year, CellOf(row, columns_.year_part));
  if (!IsYear(year.text)) return Invalid(Quoted(year.text), " is no year of four digits");
  entry.from = {absl::StrCat(period.period, " ", year.text)};
  return absl::OkStatus();
}

absl::Status RowReader::ReadObserved(Cells row, const std::vector<std::size_t>& columns,
                                     Entry& entry) const {
  for (const std::size_t column : columns) {
    const ColumnUse& use = columns_.uses[column];
    WHENABOUTS_ASSIGN(const TimeCell cell, CellOf(row, column));
    const auto seen = log_->rules().ObservedIn(use.code_key, use.name, cell.text);
    if (!seen.ok()) {
      entry.observed_column = ids_[column];
      return Invalid(Quoted(cell.text), " under ", Quoted(use.heading), " ",
                     seen.status().message());
    }
    WHENABOUTS_TRY(AddMeaning(*seen, entry));
  }
  return absl::OkStatus();
}

absl::Status RowReader::ReadActions(Cells row, Entry& entry) const {
  for (const std::size_t column : columns_.actions) {
    const ColumnUse& use = columns_.uses[column];
    const Cell written = CellAt(row, column);
    if (use.allows_free_text &&
        (written.kind == Cell::Kind::kUnusable || written.text.size() > kMaxCellBytes)) {
      entry.free_text_column = ids_[column];
      continue;
    }
    WHENABOUTS_ASSIGN(const TimeCell cell, CellOf(row, column));
    const auto done = log_->rules().ActionIn(use.code_key, use.allows_free_text, cell.text);
    if (!done.ok()) {
      return Invalid(Quoted(cell.text), " under ", Quoted(use.heading), " ",
                     done.status().message());
    }
    if (const std::optional<Meaning>& meaning = *done) {
      WHENABOUTS_TRY(AddMeaning(*meaning, entry));
    } else {
      entry.free_text_column = ids_[column];
    }
  }
  return absl::OkStatus();
}

}  // namespace whenabouts::logs
