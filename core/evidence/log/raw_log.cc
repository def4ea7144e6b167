#include "core/evidence/log/raw_log.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {

void RawLog::BeginSheet(std::string source, std::string row_word) {
  place_prefixes_.push_back(std::move(source) + ", " + std::move(row_word) + " ");
}

std::string RawLog::Place(std::size_t row) const {
  return absl::StrCat(place_prefixes_.back(), row);
}

std::string RawLog::Place(const Entry& entry) const {
  std::string place = absl::StrCat(place_prefixes_[entry.sheet], entry.row);
  if (entry.observed_column != kNoColumn && columns[entry.observed_column].is_period) {
    absl::StrAppend(&place, ", column ", Quoted(columns[entry.observed_column].heading));
  } else if (entry.is_renewal) {
    absl::StrAppend(&place, ", column ", Quoted(columns[entry.time_column].heading));
  }
  return place;
}

Remark RawLog::RemarkOn(const Entry& entry, const RemarkTopic& topic, ColumnId column,
                        std::string text) const {
  return {topic, Place(entry), std::move(text), entry.row,
          column == kNoColumn ? "" : columns[column].heading};
}

absl::StatusOr<std::vector<ColumnId>> RawLog::AddHeader(const Columns& header) {
  WHENABOUTS_TRY(header.status);
  for (const TimeUnit unit : header.units) WHENABOUTS_TRY(StateUnit(unit));
  only_own_headings &= header.only_own_headings;
  if (!header.unused_note.empty() && !remarks.Has(topics::kUnusedHeadingNote)) {
    remarks.Add({topics::kUnusedHeadingNote, name_,
                 "what stands in brackets in " + Quoted(header.unused_note) +
                     " is not applied; if it is a zone, give that with --start",
                 0, header.unused_note});
  }
  std::vector<ColumnId> ids;
  std::set<std::string> keys;
  for (const ColumnUse& use : header.uses) {
    LogColumn column{{use.role, use.heading}, "", use.field, use.period.has_value()};
    if (use.role == ColumnRole::kConstant) column.constant = use.name;
    if (ids.size() == header.month_part || ids.size() == header.year_part) {
      column.role = ColumnRole::kTime;
    }
    std::string key = HeadingKey(use.heading);
    if (!keys.insert(key).second) absl::StrAppend(&key, " ", ids.size());
    ids.push_back(IdOf(column, key));
  }
  if (columns.size() <= 2 * kMaxColumns) return ids;
  return PastLimit("the log has more than the limit of ", kMaxColumns, " columns");
}

ColumnId RawLog::IdOfUnnamed(std::size_t column) {
  const std::string heading = UnnamedColumn(column);
  return IdOf({{ColumnRole::kUnread, heading}}, HeadingKey(heading));
}

ColumnId RawLog::IdOf(const LogColumn& column, const std::string& key) {
  const auto [slot, added] = column_ids_.try_emplace({key, column.role}, columns.size());
  if (added) columns.push_back(column);
  return slot->second;
}

absl::Status RawLog::StateUnit(TimeUnit stated) {
  if (unit_ && unit_ != stated) {
    return Invalid("the times are in both ", std::string(TimeUnitName(*unit_)), "s and ",
                   std::string(TimeUnitName(stated)), "s; give them all in the model's unit");
  }
  unit_ = stated;
  return absl::OkStatus();
}

// A workbook can use one long string in every cell.
absl::Status RawLog::Count(std::size_t read_bytes, std::size_t other_bytes) {
  constexpr std::size_t kRowsBetweenChecks = 256;
  const LogLimits& limits = rules_.options.limits;
  read_bytes_ += read_bytes;
  all_bytes_ += read_bytes + other_bytes;
  // Text in a code page may take three times the bytes as UTF-8.
  const std::size_t limit_of_all = std::max(limits.max_unpacked_bytes, 3 * limits.max_bytes);
  if (read_bytes_ > limits.max_bytes || all_bytes_ > limit_of_all) {
    return PastLimit("the log's cells hold more than the limit of ",
                     read_bytes_ > limits.max_bytes ? limits.max_bytes : limit_of_all, " bytes");
  }
  return ++rows_ % kRowsBetweenChecks == 0 ? rules_.context.Check() : absl::OkStatus();
}

absl::Status RawLog::Add(Entry entry) {
  if (entries.size() == rules_.options.limits.max_rows) {
    return PastLimit("the log has more than the limit of ", entries.size(), " observations");
  }
  entry.sheet = place_prefixes_.size() - 1;
  entries.push_back(std::move(entry));
  return absl::OkStatus();
}

void RawLog::AddSideCell(ColumnId column, const Cell& cell) {
  const std::string_view text = cell.text.substr(0, kMaxCellBytes);
  side_cells_.push_back(
      {side_text_.size(), static_cast<std::uint32_t>(text.size()), column, cell.kind});
  side_text_ += text;
}

const SideCell* RawLog::SideCellOf(const Entry& entry, ColumnId column) const {
  const std::span<const SideCell> cells = SideCellsOf(entry);
  const auto found = std::ranges::find(cells, column, &SideCell::column);
  return found == cells.end() ? nullptr : &*found;
}

void RawLog::PassOver(const char* what, std::size_t row) {
  const auto same = std::ranges::find(passed_rows, std::string_view(what), &PassedRows::what);
  if (same == passed_rows.end()) {
    passed_rows.push_back({what, row, 1});
  } else {
    ++same->count;
  }
}

}  // namespace whenabouts::logs
