#pragma once

#include "absl/status/statusor.h"
#include "core/analysis/query.h"
#include "core/filter/problem.h"

namespace whenabouts {

// Where the query's chain starts. `propagator` belongs to the model. Thread-safe.
absl::StatusOr<Start> StartFor(const Query& query, const Model& model, const Propagator& propagator,
                               const WorkContext& context);

}  // namespace whenabouts
