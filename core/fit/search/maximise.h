#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/fit/fit.h"
#include "core/fit/search/objective.h"

namespace whenabouts::fit {

// A plain value.
struct Summit {
  Point point;
  Vector covariance;  // Of the coordinates, row after row. Empty unless the search has converged.
  std::vector<Doubt> doubts;
};

// Climbs from the objective's best point. It has converged when a step of Newton's method would
// gain next to nothing, whatever the optimiser says.
absl::StatusOr<Summit> Maximise(Objective& objective);

}  // namespace whenabouts::fit
