#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/model/ctmc.h"

namespace whenabouts {

// A sparse matrix laid out for being multiplied again and again. A generated model has few distinct
// rates, and then a large one takes a third of the memory: each entry holds its column and the
// number of its value. A plain value.
struct StepMatrix {
  static constexpr unsigned kValueBits = 8;
  // `entries` has this many more than the rows use, so that a kernel can look ahead.
  static constexpr std::size_t kLookAhead = 48;

  StepMatrix() = default;
  explicit StepMatrix(SparseMatrix matrix);

  std::size_t rows() const { return row_start.size() - 1; }
  std::size_t size() const { return row_start.back(); }
  StateIndex Column(std::size_t entry) const { return entries[entry] >> (packed ? kValueBits : 0); }
  double Value(std::size_t entry) const {
    return values[packed ? entries[entry] & ((1U << kValueBits) - 1) : entry];
  }
  std::size_t Bytes() const;

  std::vector<std::size_t> row_start = {0};
  std::vector<std::uint32_t> entries;
  std::vector<double> values;  // The distinct ones if it is packed, and otherwise one an entry.
  bool packed = false;
};

}  // namespace whenabouts
