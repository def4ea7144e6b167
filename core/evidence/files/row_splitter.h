#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evidence/log/cell.h"

namespace whenabouts::logs {

inline constexpr std::array kDelimiters = {',', ';', '\t', '|'};

// Splits delimited text into rows of cells. It follows RFC 4180, and also takes the expressions
// that people type without quoting them: `"empty" & !"full"` and `min(a,b)>1`. It borrows the text.
// Thread-compatible.
class RowSplitter {
 public:
  RowSplitter(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  bool done() const { return rest_.empty(); }

  // Reads the next row. In `expression_columns`, which ascend, delimiters in brackets or quotes do
  // not split. The same holds for updates in `action_columns`.
  absl::Status Next(std::span<const std::size_t> expression_columns,
                    std::span<const std::size_t> action_columns = {});

  // Of the last row, and valid until the next.
  Cells cells() const { return cells_; }
  std::size_t width() const { return width_; }  // With blank cells.

 private:
  // Each takes one cell, and stops at the delimiter or line end after it.
  absl::StatusOr<std::string_view> TakeCell(bool expression);
  std::string_view TakeUnquoted(bool expression);
  std::string_view Unescape(std::string_view quoted);
  bool IsAtUpdate() const;
  std::size_t SkipPadding(std::size_t position) const;

  std::string_view rest_;
  char delimiter_;
  std::vector<Cell> cells_;
  std::deque<std::string> unescaped_;
  std::size_t width_ = 0;
};

}  // namespace whenabouts::logs
