#pragma once

#include <cstddef>
#include <span>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/transient/block.h"
#include "core/transient/jump_chain.h"
#include "core/transient/poisson.h"
#include "core/transient/rounding.h"

// Products with exp(Qt) as sums of powers of the sparse jump matrix, whose rate is positive.
// Thread-safe.
namespace whenabouts {

// Replaces `block` by exp(Qt) times it.
absl::StatusOr<TransientError> Uniformise(const JumpChain& chain, Direction direction,
                                          double duration, double tail, Block& block,
                                          const WorkContext& context);
// The same for ascending durations, which share the powers. Their blocks come side by side, and the
// error holds for each. A duration of 0 gives an exact copy.
absl::StatusOr<TransientError> UniformiseForEach(const JumpChain& chain, Direction direction,
                                                 std::span<const double> durations, double tail,
                                                 Block& block, const WorkContext& context);

// The relative error of such a sum at exactly its mean, before compounding.
double UniformisationError(const PoissonWeights& poisson, double step_error, double roundoff);

// Roughly the nanoseconds that uniformisation takes for `columns` vectors.
double SparseWork(const JumpChain& chain, double duration, double tail, std::size_t columns);

}  // namespace whenabouts
