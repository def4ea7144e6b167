#pragma once

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/forward/forward_envelope.h"
#include "core/envelope/proof/layers.h"
#include "core/envelope/search/planned_claim.h"
#include "core/envelope/search/route.h"

namespace whenabouts::envelope {

struct Ascent {
  Route route;      // Without beliefs.
  double gain = 0;  // An estimate, in the units of a margin.
  bool sharpened = false;
  bool on_ends = true;  // Every time that it looked at is now at an end of a cell.
};

// Goes through a timing from its last stage towards its first, with the other times held, and looks
// at the goal's value over each window. On the way it sharpens a small model's cells whose
// remainder would use up too much of the margin; a large model's are left to the sweep. Stages in
// crowded slices stay where they are. It keeps references to all that it is given.
struct CoordinateAscent {
  const Layers& layers;
  const PlannedClaim& claim;  // Its level is about the timing's value.
  const Route& route;
  Partition& partition;
  const WorkContext& context;

  // One round of coordinate ascent: moves each time to the best place in its window. It ends early
  // where the forward envelope shows that earlier times hardly matter.
  absl::StatusOr<Ascent> Ascend(const Boxes& boxes) const;
  // Moves nothing, and ends after `first_layer`. Returns whether it sharpened a cell.
  absl::StatusOr<bool> SharpenDownTo(std::size_t first_layer) const;
};

}  // namespace whenabouts::envelope
