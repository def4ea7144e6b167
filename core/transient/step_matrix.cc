#include "core/transient/step_matrix.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace whenabouts {
namespace {

// A smaller matrix stays in the processor's cache as it is.
constexpr std::size_t kEntriesWorthPacking = 1 << 14;

// In ascending order. Nothing if they are too many to number.
std::optional<std::vector<double>> DistinctValues(const std::vector<double>& values) {
  std::vector<double> distinct;
  for (const double value : values) {
    const auto place = std::ranges::lower_bound(distinct, value);
    if (place != distinct.end() && *place == value) continue;
    if (distinct.size() == 1U << StepMatrix::kValueBits) return std::nullopt;
    distinct.insert(place, value);
  }
  return distinct;
}

}  // namespace

StepMatrix::StepMatrix(SparseMatrix matrix)
    : row_start(std::move(matrix.row_start)), values(std::move(matrix.value)) {
  entries.reserve(size() + kLookAhead);
  entries.assign(matrix.column.begin(), matrix.column.end());
  entries.resize(size() + kLookAhead);
  if (size() < kEntriesWorthPacking || rows() > UINT32_MAX >> kValueBits) return;
  std::optional<std::vector<double>> distinct = DistinctValues(values);
  if (!distinct) return;
  for (std::size_t entry = 0; entry < size(); ++entry) {
    const auto number = std::ranges::lower_bound(*distinct, values[entry]) - distinct->begin();
    entries[entry] = entries[entry] << kValueBits | number;
  }
  values = *std::move(distinct);
  packed = true;
}

std::size_t StepMatrix::Bytes() const {
  return row_start.size() * sizeof(std::size_t) + entries.size() * sizeof(std::uint32_t) +
         values.size() * sizeof(double);
}

}  // namespace whenabouts
