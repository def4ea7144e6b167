#include "core/transient/uniformise.h"

#include <algorithm>
#include <vector>

#include "core/base/status_macros.h"
#include "core/transient/kernels.h"

namespace whenabouts {

absl::StatusOr<TransientError> Uniformise(const JumpChain& chain, Direction direction,
                                          double duration, double tail, Block& block,
                                          const WorkContext& context) {
  return UniformiseForEach(chain, direction, {&duration, 1}, tail, block, context);
}

absl::StatusOr<TransientError> UniformiseForEach(const JumpChain& chain, Direction direction,
                                                 std::span<const double> durations, double tail,
                                                 Block& block, const WorkContext& context) {
  std::vector<Vector> weights;
  weights.reserve(durations.size());
  std::vector<Walk> walks;
  TransientError error;
  for (const double duration : durations) {
    const PoissonWeights poisson =
        duration == 0
            ? PoissonWeights{.weights = {1}}
            : ComputePoissonWeights(static_cast<long double>(chain.rate()) * duration, tail);
    walks.push_back(
        {poisson.last(), weights.emplace_back(poisson.weights.begin(), poisson.weights.end())});
    const double relative = UniformisationError(poisson, chain.step_error(direction), kRoundoff) +
                            DurationSensitivity(static_cast<double>(poisson.weights.size()));
    error = {std::max(error.relative, relative), std::max(error.absolute, poisson.tail)};
  }
  WHENABOUTS_TRY(chain.WalkBlock(direction, walks, block, context));
  return TransientError{Compound(error.relative), error.absolute};
}

double UniformisationError(const PoissonWeights& poisson, double step_error, double roundoff) {
  return static_cast<double>(poisson.last()) * step_error +
         static_cast<double>(poisson.weights.size() + 2) * roundoff + poisson.relative;
}

double SparseWork(const JumpChain& chain, double duration, double tail, std::size_t columns) {
  const double mean = chain.rate() * duration;
  const std::size_t panels = (columns + kPanelWidth - 1) / kPanelWidth;
  const std::size_t entries = chain.entries();
  return (mean + PoissonSpread(mean, tail)) * static_cast<double>(panels * (entries + 16));
}

}  // namespace whenabouts
