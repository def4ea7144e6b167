#pragma once

#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/filter/problem.h"
#include "core/transient/enclosure.h"

namespace whenabouts {

// A number known to lie between two others.
struct Range {
  double lower = 0;
  double upper = 0;
};

// Encloses log(value * 2^exponent).
Range ScaledLog(long double value, std::int64_t exponent);

// For one scenario, the probability of the evidence and of each state at its end. A plain value.
struct Posterior {
  Scenario scenario;
  // Times 2^exponent, so that long evidence does not underflow. The upper vector is positive in
  // exactly the states that are possible.
  Enclosure joint;
  std::int64_t exponent = 0;
  double most_log_likelihood = 0;  // That any scenario can have.

  bool IsPossible() const;
  // Both need a possible timing.
  Range LogLikelihood() const;
  Range Expected(const Enclosure& weights) const;
};

// Bounds the logarithm of every scenario's likelihood: by 0, unless events make that a density.
double MostLogLikelihood(const Problem& problem);

// The forward algorithm with rigorous error bounds. Thread-safe.
absl::StatusOr<Posterior> Filter(const Problem& problem, Scenario scenario,
                                 const WorkContext& context);

// The same for the problem's possible scenario. INVALID_ARGUMENT in the one case that there is
// none: the evidence needs a time strictly between two neighbouring doubles.
absl::StatusOr<std::shared_ptr<const Posterior>> FilterPossibleTiming(const Problem& problem,
                                                                      const WorkContext& context);

// With 0 in the states in which no timing ends: they must not count, however large their weight.
std::shared_ptr<const Enclosure> RelevantWeights(const Problem& problem, Enclosure weights);

// The least and the greatest weight among the states where `support` is positive.
Range WeightRange(const Enclosure& weights, const Vector& support);

}  // namespace whenabouts
