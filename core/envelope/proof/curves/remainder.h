#pragma once

#include "absl/status/statusor.h"
#include "core/envelope/proof/curves/flow.h"
#include "core/envelope/proof/curves/nodes.h"

// Two ways to bound how far a flow without a lead is from the polynomial that interpolates it. Each
// gives one column for each pair, and is thread-safe.
namespace whenabouts::envelope {

// Whether the first way's rounding, which grows as a high power of the expected jumps, is small.
bool CanDifferentiate(const JumpChain& chain, const Flow& flow, const Nodes& nodes);

// The polynomial through the exact values is off by at most s (1 - s) times the result.
absl::StatusOr<Block> RemainderByDerivative(const Propagator& propagator, const Flow& flow,
                                            const Nodes& nodes, const Block& pairs,
                                            const WorkContext& context);

// `values` has a block of pairs for each node. The first is the flow's start, and the others may be
// anything. The polynomial through them is off by at most s times the result.
absl::StatusOr<Block> RemainderByDefect(const Propagator& propagator, const Flow& flow,
                                        const Nodes& nodes, const Block& values,
                                        const WorkContext& context);

}  // namespace whenabouts::envelope
