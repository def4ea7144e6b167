#pragma once

#include "absl/status/statusor.h"
#include "core/filter/bracket.h"

namespace whenabouts::envelope {

// One round of coordinate ascent over the stages whose windows overlap, which may change their
// order. Each is moved alone, and together with those that it all but touches. A move must gain the
// share `least_gain` of the value. Returns the share that all have gained. Thread-safe.
absl::StatusOr<double> Reorder(const Problem& problem, const Goal& goal, double least_gain,
                               Scenario& scenario, const WorkContext& context);

}  // namespace whenabouts::envelope
