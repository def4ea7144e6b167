#pragma once

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/ctmc.h"
#include "core/property/property.h"
#include "core/transient/enclosure.h"
#include "core/transient/propagator.h"

// Computes a property's *weights*: its value in each state, whose expectation given the evidence is
// the risk. They come as an *enclosure*, a lower and an upper vector with the true one between. A
// property with a time bound takes products with exp(Qt); one without (unbounded.h) takes a linear
// system (absorption.h).
namespace whenabouts {

// Larger numbers could overflow on the way.
inline constexpr double kLargestWeight = 1e150;

struct WeightLimits {
  double least = 0;
  double most = 0;
};

// What no weight of the property can pass, whatever the chain's rates.
WeightLimits LimitsOfWeights(const Property& property);

// Encloses the property's value in every state, within those limits. Where a mean time or reward is
// infinite, so are both ends. `propagator` belongs to `chain`. Thread-safe.
absl::StatusOr<Enclosure> ComputeWeights(const Property& property, const Ctmc& chain,
                                         const Propagator& propagator, const WorkContext& context);

// The same question with `horizon` in place of Property::Horizon. A path without a bound gets
// <=horizon, and a bare state expression is taken at that time.
absl::StatusOr<Property> WithHorizon(Property property, double horizon);

}  // namespace whenabouts
