#pragma once

#include <array>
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

  class Builder;

  StepMatrix() = default;
  explicit StepMatrix(const SparseMatrix& matrix);

  std::size_t rows() const { return row_start.size() - 1; }
  std::size_t size() const { return row_start.back(); }
  StateIndex Column(std::size_t entry) const { return entries[entry] >> (packed ? kValueBits : 0); }
  double Value(std::size_t entry) const {
    return values[packed ? entries[entry] & ((1U << kValueBits) - 1) : entry];
  }
  std::size_t Bytes() const;
  StepMatrix Transposed() const;

  std::vector<std::size_t> row_start = {0};
  std::vector<std::uint32_t> entries;
  std::vector<double> values;  // The distinct ones if it is packed, and otherwise one an entry.
  bool packed = false;
};

// Takes a matrix row by row, and packs it on the way, so that no larger copy ever exists. Not
// thread-safe.
class StepMatrix::Builder {
 public:
  Builder(std::size_t rows, std::size_t entries);

  void Add(StateIndex column, double value);
  void EndRow() { matrix_.row_start.push_back(matrix_.entries.size()); }
  StepMatrix Finish() &&;

 private:
  static constexpr unsigned kSlotBits = kValueBits + 2;

  void Unpack();

  StepMatrix matrix_;
  // A hash table of the distinct values: each one's number plus 1, and 0 in an empty slot.
  std::array<std::uint16_t, 1U << kSlotBits> slots_{};
};

}  // namespace whenabouts
