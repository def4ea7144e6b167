#pragma once

#include <cstddef>
#include <span>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/search/route.h"

namespace whenabouts::envelope {

// A plain value.
struct ProbedTime {
  double time = 0;
  double gain = 0;  // Over the leg's own time, as a score (score_curve.h).
  bool at_an_end = false;
  Block pair;  // At the start of the layer, with the stage at that time.
};

// Looks for the best time of a leg's one stage, between `belief` at the start of the layer and
// `pair` at its end. It takes single vectors to a grid of times and then to the peaks of parabolas,
// which costs a large model a fraction of what curves do. The time stays unless another gains more
// than `least_gain`. Thread-safe.
absl::StatusOr<ProbedTime> ProbeWindow(const Layers& layers, std::size_t layer, const Leg& leg,
                                       std::span<const double> belief, const Block& pair,
                                       double least_gain, const WorkContext& context);

}  // namespace whenabouts::envelope
