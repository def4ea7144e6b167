#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/curves/flow.h"
#include "core/filter/move.h"

namespace whenabouts::envelope {

// One observation made at position s of a cell, between two reference times:
//
//     A(s) = exp(Q (before + s width)) diag(chances) moves exp(Q ((1 - s) width + after)).
struct Passage {
  double before = 0;
  double width = 0;  // 0 for an isolated time.
  // Without it there is no right factor, and the curves bound A(s) x only up to a positive
  // function of s.
  std::optional<double> after;
  std::size_t series_degree = 0;  // 0 to interpolate instead.
  std::span<const double> chances;
  std::span<const std::shared_ptr<const Move>> moves;
  bool opens = false;  // There is no left factor.
};

// Raises pairs of controls for the rounding that made them. OUT_OF_RANGE if one is near overflow.
absl::Status FinishControls(double relative, Block& controls);

// Bounds s -> A(s) x for each pair. Going forward it bounds x A(1 - s) instead. Fails as
// FinishControls does.
absl::StatusOr<Curves> EncloseCurves(const Propagator& propagator, Direction direction,
                                     const Passage& passage, Block pairs,
                                     const WorkContext& context);

// The controls of A(s) itself, which a small model applies faster than it encloses a curve. Each
// column holds all controls, one after the other. A plain value.
struct ControlMatrices {
  Block values;      // Column j bounds A(s) e_j from above, and column n + j bounds -A(s) e_j.
  Block magnitudes;  // Column j is about A(s) e_j, and positive wherever that can be.
  std::size_t degree = 0;
  double rounding = 0;

  std::size_t Bytes() const { return values.Bytes() + magnitudes.Bytes(); }
  // As EncloseCurves does going backward.
  Curves Apply(const Block& pairs) const;
};

absl::StatusOr<ControlMatrices> ComputeControlMatrices(const Propagator& propagator,
                                                       const Passage& passage,
                                                       const WorkContext& context);

}  // namespace whenabouts::envelope
