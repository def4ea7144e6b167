#pragma once

#include <span>
#include <utility>

#include "core/envelope/proof/layers.h"
#include "core/envelope/search/planned_claim.h"

namespace whenabouts::envelope {

// What a belief makes of a pair. It grows with the goal, in the units of a margin, and is minus
// infinity where the timing is impossible.
double Score(double value, double magnitude, bool is_likelihood);

// One pair's curve over one cell, enclosed from both sides and seen from one belief. It guides the
// search and proves nothing. A plain value.
class ScoreCurve {
 public:
  // `curves` are those of a pair and of its negation.
  ScoreCurve(const Cell& cell, Curves curves, std::span<const double> belief, bool is_likelihood);

  const Cell& cell() const { return cell_; }
  double TimeAt(double position) const;
  double PositionOf(double time) const;
  double ScoreAt(double position) const;

  // The position and score of the highest point, by a grid and then a golden-section search.
  std::pair<double, double> Peak(double resolution) const;

  // Whether the remainder takes more than `share` of some control's margin, or swamps the curve in
  // some state.
  bool IsBlurred(double best_score, const PlannedClaim& claim, double share) const;

  // The pair at `position`, followed by its negation.
  Block BothWaysAt(double position) const;

 private:
  bool IsSwamped(std::size_t control) const;

  Cell cell_;
  Curves curves_;
  bool is_likelihood_;
  // By control.
  Vector values_;
  Vector slacks_;
  Vector magnitudes_;
};

}  // namespace whenabouts::envelope
