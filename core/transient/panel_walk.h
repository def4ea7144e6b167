#pragma once

#include <cstddef>
#include <span>

#include "absl/status/status.h"
#include "core/base/work_context.h"
#include "core/transient/block.h"
#include "core/transient/grouped_matrix.h"
#include "core/transient/step_matrix.h"

namespace whenabouts {

// What to keep of the sequence x, Ux, ..., U^steps x.
struct Walk {
  std::size_t steps = 0;
  // The result is the sum of the last weights.size() vectors with these weights. Without weights
  // it is the componentwise maximum of all.
  std::span<const double> weights;
};

// Replaces `block` by one such block of results for each walk, side by side. Several walks all have
// weights, and share their steps. It takes several columns at a time, and uses the context's idle
// cores. An interruption leaves the block's contents unspecified.
absl::Status WalkPanels(const StepMatrix& matrix, std::span<const Walk> walks, Block& block,
                        const WorkContext& context);
// The same, but for the order in which a row is added up.
absl::Status WalkPanels(const GroupedMatrix& matrix, std::span<const Walk> walks, Block& block,
                        const WorkContext& context);

}  // namespace whenabouts
