#pragma once

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/filter/bracket.h"
#include "core/filter/problem.h"

namespace whenabouts {

// For each stage, how far the risk or the likelihood moves over its window while the other times
// stay at the witness. It samples the window: an estimate, not a bound. The weights
// are finite. Thread-safe.
absl::StatusOr<Vector> EstimateInfluence(const Problem& problem, const Goal& goal,
                                         const Posterior& witness, const WorkContext& context);

}  // namespace whenabouts
