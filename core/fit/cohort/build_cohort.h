#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/fit/cohort/cohort.h"
#include "core/fit/fit.h"

namespace whenabouts::fit {

// Values of the parameters, one of which any usual model accepts; the nearest to the guesses first.
// None is special: no two are equal, and none is 0 or 1, so that a rate which vanishes at them does
// so always. The last ones ignore the guesses.
std::vector<std::vector<double>> TrialValues(std::span<const FreeParameter> parameters);

// Builds one model for each set of covariates, on the context's idle cores. Fails as FitModel does.
// Thread-safe.
absl::StatusOr<Fleet> BuildFleet(const FitQuery& query, std::vector<LeftOutAsset>& left_out,
                                 const WorkContext& context);

}  // namespace whenabouts::fit
