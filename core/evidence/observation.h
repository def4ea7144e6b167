#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace whenabouts {

// A closed interval of model time; a point when both ends agree.
struct TimeInterval {
  double from = 0;
  double to = 0;

  friend bool operator==(const TimeInterval&, const TimeInterval&) = default;
};

// The times at which an observation may have been made.
using Window = std::vector<TimeInterval>;

struct Observation {
  Window window;
  // A Boolean expression, the chance of the report in each state, or an event: "becomes(failed)".
  std::string observed;
  std::string place;  // For messages, such as "log.csv, row 4". May be empty.
  // What was done right after: "new", a PRISM update such as "(wear'=0)", or nothing.
  std::string action;
};

using Evidence = std::vector<Observation>;

// An observation is *open* strictly between the first and the last time of its window. Those of a
// single instant count as one, and only among others that are open round it. The work grows with
// the number of subsets of the open ones, in which equal observations need only be counted.
inline constexpr std::size_t kMaxOpenKinds = 8;  // Different in window, `observed` or `action`.
inline constexpr std::size_t kMaxOpenSubsets = 4096;  // The product of (copies + 1) over the kinds.

// Checks evidence and brings it into the form that the methods rely on: every window is non-empty,
// finite and non-negative, with ascending, disjoint intervals; none lies wholly before one that is
// listed earlier; the two limits above hold; every observation has a place, and `observed` is
// "true" where there is only an action. The number and order of observations stay as given, so the
// last need not end last. INVALID_ARGUMENT names the place and the cause. Thread-safe.
absl::StatusOr<Evidence> CheckEvidence(Evidence evidence);

}  // namespace whenabouts
