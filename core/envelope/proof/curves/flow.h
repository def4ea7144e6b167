#pragma once

#include <cmath>
#include <cstddef>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/transient/block.h"
#include "core/transient/propagator.h"

namespace whenabouts::envelope {

// How far the curves of one flow lie above the exact ones. It only guides the search. A plain
// value.
struct Slack {
  // For each pair: the remainder, and a typical magnitude. Empty if there is no remainder.
  Block pairs;
  bool has_exact_end = false;
  // A series has its remainder in the last control only, which counts as this power of s.
  double power = 1;

  // How many times the remainder counts at this position of the flow.
  double CountsAt(double position) const {
    return has_exact_end ? position * (1 - position) : std::pow(position, power);
  }
};

// Bezier curves that lie above exact ones, for a block of pairs. A plain value.
struct Curves {
  Block controls;  // For each control in turn, a block of as many pairs as went in.
  std::size_t degree = 0;
  double rounding = 0;  // Roughly the relative slack that no refinement removes.
  // Of the flow that the pairs went through first, and of the one that they went through last.
  Slack inner;
  Slack outer;
};

// The flow s -> exp(Q (lead + s width)) x, for s in [0, 1].
struct Flow {
  Direction direction = Direction::kBackward;
  double lead = 0;
  double width = 0;
  bool still = false;  // Only for a series, and without a lead: take Q to be 0, and so U to be I.
};

// Interpolates the flow by a polynomial, of a degree that nodes.h has, and adds a bound on the
// remainder. Its accuracy follows how smooth the flow is, not how fast the chain jumps.
absl::StatusOr<Curves> InterpolateFlow(const Propagator& propagator, const Flow& flow,
                                       std::size_t degree, Block pairs, const WorkContext& context);

// Bounds the flow times exp((s - 1/2) q width) by its power series in the jump matrix. That factor
// cancels against the one of a flow that runs from the other end. Control j of the first `degree`
// involves at most j jumps, so it is exactly 0 wherever the flow vanishes to a higher order; only
// the last one carries the series' tail. q width is small.
absl::StatusOr<Curves> ExpandFlow(const Propagator& propagator, const Flow& flow,
                                  std::size_t degree, Block pairs, const WorkContext& context);

long double Binomial(std::size_t total, std::size_t chosen);

}  // namespace whenabouts::envelope
