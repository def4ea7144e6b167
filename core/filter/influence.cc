#include "core/filter/influence.h"

#include <cmath>

#include "core/base/status_macros.h"
#include "core/filter/timing_estimator.h"
#include "core/filter/window_scan.h"

namespace whenabouts {
namespace {

constexpr std::size_t kPartsOfAWindow = 16;

// As ScanWindows, for any problem, with a product or more for each time.
absl::StatusOr<std::vector<WindowScan>> ScanOneByOne(const Problem& problem, const Goal& goal,
                                                     const Posterior& witness,
                                                     const WorkContext& context) {
  TimingEstimator estimator(problem, goal, witness.scenario, context);
  const double log_likelihood = witness.LogLikelihood().upper;
  std::vector<WindowScan> scans;
  for (std::size_t stage = 0; stage < problem.stages.size(); ++stage) {
    WindowScan& scan = scans.emplace_back(
        PlanScan(problem.stages[stage].window, witness.scenario.timing[stage], kPartsOfAWindow));
    for (std::size_t index = 0; index < scan.times.size(); ++index) {
      double& value = scan.values[index];
      WHENABOUTS_ASSIGN(value, estimator.ValueWith({{{stage, scan.times[index]}}}));
      if (goal.is_likelihood()) value = std::exp(value - log_likelihood);
    }
  }
  return scans;
}

}  // namespace

absl::StatusOr<Vector> EstimateInfluence(const Problem& problem, const Goal& goal,
                                         const Posterior& witness, const WorkContext& context) {
  WHENABOUTS_ASSIGN(const std::vector<WindowScan> scans,
                    CanScan(problem) ? ScanWindows(problem, goal, witness.scenario.timing,
                                                   kPartsOfAWindow, context)
                                     : ScanOneByOne(problem, goal, witness, context));
  const double likelihood = std::exp(witness.LogLikelihood().upper);
  Vector influence;
  for (const WindowScan& scan : scans) {
    const double at_witness = scan.values[scan.held];
    Range range{at_witness, at_witness};
    for (const double value : scan.values) {
      range = {std::fmin(range.lower, value), std::fmax(range.upper, value)};
    }
    const double unit = goal.is_likelihood() ? likelihood / at_witness : 1;
    const double spread = (range.upper - range.lower) * unit;
    influence.push_back(std::isfinite(spread) ? spread : 0);
  }
  return influence;
}

}  // namespace whenabouts
