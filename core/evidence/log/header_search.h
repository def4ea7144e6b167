#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <tuple>

#include "absl/status/status.h"
#include "core/evidence/log/columns.h"

namespace whenabouts::logs {

struct Header {
  Columns columns;
  std::size_t rows_above = 0;  // That are not empty.
  std::size_t number = 0;
};

// Finds the header among a table's first rows: the first that fits exactly, or else the first that
// fits by a guess. `rules` must outlive it. Thread-compatible.
class HeaderSearch {
 public:
  explicit HeaderSearch(const Rules& rules) : rules_(&rules) {}

  // Takes the next row, and returns whether a later one could still be a better header.
  bool Consider(std::size_t number, Cells row);

  // Null if no row fits.
  const Header* found() const {
    return best_.columns.fit == Columns::Fit::kNone ? nullptr : &best_;
  }
  // Of two ways to split a file into cells, the one with the greater merit is the right one.
  std::tuple<Columns::Fit, std::size_t, std::size_t> merit() const;
  // Shows the headings of the row that came closest, and the flags that would map them.
  absl::Status NotFound(const std::string& source) const;

 private:
  bool IsDataBelowBest(const Columns& columns, Cells row) const;

  const Rules* rules_;
  Header best_;
  std::size_t headings_ = 0;  // Of `best_`: its cells that are no numbers, dates or labels.
  std::size_t rows_ = 0;
  std::size_t titles_ = 0;
};

// "#12" may be an asset and "#N/A" a lost time, so only "# " begins a comment. In a column that is
// not for times even "# 12" may be data, unless it stands alone. Thread-safe.
bool IsComment(Cells row, bool begins_with_times);

}  // namespace whenabouts::logs
