#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/curves/flow.h"
#include "core/envelope/proof/curves/nodes.h"
#include "core/filter/move.h"

namespace whenabouts::envelope {

// The two flows of a passage.
enum class Part { kBefore, kAfter };

// How the flows over a cell are enclosed. A plain value.
struct Approximation {
  std::size_t degree = kLowDegree;  // Of each flow. Unless it is a series, one that nodes.h has.
  bool is_series = false;
  std::optional<Part> cubic;  // Unless it is a series, this flow has the low degree.

  std::size_t DegreeOf(Part part) const {
    return !is_series && cubic == part ? kLowDegree : degree;
  }
};

// One observation made at position s of a cell, between two reference times:
//
//     A(s) = exp(Q (before + s width)) diag(chances) moves exp(Q ((1 - s) width + after)).
struct Passage {
  double before = 0;
  double width = 0;  // 0 for an isolated time.
  // Without it there is no right factor, and the curves bound A(s) x only up to a positive
  // function of s.
  std::optional<double> after;
  Approximation approximation;
  std::span<const double> chances;
  std::span<const std::shared_ptr<const Move>> moves;
  bool opens = false;  // There is no left factor.
};

// The first runs in s, and the second in 1 - s.
absl::StatusOr<Curves> EncloseFlow(const Propagator& propagator, Direction direction, Part part,
                                   const Passage& passage, Block pairs, const WorkContext& context);

// A product of Bernstein polynomials in s and in 1 - s is a multiple of one in s. A plain value.
class ProductWeights {
 public:
  ProductWeights(std::size_t rising_degree, std::size_t falling_degree);

  // The index of that polynomial, and the multiple.
  std::pair<std::size_t, double> Of(std::size_t rising, std::size_t falling) const {
    const std::size_t index = rising + falling_.size() - 1 - falling;
    return {index, rising_[rising] * falling_[falling] / both_[index]};
  }

 private:
  // Binomial coefficients.
  Vector rising_;
  Vector falling_;
  Vector both_;
};

// OUT_OF_RANGE if a control is near overflow.
absl::Status CheckControls(const Block& controls);
// Checks pairs of controls, and raises them for the rounding that made them.
absl::Status FinishControls(double relative, Block& controls);

// Bounds s -> A(s) x for each pair. Going forward it bounds x A(1 - s) instead. Fails as
// FinishControls does.
absl::StatusOr<Curves> EncloseCurves(const Propagator& propagator, Direction direction,
                                     const Passage& passage, Block pairs,
                                     const WorkContext& context);

}  // namespace whenabouts::envelope
