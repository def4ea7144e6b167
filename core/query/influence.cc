#include "core/query/influence.h"

#include <cmath>

#include "core/base/status_macros.h"
#include "core/query/window_scan.h"

namespace whenabouts {
namespace {

constexpr std::size_t kPartsOfAWindow = 16;

}  // namespace

absl::StatusOr<Vector> EstimateInfluence(const Problem& problem, const Goal& goal,
                                         const Posterior& witness, const WorkContext& context) {
  WHENABOUTS_ASSIGN(const std::vector<WindowScan> scans,
                    ScanWindows(problem, goal, witness.timing, kPartsOfAWindow, context));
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
