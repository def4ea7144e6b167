#pragma once

#include <cstddef>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/curves/curve.h"

namespace whenabouts::envelope {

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

// Fails as FinishControls does. Thread-safe.
absl::StatusOr<ControlMatrices> ComputeControlMatrices(const Propagator& propagator,
                                                       const Passage& passage,
                                                       const WorkContext& context);

}  // namespace whenabouts::envelope
