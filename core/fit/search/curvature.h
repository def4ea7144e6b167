#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/fit/fit.h"
#include "core/fit/search/objective.h"

namespace whenabouts::fit {

// What the second derivatives at a point say, in coordinates. A plain value.
struct Curvature {
  // Row after row: the inverse of the observed information, within the directions that it has.
  Vector covariance;
  // For each parameter, empty if it is determined. Otherwise a direction in which the likelihood
  // hardly changes, and this parameter by 1.
  std::vector<Vector> flat_directions;
  Vector newton_step;
  double gain = 0;  // What that step would add to the log-likelihood.
  // Empty at a summit. Otherwise a direction in which the likelihood bends upwards.
  Vector escape;
};

// By differences of the exact gradient. The parameters that are `held` count as constants.
absl::StatusOr<Curvature> MeasureCurvature(Objective& objective, const Point& point,
                                           const std::vector<bool>& held);

// For a parameter with a flat direction. The search had started at `start`.
absl::StatusOr<Doubt> ExplainFlatness(Objective& objective, const Point& point,
                                      std::size_t parameter, const Vector& direction,
                                      const Vector& start);

}  // namespace whenabouts::fit
