#pragma once

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/belief_box.h"
#include "core/envelope/claim.h"
#include "core/envelope/layers.h"
#include "core/envelope/samples.h"

namespace whenabouts {

struct Ascent {
  Timing timing;
  double gain = 0;  // An estimate, in the units of a margin.
  bool sharpened = false;
  bool on_ends = true;  // Every time that it looked at is now at an end of a cell.
};

// Goes through a timing from its last stage towards its first, with the other times held, and looks
// at the goal's value over each window. On the way it sharpens the cells of `partition` whose
// remainder would use up too much of the margin. `trace` holds the timing's beliefs. It keeps
// references to all that it is given.
struct Review {
  const Layers& layers;
  const Claim& claim;  // Its level is about the timing's value.
  const Timing& timing;
  const Beliefs& trace;
  Partition& partition;
  const WorkContext& context;

  // One round of coordinate ascent: moves each time to the best place in its window. It ends early
  // where the forward envelope shows that earlier times hardly matter.
  absl::StatusOr<Ascent> Ascend(const std::vector<BeliefBox>& boxes) const;
  // Moves nothing, and ends after `first_layer`. Returns whether it sharpened a cell.
  absl::StatusOr<bool> SharpenDownTo(std::size_t first_layer) const;
};

}  // namespace whenabouts
