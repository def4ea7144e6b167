#include "core/transient/step_matrix.h"

#include <bit>
#include <numeric>
#include <utility>

namespace whenabouts {
namespace {

// A smaller matrix stays in the processor's cache as it is.
constexpr std::size_t kEntriesWorthPacking = 1 << 14;

}  // namespace

StepMatrix::Builder::Builder(std::size_t rows, std::size_t entries) {
  matrix_.packed = entries >= kEntriesWorthPacking && rows <= UINT32_MAX >> kValueBits;
  matrix_.row_start.reserve(rows + 1);
  matrix_.entries.reserve(entries + kLookAhead);
  if (!matrix_.packed) matrix_.values.reserve(entries);
}

void StepMatrix::Builder::Add(StateIndex column, double value) {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  std::vector<double>& values = matrix_.values;
  if (matrix_.packed) {
    std::size_t slot = std::bit_cast<std::uint64_t>(value) * kGoldenRatio >> (64 - kSlotBits);
    while (slots_[slot] != 0 && values[slots_[slot] - 1] != value)
      slot = (slot + 1) % slots_.size();
    if (slots_[slot] == 0 && values.size() < 1U << kValueBits) {
      values.push_back(value);
      slots_[slot] = static_cast<std::uint16_t>(values.size());
    }
    if (slots_[slot] != 0)
      return matrix_.entries.push_back(column << kValueBits | (slots_[slot] - 1U));
    Unpack();
  }
  matrix_.entries.push_back(column);
  values.push_back(value);
}

void StepMatrix::Builder::Unpack() {
  std::vector<double> values;
  values.reserve(matrix_.entries.capacity());
  for (std::size_t entry = 0; entry < matrix_.entries.size(); ++entry) {
    values.push_back(matrix_.Value(entry));
    matrix_.entries[entry] = matrix_.Column(entry);
  }
  matrix_.values = std::move(values);
  matrix_.packed = false;
}

StepMatrix StepMatrix::Builder::Finish() && {
  matrix_.entries.resize(matrix_.size() + kLookAhead);
  return std::move(matrix_);
}

StepMatrix::StepMatrix(const SparseMatrix& matrix) {
  Builder builder(matrix.rows(), matrix.column.size());
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    for (std::size_t at = matrix.row_start[row]; at < matrix.row_start[row + 1]; ++at) {
      builder.Add(matrix.column[at], matrix.value[at]);
    }
    builder.EndRow();
  }
  *this = std::move(builder).Finish();
}

StepMatrix StepMatrix::Transposed() const {
  StepMatrix result;
  result.packed = packed;
  result.values = values;
  result.entries.resize(entries.size());
  // Each row is filled from its end, which leaves its start behind.
  result.row_start.assign(rows() + 1, 0);
  for (std::size_t entry = 0; entry < size(); ++entry) ++result.row_start[Column(entry)];
  std::partial_sum(result.row_start.begin(), result.row_start.end(), result.row_start.begin());
  for (auto row = static_cast<std::uint32_t>(rows()); row-- > 0;) {
    for (std::size_t entry = row_start[row]; entry < row_start[row + 1]; ++entry) {
      const std::size_t slot = --result.row_start[Column(entry)];
      result.entries[slot] = packed ? row << kValueBits | entries[entry] % (1U << kValueBits) : row;
      if (!packed) result.values[slot] = values[entry];
    }
  }
  return result;
}

std::size_t StepMatrix::Bytes() const {
  return row_start.size() * sizeof(std::size_t) + entries.size() * sizeof(std::uint32_t) +
         values.size() * sizeof(double);
}

}  // namespace whenabouts
