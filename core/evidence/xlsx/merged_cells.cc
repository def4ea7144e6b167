#include "core/evidence/xlsx/merged_cells.h"

#include <algorithm>
#include <optional>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"

namespace whenabouts::logs {
namespace {

std::optional<std::size_t> RowOf(std::string_view reference) {
  return ParseIndex(
      reference.substr(std::min(reference.find_first_of("0123456789"), reference.size())));
}

struct MergeHandler final : XmlHandler {
  explicit MergeHandler(const std::string& name) : source(name) {}

  absl::Status Start(std::string_view name, const XmlAttributes& attributes) override {
    const std::string_view reference = name == "mergeCell" ? attributes["ref"] : "";
    const std::size_t colon = reference.find(':');
    if (colon == std::string_view::npos) return absl::OkStatus();
    const std::string_view first = reference.substr(0, colon);
    const std::string_view last = reference.substr(colon + 1);
    const MergedRange range{RowOf(first).value_or(0), ColumnOf(first), RowOf(last).value_or(0),
                            ColumnOf(last)};
    if (range.top == 0 || range.top > range.bottom || range.left > range.right ||
        range.right >= kMaxColumns) {
      return Invalid(source, ": the workbook is damaged: a merged range is malformed");
    }
    ranges.push_back(range);
    return absl::OkStatus();
  }

  const std::string& source;
  MergedRanges ranges;
};

}  // namespace

absl::StatusOr<MergedRanges> ReadMergedRanges(Package& package, const Workbook::Sheet& sheet,
                                              const std::string& source) {
  MergeHandler handler(source);
  WHENABOUTS_TRY(package.Read(sheet.part, handler));
  std::ranges::stable_sort(handler.ranges, {}, &MergedRange::top);
  return std::move(handler.ranges);
}

std::size_t ColumnOf(std::string_view reference) {
  std::size_t number = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (letter < 'A' || letter > 'Z') break;
    number = number * 26 + (letter - 'A' + 1);
  }
  return number == 0 ? kMaxColumns : number - 1;
}

absl::Status MergeFiller::Fill(std::size_t number, std::vector<Cell>& row) {
  if (row.empty()) return absl::OkStatus();
  std::erase_if(open_, [&](const Open& each) { return each.range.bottom < number; });
  for (; next_ < ranges_.size() && ranges_[next_].top <= number; ++next_) {
    const Cell first = CellAt(row, ranges_[next_].left);
    if (ranges_[next_].top < number || first.text.empty()) continue;
    // One byte past the limit shows that a cell is too long.
    open_.push_back(
        {ranges_[next_], std::string(first.text.substr(0, kMaxCellBytes + 1)), first.kind});
    copies_ += open_.back().text.size() / sizeof(Cell);
  }
  // A title or a comment that spans the table stays one cell.
  const bool stands_alone = row.size() == 1 && std::ranges::all_of(open_, [&](const Open& each) {
                              return each.range.top == number;
                            });
  const std::size_t own = row.size();
  for (const auto& [range, text, kind] : open_) {
    const std::size_t right = stands_alone ? range.left : range.right;
    copies_ += right - range.left + 1;
    if (copies_ > kMaxMergedCells) break;
    for (std::size_t column = range.left; column <= right; ++column) {
      row.push_back({column, text, kind, /*spans_lines=*/false, column > range.left});
    }
  }
  if (copies_ > kMaxMergedCells) {
    return PastLimit("merged ranges cover more than the limit of ", kMaxMergedCells, " cells");
  }
  if (row.size() == own) return absl::OkStatus();
  // A cell that has a value of its own keeps it.
  std::ranges::stable_sort(row, {}, &Cell::column);
  const auto repeats = std::ranges::unique(row, {}, &Cell::column);
  row.erase(repeats.begin(), repeats.end());
  return absl::OkStatus();
}

}  // namespace whenabouts::logs
