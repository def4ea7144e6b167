#include "core/envelope/proof/curves/remainder.h"

#include <algorithm>
#include <cmath>

#include "core/envelope/proof/pairs.h"
#include "core/transient/enclosure.h"
#include "core/transient/poisson.h"

namespace whenabouts::envelope {
namespace {

// In expected jumps of a cell.
constexpr double kMostJumpsForFourDifferences = 64;
constexpr double kMostJumpsForEightDifferences = 13;
// Covers the few roundings of a remainder, which needs no accuracy.
constexpr double kSafety = 1.001;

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
    const PoissonWeights longest = ComputePoissonWeights(
        static_cast<long double>(chain.rate()) * flow.width, std::sqrt(propagator.tail()));
    Block peak = vectors;
    WHENABOUTS_TRY(chain.Peak(flow.direction, longest.last(), peak, context));
    const double relative =
        Compound(static_cast<double>(longest.last()) * chain.step_error(flow.direction));
    BoundAllFromAbove(chain, flow.direction, {relative, longest.tail}, vectors, peak);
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

bool CanDifferentiate(const JumpChain& chain, const Flow& flow, const Nodes& nodes) {
  return chain.rate() * flow.width <= (nodes.degree() == kLowDegree
                                           ? kMostJumpsForFourDifferences
                                           : kMostJumpsForEightDifferences);
}

// The derivative of order k is exp(Q s width) (width Q)^k x, and Q is q (U - I).
absl::StatusOr<Block> RemainderByDerivative(const Propagator& propagator, const Flow& flow,
                                            const Nodes& nodes, const Block& pairs,
                                            const WorkContext& context) {
  const JumpChain& chain = propagator.chain();
  const double jumps = chain.rate() * flow.width;
  const std::size_t order = nodes.degree() + 1;
  Block values(pairs.rows(), 0);
  Block bound(pairs.rows(), 0);
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    values.Append(pairs[2 * pair]);
    bound.Append(pairs[2 * pair + 1]);
  }
  Vector weights;
  for (std::size_t power = 0; power <= order; ++power) {
    weights.push_back(static_cast<double>(Binomial(order, power)));
  }
  WHENABOUTS_TRY(chain.Mix(flow.direction, 0, weights, bound, context));
  for (std::size_t power = 1; power <= order; power += 2) weights[power] = -weights[power];
  WHENABOUTS_TRY(chain.Mix(flow.direction, 0, weights, values, context));
  const double relative =
      Compound(static_cast<double>(order) * (chain.step_error(flow.direction) + 3 * kRoundoff));
  const double factor = kSafety * nodes.error_per_derivative * std::pow(jumps, order);
  for (std::size_t pair = 0; pair < bound.columns(); ++pair) {
    std::ranges::transform(
        values[pair], bound[pair], bound[pair].begin(),
        [&](double value, double size) { return factor * (std::abs(value) + relative * size); });
  }
  values = {};
  return Supremum(propagator, flow, std::move(bound), context);
}

// The polynomial p misses the flow's equation by the defect p' - width Q p, which is a polynomial
// of the same degree. The flow differs from p by the integral of exp(Qt) times the defect.
absl::StatusOr<Block> RemainderByDefect(const Propagator& propagator, const Flow& flow,
                                        const Nodes& nodes, const Block& values,
                                        const WorkContext& context) {
  const JumpChain& chain = propagator.chain();
  const double jumps = chain.rate() * flow.width;
  const std::size_t count = nodes.positions.size();
  const std::size_t width = values.columns() / count;
  const std::size_t states = values.rows();
  const double factor = kSafety * nodes.overshoot;
  const double of_step = jumps * Compound(chain.step_error(flow.direction));
  Block bound(states, width / 2);
  for (std::size_t node = 0; node < count; ++node) {
    Block moved = values.Columns(node * width, width);
    WHENABOUTS_TRY(chain.Step(flow.direction, moved, context));
    Block weights = nodes.to_slopes.Columns(node, 1);
    weights.Append(nodes.to_slopes[node]);
    for (double& weight : weights[1]) weight = Roundings(count + 2) * std::abs(weight);
    const Block slopes = CombineParts(values, weights);
    for (std::size_t column = 0; column < width; column += 2) {
      const double* value = values[node * width + column].data();
      const double* next = moved[column].data();
      const double* next_size = moved[column + 1].data();
      const double* slope = slopes[column].data();
      const double* slope_error = slopes[width + column + 1].data();
      double* __restrict largest = bound[column / 2].data();
      for (std::size_t state = 0; state < states; ++state) {
        const double drift = jumps * (next[state] - value[state]);
        const double defect = slope[state] - drift;
        const double error = slope_error[state] + of_step * next_size[state] +
                             (kDurationError + Roundings(0)) * std::abs(drift);
        largest[state] = std::max(largest[state], factor * (std::abs(defect) + error));
      }
    }
  }
  return Supremum(propagator, flow, std::move(bound), context);
}

}  // namespace whenabouts::envelope
