#include "core/filter/move.h"

#include <algorithm>
#include <utility>

#include "core/transient/rounding.h"

namespace whenabouts {
namespace {

constexpr std::size_t kRoundingsOfAnEntry = 4;

double ProductError(const SparseMatrix& matrix) {
  std::size_t longest = 0;
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    longest = std::max(longest, matrix.row_start[row + 1] - matrix.row_start[row]);
  }
  return Roundings(longest + kRoundingsOfAnEntry);
}

}  // namespace

Move::Move(std::string name, SparseMatrix matrix)
    : name_(std::move(name)),
      backward_(std::move(matrix)),
      forward_(backward_.Transposed()),
      backward_error_(ProductError(backward_)),
      forward_error_(ProductError(forward_)) {}

void Move::Multiply(Direction direction, std::span<double> vector) const {
  const SparseMatrix& rows = matrix(direction);
  const Vector input(vector.begin(), vector.end());
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    double sum = 0;
    for (std::size_t at = rows.row_start[row]; at < rows.row_start[row + 1]; ++at) {
      sum += rows.value[at] * input[rows.column[at]];
    }
    vector[row] = sum;
  }
}

void Move::Multiply(Enclosure& vector) const {
  const StateSet reached = Reach(Direction::kForward, SupportOf(vector.upper));
  Multiply(Direction::kForward, vector.lower);
  Multiply(Direction::kForward, vector.upper);
  for (std::size_t state = 0; state < reached.size(); ++state) {
    if (reached[state] != 0) vector.upper[state] += kUnderflow;
    vector.lower[state] -= kUnderflow;
  }
  vector.Widen(forward_error_);
}

StateSet Move::Reach(Direction direction, const StateSet& states) const {
  const SparseMatrix& rows = matrix(direction);
  StateSet reached(states.size());
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    for (std::size_t at = rows.row_start[row]; at < rows.row_start[row + 1]; ++at) {
      reached[row] |= states[rows.column[at]];
    }
  }
  return reached;
}

StateSet SupportOf(std::span<const double> vector) {
  StateSet support(vector.size());
  std::ranges::transform(vector, support.begin(), [](double value) { return value != 0; });
  return support;
}

}  // namespace whenabouts
