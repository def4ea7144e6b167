#pragma once

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/curves/flow.h"

namespace whenabouts::envelope {

// Whether Q^4 would amplify rounding so much that it has to be applied together with the lead,
// which damps the chain's fast modes.
bool NeedsLeadToSmooth(const Propagator& propagator, const Flow& flow);

// For each pair, a column that bounds the magnitude of the flow's fourth derivative in s over
// [0, 1]. The flow's lead is 0 unless NeedsLeadToSmooth.
absl::StatusOr<Block> BoundFourthDerivative(const Propagator& propagator, const Flow& flow,
                                            const Block& pairs, const WorkContext& context);

}  // namespace whenabouts::envelope
