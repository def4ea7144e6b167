#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "core/model/ctmc.h"

namespace whenabouts {

enum class StopReason {
  kRunning,
  kConverged,           // Every gap meets the tolerance.
  kThresholdSettled,    // The verdict is known.
  kTimeLimit,           // The context's deadline passed.
  kCancelled,           // The context was asked to stop.
  kPrecisionExhausted,  // Rounding keeps the gap from closing further.
  kMethodExhausted,     // The method has no way to narrow the gap further.
  kResourceLimit,       // Refining further would pass the method's memory limit.
};

enum class Verdict {
  kUnsettled,
  kAbove,            // Above the threshold under every timing.
  kBelow,            // At or below it under every timing.
  kDependsOnTiming,  // Above it under one timing, at or below it under another.
};

struct LikelyState {
  StateIndex state = 0;
  std::string description;
  double probability = 0;
};

// Bounds on the supremum, or on the infimum, over all timings. Everything but the four bounds and
// the witness is an estimate.
struct Side {
  double lower = 0;
  double upper = 0;  // Infinite when nothing better is known, or the mean time is infinite.
  // For the likelihood only: bounds on its natural logarithm, which does not underflow.
  double log_lower = 0;
  double log_upper = 0;

  // One time per observation, under which the value is at least `lower` for the supremum and at
  // most `upper` for the infimum. Empty until a timing has been evaluated.
  std::vector<double> witness;
  double witness_log_likelihood = 0;
  std::vector<LikelyState> likely_states;  // Under the witness, most probable first.
  // In the last update, if asked for: per observation, the range of the value over its window
  // with the other times held at the witness.
  std::vector<double> influence;
  // Where the start is one of several states: the witness's, with a probability of 1.
  std::optional<LikelyState> witness_start;
};

struct OutlookPoint {
  double horizon = 0;
  std::optional<Side> max;
  std::optional<Side> min;
};

// Encloses a time. Both ends are infinite if it is proved never to come.
struct DueTime {
  double lower = 0;
  double upper = 0;
};

// From the end of the last window on, if nothing more is observed: the first time at which the
// highest risk is above the threshold, and the same for the lowest.
struct Due {
  DueTime some;
  DueTime every;
};

// The state of an analysis. A plain value.
struct Update {
  std::optional<Side> max;  // Set in every update if asked for.
  std::optional<Side> min;
  Verdict verdict = Verdict::kUnsettled;
  std::vector<OutlookPoint> outlook;  // One point for each of the query's horizons, in its order.
  std::size_t iteration = 0;          // Refinement steps so far.
  double progress = 0;                // From 0 to 1: the way to the tolerance, in digits.
  StopReason stop_reason = StopReason::kRunning;
  std::optional<Due> due;  // Set in every update if asked for.
};

}  // namespace whenabouts
