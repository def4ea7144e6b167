#include "core/envelope/proof/curves/fourth_derivative.h"

#include <algorithm>
#include <cmath>

#include "core/envelope/proof/pairs.h"
#include "core/transient/enclosure.h"
#include "core/transient/poisson.h"

namespace whenabouts::envelope {
namespace {

constexpr int kOrder = 4;
// Rounding grows with the fourth power of the expected jumps in a cell.
constexpr double kMostJumpsToDifference = 64;
// Covers the few roundings of a remainder, which needs no accuracy.
constexpr double kSafety = 1.001;

// |(width Q)^4 x|, by taking the difference U - I four times.
absl::StatusOr<Block> ByDifferences(const JumpChain& chain, const Flow& flow, Block pairs,
                                    const WorkContext& context) {
  const double jumps = chain.rate() * flow.width;
  for (int order = 0; order < kOrder; ++order) {
    Block next = pairs;
    WHENABOUTS_TRY(chain.Step(flow.direction, next, context));
    for (std::size_t column = 0; column < pairs.columns(); ++column) {
      const double sign = column % 2 == 0 ? -1 : 1;
      std::ranges::transform(
          next[column], pairs[column], pairs[column].begin(),
          [&](double moved, double old) { return jumps * (moved + sign * old); });
    }
  }
  const double relative = Compound(kOrder * (chain.step_error(flow.direction) + 3 * kRoundoff));
  Block bound(pairs.rows(), PairCount(pairs));
  for (std::size_t pair = 0; pair < bound.columns(); ++pair) {
    std::ranges::transform(
        pairs[2 * pair], pairs[2 * pair + 1], bound[pair].begin(),
        [&](double value, double size) { return kSafety * (std::abs(value) + relative * size); });
  }
  return bound;
}

// |width Q exp(Q lead / 4)|^4 |x|. The matrix is as small as the chain's slow rates.
absl::StatusOr<Block> BySmoothing(const Propagator& propagator, const Flow& flow,
                                  const Block& pairs, const WorkContext& context) {
  const JumpChain& chain = propagator.chain();
  WHENABOUTS_ASSIGN(const auto dense,
                    propagator.Dense(flow.direction, flow.lead / kOrder, context));
  Block drift = dense->matrix;
  WHENABOUTS_TRY(chain.Step(flow.direction, drift, context));
  const double jumps = kSafety * chain.rate() * flow.width;
  const double relative = Compound(dense->error.relative + chain.step_error(flow.direction));
  const double absolute = 4 * dense->error.absolute;
  for (std::size_t column = 0; column < drift.columns(); ++column) {
    std::ranges::transform(
        drift[column], dense->matrix[column], drift[column].begin(), [&](double moved, double old) {
          return jumps * (std::abs(moved - old) + relative * (moved + old) + absolute);
        });
  }
  Block bound(pairs.rows(), PairCount(pairs));
  for (std::size_t pair = 0; pair < bound.columns(); ++pair) {
    std::ranges::transform(pairs[2 * pair], bound[pair].begin(),
                           [](double value) { return std::abs(value); });
  }
  for (int order = 0; order < kOrder; ++order) {
    WHENABOUTS_ASSIGN(bound, Multiply(drift, bound, context));
  }
  return bound;
}

void BoundAllFromAbove(const JumpChain& chain, Direction direction, const TransientError& error,
                       const Block& input, Block& computed) {
  for (std::size_t column = 0; column < input.columns(); ++column) {
    BoundFromAbove(chain, direction, error, input[column], computed[column]);
  }
}

// Bounds exp(Qt) v over all t up to the flow's width, for non-negative columns v.
absl::StatusOr<Block> Supremum(const Propagator& propagator, const Flow& flow, Block vectors,
                               const WorkContext& context) {
  const JumpChain& chain = propagator.chain();
  if (!propagator.PrefersDense(flow.width, vectors.columns(), Reuse::kOften)) {
    // It is an average of the powers U^k v. The tail multiplies a remainder, so it can be coarse.
    const double jumps = chain.rate() * flow.width;
    const double tail = std::sqrt(propagator.tail());
    const double steps = std::ceil(jumps + PoissonSpread(jumps, tail));
    Block peak = vectors;
    WHENABOUTS_TRY(chain.Peak(flow.direction, static_cast<std::size_t>(steps), peak, context));
    BoundAllFromAbove(chain, flow.direction,
                      {Compound(steps * chain.step_error(flow.direction)), tail}, vectors, peak);
    return peak;
  }
  // Over [0, 2t] it is at most that of max(v, exp(Qt) v) over [0, t]. Over a short time t it is at
  // most exp(qt) exp(Qt) v, whose series has only larger terms.
  for (double time = flow.width;;) {
    const bool last = chain.rate() * time <= 0.5;
    if (!last) time /= 2;
    Block later = vectors;
    WHENABOUTS_ASSIGN(const TransientError error,
                      propagator.Advance(flow.direction, time, Reuse::kOften, later, context));
    BoundAllFromAbove(chain, flow.direction, error, vectors, later);
    const double factor = last ? kSafety * std::exp(chain.rate() * time) : 1;
    for (std::size_t column = 0; column < vectors.columns(); ++column) {
      std::ranges::transform(vectors[column], later[column], vectors[column].begin(),
                             [&](double now, double then) { return std::max(now, factor * then); });
    }
    if (last) return vectors;
  }
}

}  // namespace

bool NeedsLeadToSmooth(const Propagator& propagator, const Flow& flow) {
  const double rate = propagator.chain().rate();
  return rate * flow.width > kMostJumpsToDifference && rate * flow.lead > kMostJumpsToDifference &&
         propagator.PrefersDense(flow.width, 2, Reuse::kOften);
}

absl::StatusOr<Block> BoundFourthDerivative(const Propagator& propagator, const Flow& flow,
                                            const Block& pairs, const WorkContext& context) {
  WHENABOUTS_ASSIGN(Block at_start, flow.lead > 0
                                        ? BySmoothing(propagator, flow, pairs, context)
                                        : ByDifferences(propagator.chain(), flow, pairs, context));
  return Supremum(propagator, flow, std::move(at_start), context);
}

}  // namespace whenabouts::envelope
