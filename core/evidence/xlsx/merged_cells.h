#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evidence/log/cell.h"
#include "core/evidence/xlsx/package.h"
#include "core/evidence/xlsx/workbook.h"

// A merged range stores its value in its first cell alone, though people read it in all.
namespace whenabouts::logs {

// Rows count from 1 and columns from 0. Both ends belong to it.
struct MergedRange {
  std::size_t top = 0;
  std::size_t left = 0;
  std::size_t bottom = 0;
  std::size_t right = 0;
};
using MergedRanges = std::vector<MergedRange>;  // By ascending top.

// They are listed after the rows, so this reads the whole sheet. Errors begin with `source`.
absl::StatusOr<MergedRanges> ReadMergedRanges(Package& package, const Workbook::Sheet& sheet,
                                              const std::string& source);

// The column of a reference such as "AB12", from 0. At least kMaxColumns if it is out of range.
// Thread-safe.
std::size_t ColumnOf(std::string_view reference);

// Repeats each range's value in its other cells. `ranges` must outlive it. Thread-compatible.
class MergeFiller {
 public:
  explicit MergeFiller(const MergedRanges& ranges) : ranges_(ranges) {}

  // Takes the rows in order. The new cells last until the next call. An empty row stays empty.
  absl::Status Fill(std::size_t number, std::vector<Cell>& row);

 private:
  struct Open {
    MergedRange range;
    std::string text;
    Cell::Kind kind;
  };

  const MergedRanges& ranges_;
  std::size_t next_ = 0;
  std::vector<Open> open_;
  std::size_t copies_ = 0;
};

}  // namespace whenabouts::logs
