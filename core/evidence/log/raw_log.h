#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "core/evidence/log/columns.h"
#include "core/evidence/log/rules.h"
#include "core/evidence/time/time_reader.h"

// What every format's reader produces: a log's rows as entries, whose times are still text and
// whose assets are not settled. Both depend on the whole log.
namespace whenabouts::logs {

// An index into RawLog::columns.
using ColumnId = std::uint32_t;
inline constexpr ColumnId kNoColumn = std::numeric_limits<ColumnId>::max();

// A column of the log. Sheets, and JSON objects, that have the same heading share it.
struct LogColumn : Column {
  std::string constant;  // The one whose values it holds, if any.
  CalendarField field = CalendarField::kNone;
  bool is_period = false;
};

// A cell that holds neither a time nor what was seen. Its text is in the log.
struct SideCell {
  std::size_t offset = 0;
  std::uint32_t size = 0;
  ColumnId column = kNoColumn;
  Cell::Kind kind = Cell::Kind::kText;
};

struct TimeCell {
  std::string text;
  Cell::Kind kind = Cell::Kind::kText;
};

// One row, or in a table with a column for each period, one row's cells of one period. Its text is
// tidy.
struct Entry {
  std::size_t row = 0;
  std::size_t sheet = 0;
  TimeCell from;  // Or the whole window, if `to` is empty.
  TimeCell to;
  std::string observed;  // Empty if nothing was seen.
  std::string action;
  std::string asset;
  std::string zone;
  // What is wrong with it. Its times and `observed` then mean nothing.
  absl::Status problem;

  std::size_t first_side_cell = 0;
  std::size_t side_cells = 0;
  std::size_t fingerprint = 0;  // Of all the row's cells.
  ColumnId time_column = kNoColumn;
  ColumnId observed_column = kNoColumn;   // The first.
  ColumnId free_text_column = kNoColumn;  // It is for actions, but its cell is none.
  // It holds digits that could be the decimals of the time or the observation before it.
  ColumnId spill_column = kNoColumn;
  bool spill_is_of_time = false;
  bool beside_date = false;  // The row also has a `date` cell, which its times do not use.
  bool has_asset_column = false;
  bool cells_may_be_shifted = false;  // So `asset` may be another column's cell.
  bool ends_early = false;            // Before its column for what was seen.
  bool is_renewal = false;            // It is no row, but a date in a column of ColumnRole::kNew.
};

// Thread-compatible. `rules` must outlive it.
class RawLog {
 public:
  RawLog(std::string name, const Rules& rules) : name_(std::move(name)), rules_(rules) {}

  const std::string& name() const { return name_; }
  const Rules& rules() const { return rules_; }

  // Later entries are placed as "<source>, <row_word> <row>".
  void BeginSheet(std::string source, std::string row_word);
  std::string Place(std::size_t row) const;  // In the present sheet.
  std::string Place(const Entry& entry) const;
  Remark RemarkOn(const Entry& entry, const RemarkTopic& topic, ColumnId column,
                  std::string text) const;

  // Gives each of the header's columns its id, and takes note of its units.
  absl::StatusOr<std::vector<ColumnId>> AddHeader(const Columns& header);
  ColumnId IdOfUnnamed(std::size_t column);
  // Records that the times are in this unit. Two different ones are an error.
  absl::Status StateUnit(TimeUnit stated);
  std::optional<TimeUnit> unit() const { return unit_; }

  // RESOURCE_EXHAUSTED past a limit, and now and then the context's interruption.
  absl::Status Count(std::size_t read_bytes, std::size_t other_bytes);
  absl::Status Add(Entry entry);
  void AddSideCell(ColumnId column, const Cell& cell);
  std::size_t side_cell_count() const { return side_cells_.size(); }
  std::span<const SideCell> SideCellsOf(const Entry& entry) const {
    return std::span(side_cells_).subspan(entry.first_side_cell, entry.side_cells);
  }
  std::string_view TextOf(const SideCell& cell) const {
    return std::string_view(side_text_).substr(cell.offset, cell.size);
  }
  // Null if it is blank.
  const SideCell* SideCellOf(const Entry& entry, ColumnId column) const;

  // Records a row that holds no observation, such as "a title".
  void PassOver(const char* what, std::size_t row);

  struct PassedRows {
    const char* what;
    std::size_t first_row;
    std::size_t count;
  };

  std::deque<Entry> entries;
  std::vector<LogColumn> columns;
  std::vector<PassedRows> passed_rows;
  std::vector<std::string> read_sheets;  // Both are empty unless there are several.
  std::vector<std::string> unread_sheets;
  std::set<std::string> blank_periods;  // Their headings.
  Remarks remarks;                      // About the log as a whole.
  TimeSource time_source{.log = true};
  bool only_own_headings = true;
  bool assumed_code_page = false;

 private:
  ColumnId IdOf(const LogColumn& column, const std::string& key);

  std::string name_;
  const Rules& rules_;
  std::vector<std::string> place_prefixes_;  // For each sheet.
  std::map<std::pair<std::string, ColumnRole>, ColumnId> column_ids_;
  std::vector<SideCell> side_cells_;
  std::string side_text_;
  std::size_t rows_ = 0;
  std::size_t read_bytes_ = 0;
  std::size_t all_bytes_ = 0;
  std::optional<TimeUnit> unit_;
};

}  // namespace whenabouts::logs
