#pragma once

#include <cstddef>

#include "core/envelope/search/planned_claim.h"
#include "core/filter/bracket.h"

namespace whenabouts::envelope {

// Chooses what each sweep should try to prove, from how the ones before went. It affects only how
// soon bounds come. A plain value.
class Strategy {
 public:
  explicit Strategy(std::size_t layers);

  // The claim lies at least `least_gap` beyond the inner bound, and inside the outer one.
  PlannedClaim NextClaim(const Goal& goal, const Bracket& bracket, double least_gap) const;
  // A bold claim must not hold up the bounds that a modest one would soon give.
  double WorkFor(const PlannedClaim& claim, const Bracket& bracket) const;

  // Makes the next claim meet the tolerance, on a small allowance of work. Only the very first can;
  // returns whether this is that.
  bool TryAllTheWay();
  bool IsLeaping() const { return leap_ == Leap::kUnderWay; }

  // `bracket` holds the new bound.
  void Passed(const Bracket& bracket, double work);
  // These two return whether another sweep is worth trying. After a failure, cells may have been
  // `sharpened`, and a new belief `sampled`.
  bool Failed(double work, bool sharpened, bool sampled);
  bool Overran(const PlannedClaim& claim, const Bracket& bracket);

 private:
  double shrink_;  // Of the gap, by the next claim.
  enum class Leap { kPossible, kUnderWay, kPast } leap_ = Leap::kPossible;
  double boldness_;
  double trust_ = 1;
  double work_allowed_;
  double work_left_;
  double passed_gap_ = 0;  // Of the last sweep that passed.
  double passed_work_ = 0;
  int failed_ = 0;     // Sweeps since then,
  int fruitless_ = 0;  // and those of them that taught nothing.
};

}  // namespace whenabouts::envelope
