#include "core/evidence/log/table.h"

#include <algorithm>
#include <utility>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/log/action_text.h"
#include "core/evidence/time/date.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

// A row such as "h,h," or "-,-,-".
bool IsUnitsRow(const Columns& columns, Cells row) {
  const auto is_dash = [](std::string_view text) { return text == "-" || text == "[-]"; };
  bool has_unit = false;
  for (const Cell& cell : row) {
    const ColumnRole role = columns.RoleAt(cell.column);
    if (role == ColumnRole::kObserved && !is_dash(cell.text)) return false;
    if (role == ColumnRole::kAction && LooksLikeAction(cell.text)) return false;
    if (!IsTime(role)) continue;
    if (!is_dash(cell.text) && !ParseUnitNote(cell.text)) return false;
    has_unit = true;
  }
  return has_unit;
}

// Months or quarters below the years. Read as cells, all but the first of each year would be lost.
bool DividesPeriods(const Columns& columns, Cells row) {
  const auto is_part_of_year = [](const Cell& cell) {
    if (cell.text.size() > kLongestHeading) return false;
    const std::string text = Tidy(cell.text);
    return IsMonthName(text) || (text.starts_with('Q') && ParseDate("2000-" + text).ok());
  };
  return columns.HasPeriods() && std::ranges::count_if(row, is_part_of_year) > 1;
}

}  // namespace

bool TableReader::IsComment(Cells row) const {
  return logs::IsComment(row, is_below_header() && IsTime(header_.columns.RoleAt(0)));
}

absl::Status TableReader::AddRow(std::size_t number, Cells row, const RowFacts& facts) {
  if (row.empty()) return absl::OkStatus();
  const absl::Status status = Add(number, row, facts);
  return status.ok() ? status : At(log_.Place(number), status);
}

absl::Status TableReader::Add(std::size_t number, Cells row, const RowFacts& facts) {
  if (!rows_) return AddAboveHeader(number, row);
  if (IsComment(row)) {
    PassOverComment(number, row.front().text);
    return absl::OkStatus();
  }
  const std::optional<Remark> title = std::exchange(if_header_follows_, std::nullopt);
  WHENABOUTS_ASSIGN(const bool repeated, IsRepeatedHeader(row));
  if (repeated) {
    log_.PassOver("the header again", number);
    if (title) log_.remarks.Add(*title);
    return absl::OkStatus();
  }
  if (!has_data_ && IsUnitsRow(header_.columns, row)) {
    log_.PassOver("units", number);
    for (const Cell& cell : row) {
      const std::optional<TimeUnit> unit = ParseUnitNote(cell.text);
      if (unit && IsTime(header_.columns.RoleAt(cell.column))) {
        WHENABOUTS_TRY(log_.StateUnit(*unit));
      }
    }
    return absl::OkStatus();
  }
  if (!std::exchange(has_data_, true) && DividesPeriods(header_.columns, row)) {
    return Invalid("the headings go on in this row; give each column one heading, such as ",
                   "'Jan 2026' or '2026-Q1'");
  }
  return rows_->Add(number, row, facts);
}

void TableReader::PassOverComment(std::size_t number, std::string_view text) {
  log_.PassOver("a comment", number);
  const auto warning = [&](const RemarkTopic& topic, const char* cause) {
    return Remark{topic, log_.Place(number), "the comment " + Quoted(text) + cause, number};
  };
  if (MentionsAction(text)) {
    log_.remarks.Add(
        warning(topics::kUnreadActions,
                " may record a repair, which the answer does not count; if so, give it "
                "a row of its own, with 'new' or an update in a column 'action'"));
  } else if (has_data_ && !header_.columns.IndexOf(ColumnRole::kAsset) && MentionsAsset(text)) {
    if_header_follows_ = warning(topics::kUnreadAssets,
                                 " may begin the rows of another asset, but comments are not read; "
                                 "if so, add a column 'asset'");
  }
}

absl::Status TableReader::AddAboveHeader(std::size_t number, Cells row) {
  if (rows_above_++ == header_.rows_above) {
    WHENABOUTS_ASSIGN(rows_, RowReader::For(header_.columns, log_));
    return absl::OkStatus();
  }
  // Sorting a file can move its header down. "Exported:,2026-01-05,by Jo" is no such row.
  if (!IsComment(row) && !row.front().text.ends_with(':') &&
      header_.columns.LooksLikeObservation(row)) {
    return Invalid("this looks like an observation, but is above the header in row ",
                   header_.number, "; move it below, or remove it");
  }
  log_.PassOver("above the header", number);
  return absl::OkStatus();
}

absl::StatusOr<bool> TableReader::IsRepeatedHeader(Cells row) const {
  const Columns& columns = header_.columns;
  const ColumnUse& use = columns.uses[columns.FirstContent()];
  const Cell cell = CellAt(row, columns.FirstContent());
  if (cell.text.size() > kLongestHeading) return false;
  const bool is_heading = use.period ? ParsePeriodHeading(cell).has_value()
                                     : HeadingKey(cell.text) == use.code_key ||
                                           ParseOwnHeading(cell.text) || MachineRank(cell.text);
  if (!is_heading) return false;
  const Columns repeated = Columns::FromHeader(row, log_.rules());
  if (repeated.fit < columns.fit) return false;
  if (repeated.status.ok() && repeated.IsLike(columns)) return true;
  return Invalid("this header differs from the first; give the whole log the same columns");
}

}  // namespace whenabouts::logs
