#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/envelope/proof/belief_box.h"
#include "core/envelope/proof/layers.h"

namespace whenabouts::envelope {

// The boxes after a layer in which windows overlap, from those before it. Thread-safe.
absl::StatusOr<std::vector<BeliefBox>> NextBoxesInOverlap(const Layers& layers, std::size_t layer,
                                                          std::span<const Cell> cells,
                                                          std::span<const BeliefBox> boxes,
                                                          const WorkContext& context);

}  // namespace whenabouts::envelope
