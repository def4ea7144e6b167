#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/analysis/analyzer.h"

// How far an answer moves with the doubt about a model's fitted constants, by the delta method: on
// the log-odds of a probability, and on the logarithm of any other value. The slopes are taken at
// the witnesses, from *varied* models, which each have one constant a small *step* higher. Nothing
// here is proved. The types are plain values, and the functions thread-safe.
namespace whenabouts {

// Of the constants that are in doubt.
struct Uncertainty {
  std::vector<double> steps;
  std::vector<double> covariance;  // Row after row.
};

struct EstimatedRange {
  double lower = 0;
  double upper = 0;
};

// Gives the model that has the constant at this place varied. Calls may overlap.
using VariedModels =
    absl::FunctionRef<absl::StatusOr<std::shared_ptr<const Analyzer>>(std::size_t)>;

// Small enough for a slope, and large enough to stand out from rounding.
double StepFor(double estimate, double standard_error);

// The 95% range, which includes the bounds of `update`. That is what `fitted` answered to `query`.
// FAILED_PRECONDITION if it lacks a witness; otherwise it fails as `varied` and Analyzer::Analyze
// do, or with the context's interruption.
absl::StatusOr<EstimatedRange> EstimateRange(const Analyzer& fitted, const Uncertainty& uncertainty,
                                             VariedModels varied, const Query& query,
                                             const Update& update, const WorkContext& context);

}  // namespace whenabouts
