#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/transient/block.h"
#include "core/transient/jump_chain.h"
#include "core/transient/rounding.h"

namespace whenabouts {

// Uniformises for several durations with one sequence of powers of the jump matrix. Replaces
// `block` by one such block for each duration, side by side, and returns an error that holds for
// each. A duration of 0 gives an exact copy. The chain's rate is positive. Thread-safe.
absl::StatusOr<TransientError> UniformiseForEach(const JumpChain& chain, Direction direction,
                                                 std::span<const double> durations, double tail,
                                                 Block& block, const WorkContext& context);

}  // namespace whenabouts
