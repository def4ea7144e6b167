#pragma once

#include <cstddef>
#include <span>

#include "absl/status/status.h"
#include "core/base/work_context.h"
#include "core/transient/block.h"
#include "core/transient/step_matrix.h"

namespace whenabouts {

// What to keep of the sequence x, Ux, ..., U^steps x.
struct Walk {
  std::size_t steps = 0;
  // The result is the sum of the last weights.size() vectors with these weights. Without weights
  // it is the componentwise maximum of all.
  std::span<const double> weights;
};

// Replaces each column of `block` by its walk's result, several columns at a time and on the
// context's idle cores. An interruption leaves the block's contents unspecified.
absl::Status WalkPanels(const StepMatrix& matrix, const Walk& walk, Block& block,
                        const WorkContext& context);

}  // namespace whenabouts
