#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/fit/fit.h"
#include "core/fit/search/objective.h"

namespace whenabouts::fit {

// A plain value.
struct FirstValues {
  std::vector<Scale> scales;
  std::vector<Vector> coordinates;  // Each is allowed, and worth a try as the start of the search.
  std::vector<Vector> fallbacks;    // For when the log cannot happen at any of those.
};

// A parameter's scale follows from the values that the model allows. Those without a guess are set
// so that the rates are alike, with a few jumps in an asset's time, whatever its unit.
// INVALID_ARGUMENT if no allowed values are found. Thread-safe.
absl::StatusOr<FirstValues> ChooseFirstValues(const Likelihood& likelihood,
                                              std::span<const FreeParameter> parameters);

}  // namespace whenabouts::fit
