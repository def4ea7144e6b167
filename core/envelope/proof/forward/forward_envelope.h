#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/belief_box.h"
#include "core/envelope/proof/layers.h"

namespace whenabouts::envelope {

// Control matrices let the envelope forget as the chain does, but need a small model and take a
// while to compute. Pushing two vectors through the curves is quick, and only ever widens.
enum class EnvelopeBy { kMatrices, kVectors };

// By cut, and then by node. A node that no possible timing reaches may have a box without support.
using Boxes = std::vector<std::vector<BeliefBox>>;

// A box of cut i holds every belief that a possible scenario leads to at that node, at the start of
// layer i. One more cut has those at the end of the last layer. Thread-safe.
absl::StatusOr<Boxes> ComputeForwardEnvelope(const Layers& layers, const Partition& partition,
                                             EnvelopeBy by, const WorkContext& context);

}  // namespace whenabouts::envelope
