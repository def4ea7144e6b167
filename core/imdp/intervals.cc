#include "core/imdp/intervals.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/transient/enclosure.h"
#include "core/weights/weights.h"

namespace whenabouts {
namespace {

// Spreads are rounded up to this many bits, so that cells of nominally one width share matrices.
constexpr int kSpreadBits = 30;

// Column s is at least the chance of reaching s within `duration`.
absl::StatusOr<Block> HittingChances(const Ctmc& chain, const Propagator& propagator,
                                     double duration, const WorkContext& context) {
  Block chances(chain.states(), chain.states());
  WHENABOUTS_TRY(context.TryEach(chain.states(), [&](std::size_t target) -> absl::Status {
    Property reach{.stay = StateSet(chain.states(), 1), .goal = StateSet(chain.states())};
    reach.kind = Property::Kind::kUntil;
    reach.goal[target] = 1;
    reach.to = duration;
    WHENABOUTS_ASSIGN(const Enclosure hit, ComputeWeights(reach, chain, propagator, context));
    std::ranges::copy(hit.upper, chances[target].begin());
    return absl::OkStatus();
  }));
  return chances;
}

absl::StatusOr<ProbabilityIntervals> ComputeIntervals(const Ctmc& chain,
                                                      const Propagator& propagator,
                                                      const Elapsed& elapsed,
                                                      const WorkContext& context) {
  constexpr Direction kBackward = Direction::kBackward;
  const auto hitting_chances = [&] {
    return HittingChances(chain, propagator, elapsed.spread, context);
  };
  WHENABOUTS_ASSIGN(
      const auto hitting,
      propagator.Cached<Block>("hitting", std::array{elapsed.spread}, context, hitting_chances));
  const Block identity = Block::Identity(chain.states());
  Block upper = *hitting;
  Block lower = identity;
  if (!propagator.IsIdentity(elapsed.shortest)) {
    WHENABOUTS_ASSIGN(const DenseTransient transient,
                      ComputeDenseTransient(propagator.chain(), kBackward, elapsed.shortest,
                                            propagator.tail(), context));
    WHENABOUTS_ASSIGN(upper, Multiply(transient.matrix, *hitting, context));
    lower = transient.matrix;
    for (std::size_t target = 0; target < chain.states(); ++target) {
      BoundFromAbove(propagator.chain(), kBackward, transient.error, (*hitting)[target],
                     upper[target]);
      BoundFromBelow(kBackward, transient.error, identity[target], lower[target]);
    }
  }
  for (StateIndex target = 0; target < chain.states(); ++target) {
    const long double jumps = propagator.chain().ExitRate(target) * elapsed.spread;
    const double staying = static_cast<double>(std::exp(-jumps * (1 + Roundings(chain.states()))));
    for (double& chance : lower[target]) {
      chance = std::max(0.0, chance * staying * (1 - Roundings(2)) - kUnderflow);
    }
    for (double& chance : upper[target]) chance = std::min(chance, 1.0);
  }
  return ProbabilityIntervals{lower.Transposed(), upper.Transposed()};
}

}  // namespace

Elapsed Elapsed::Between(const TimeInterval& earlier, const TimeInterval& later) {
  const double spread =
      ((earlier.to - earlier.from) + (later.to - later.from)) * (1 + Roundings(3));
  int exponent = 0;
  const double digits = std::ceil(std::ldexp(std::frexp(spread, &exponent), kSpreadBits));
  return {later.from - earlier.to, std::ldexp(digits, exponent - kSpreadBits)};
}

absl::StatusOr<std::shared_ptr<const ProbabilityIntervals>> GetIntervals(
    const Ctmc& chain, const Propagator& propagator, const Elapsed& elapsed,
    const WorkContext& context) {
  return propagator.Cached<ProbabilityIntervals>(
      "intervals", std::array{elapsed.shortest, elapsed.spread}, context,
      [&] { return ComputeIntervals(chain, propagator, elapsed, context); });
}

}  // namespace whenabouts
