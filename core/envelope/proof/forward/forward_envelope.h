#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/belief_box.h"
#include "core/envelope/proof/forward/cones.h"
#include "core/envelope/proof/layers.h"

namespace whenabouts::envelope {

// By cut, and then by node. A node that no possible timing reaches may have a box without support.
using Boxes = std::vector<std::vector<BeliefBox>>;

// A box of cut i holds every belief that a possible scenario leads to at that node, at the start of
// layer i. One more cut has those at the end of the last layer.
//
// With an advisor it pushes cones through the curves, which any model can afford, but which only
// ever widen. Without, it uses control matrices: they need a small model and take a while to
// compute, and let the envelope forget as the chain does. Thread-safe.
absl::StatusOr<Boxes> ComputeForwardEnvelope(const Layers& layers, const Partition& proposed,
                                             const ConeAdvisor* cones, const WorkContext& context);

// Two envelopes of the same layers give a third.
Boxes Intersection(const Boxes& left, const Boxes& right);

}  // namespace whenabouts::envelope
