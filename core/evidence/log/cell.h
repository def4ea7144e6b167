#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>

namespace whenabouts::logs {

// One cell of a row. It borrows its text.
struct Cell {
  enum class Kind : char {
    kText,
    kNumber,      // The file stores it as one.
    kYear,        // A date that is shown as its year, which `text` is.
    kMonth,       // A date that is shown as its month. `text` is the day that it holds.
    kDayOrMonth,  // The same, in a format that shows a day in some languages.
    kUnusable,    // `text` says why. That matters only in a column that is read.
  };

  std::size_t column = 0;
  std::string_view text;
  Kind kind = Kind::kText;
  bool spans_lines = false;       // In delimited text, before trimming.
  bool merged_from_left = false;  // It repeats a cell that is merged over this column.
};

// The cells that are not blank, by ascending column.
using Cells = std::span<const Cell>;

// A blank one if the row has none there.
inline Cell CellAt(Cells row, std::size_t column) {
  const auto cell = std::ranges::lower_bound(row, column, {}, &Cell::column);
  return cell != row.end() && cell->column == column ? *cell : Cell{column};
}

}  // namespace whenabouts::logs
