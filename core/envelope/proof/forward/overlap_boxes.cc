#include "core/envelope/proof/forward/overlap_boxes.h"

#include <algorithm>
#include <cmath>

#include "core/base/status_macros.h"
#include "core/envelope/proof/forward/shares.h"
#include "core/envelope/proof/pairs.h"

namespace whenabouts::envelope {
namespace {

// The magnitude of the pair (-lower, upper) goes through the same products as its value.
absl::Status AddJoint(const JointPassage& passage, const Enclosure& box, Shares& shares,
                      const WorkContext& context) {
  Block pair(box.size(), 2);
  std::ranges::transform(box.lower, pair[0].begin(), std::negate<>());
  std::ranges::copy(box.upper, pair[1].begin());
  Raise(0, pair);
  Vector upper(box.size());
  Vector negated(box.size());
  const auto add = [&](const JointControl& control) {
    for (std::size_t state = 0; state < upper.size(); ++state) {
      upper[state] = control.pair[1][state] * (1 + 2 * control.rounding);
      // No term of the series is negative at a belief, so that the tail can be left out below.
      negated[state] = std::min(control.pair[0][state] - control.tail[state], 0.0);
    }
    shares.Add(upper, negated);
    return true;
  };
  return EncloseJoint(passage, Direction::kForward, JointDegree(passage, 0), pair, add, context);
}

// Encloses the beliefs that a hop leads to. The upper vector is 0 if there are none.
absl::StatusOr<Enclosure> AfterHop(const Layers& layers, std::size_t layer, const Hop& hop,
                                   std::span<const Cell> cells, Enclosure box,
                                   const WorkContext& context) {
  if (hop.stages.empty()) {
    const auto [from, to] = layers.CutsAround(layer);
    WHENABOUTS_TRY(Advance(layers.problem().propagator, Direction::kForward,
                           hop.IsIdle() ? 0 : to - from, Reuse::kOften, box, context));
    return box;
  }
  Shares shares(box.size());
  if (layers.IsCrowded(layer)) {
    WHENABOUTS_TRY(AddJoint(layers.JointPassageOf(layer, hop), box, shares, context));
    return std::move(shares).Bounds();
  }
  for (const Cell& cell : cells) {
    WHENABOUTS_ASSIGN(const auto curves, layers.Rows(layer, hop, cell, box, context));
    for (std::size_t control = 0; control <= curves->degree(); ++control) {
      shares.Add(curves->Upper(control), curves->Negated(control));
    }
  }
  return std::move(shares).Bounds();
}

}  // namespace

absl::StatusOr<std::vector<BeliefBox>> NextBoxesInOverlap(const Layers& layers, std::size_t layer,
                                                          std::span<const Cell> cells,
                                                          std::span<const BeliefBox> boxes,
                                                          const WorkContext& context) {
  const std::size_t states = layers.problem().states();
  std::vector<Enclosure> hulls(layers[layer].nodes_after, {Vector(states, 1), Vector(states)});
  for (const Hop& hop : layers[layer].hops) {
    WHENABOUTS_TRY(context.Check());
    const BeliefBox& box = boxes[hop.from];
    if (box.support().empty()) continue;
    WHENABOUTS_ASSIGN(const Enclosure after,
                      AfterHop(layers, layer, hop, cells, {box.lower(), box.upper()}, context));
    if (std::ranges::max(after.upper) == 0) continue;
    Enclosure& hull = hulls[hop.to];
    for (std::size_t state = 0; state < states; ++state) {
      hull.upper[state] = std::min(std::max(hull.upper[state], after.upper[state]), 1.0);
      hull.lower[state] = std::min(hull.lower[state], after.lower[state]);
    }
  }
  std::vector<BeliefBox> next;
  next.reserve(hulls.size());
  for (Enclosure& hull : hulls) {
    std::ranges::transform(hull.lower, hull.upper, hull.lower.begin(), std::ranges::min);
    next.emplace_back(std::move(hull));
  }
  return next;
}

}  // namespace whenabouts::envelope
