#pragma once

#include <cstddef>
#include <span>

#include "core/transient/block.h"
#include "core/transient/step_matrix.h"

namespace whenabouts::fit {

// One history's way through a matrix P. It borrows its vectors.
struct Crossing {
  double jumps = 0;               // Expected; for a walk only.
  const double* after = nullptr;  // The likelihood of all that follows, from each state.
  // Going backward it receives P times that. Going forward it is the belief, and is multiplied by
  // P.
  double* vector = nullptr;
};

// Where a walk ends: so many powers after the Poisson weights have fallen below the tail, since a
// step that places a row is no jump of the chain.
struct Series {
  double tail = 0;
  std::size_t placements = 0;
};

// Multiplies by P, the sum over k of Poisson(k; jumps) U^k, with the sparse kernel. It takes a
// panel of histories at a time, each with its own jumps. It keeps its work space, and is not
// thread-safe.
class Walker {
 public:
  static constexpr double kMostJumps = 32;

  // About how many powers of U a walk takes.
  static double Powers(double jumps, double tail);

  // `crossings` are at most a panel, and ascend in their jumps.
  void Backward(const StepMatrix& matrix, Series series, std::span<const Crossing> crossings);
  // Adds to `by_entry` the derivatives of belief P after by the entries of U.
  void Forward(const StepMatrix& matrix, const StepMatrix& transposed, Series series,
               std::span<const Crossing> crossings, std::span<double> by_entry);

 private:
  template <std::size_t kWidth>
  class Panels;

  Vector weights_;
  Vector memory_;
};

}  // namespace whenabouts::fit
