#include "core/envelope/proof/curves/flow.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "core/envelope/proof/curves/remainder.h"
#include "core/envelope/proof/pairs.h"
#include "core/transient/kernels.h"
#include "core/transient/poisson.h"

namespace whenabouts::envelope {
namespace {

// What the errors of a pair's flow depend on.
struct Source {
  StateSet closure;
  double norm = 0;
};

// Roughly the part of a defect that narrower cells do not remove.
constexpr double kRoundingOfSlopes = 1e-12;
// So many states at a time turn from nodes into controls, in the nearest cache.
constexpr std::size_t kStatesAtOnce = 128;

// `block` holds a block of pairs for each node, which are off by `error`. Replaces one pair's nodes
// by its controls. `slack` has its remainder, and receives its mean magnitude.
void TurnIntoControls(const Nodes& nodes, std::size_t pair, const Source& source,
                      const TransientError& error, Slack& slack, Block& block) {
  const std::size_t count = nodes.positions.size();
  const std::size_t width = block.columns() / count;
  const auto degree = static_cast<double>(nodes.degree());
  // For each node, and then for each control: a stretch of the value, and one of the magnitude.
  using Stretches = std::array<double, 2 * kStatesAtOnce*(kHighDegree + 1)>;
  Stretches at_nodes;
  Stretches controls;
  for (std::size_t first = 0; first < block.rows(); first += kStatesAtOnce) {
    const std::size_t length = std::min(kStatesAtOnce, block.rows() - first);
    const std::size_t padded = std::min(kStatesAtOnce, block.stride() - first);
    const double* remainder = &slack.pairs[2 * pair][first];
    double* __restrict mean = &slack.pairs[2 * pair + 1][first];
    std::array<double, kStatesAtOnce> largest{};
    std::array<double, kStatesAtOnce> reached;
    std::copy_n(&source.closure[first], length, reached.begin());
    for (std::size_t node = 0; node < count; ++node) {
      const double* size = &block[node * width + 2 * pair + 1][first];
      std::copy_n(&block[node * width + 2 * pair][first], padded, &at_nodes[2 * node * padded]);
      std::copy_n(size, padded, &at_nodes[(2 * node + 1) * padded]);
      for (std::size_t at = 0; at < length; ++at) {
        largest[at] = std::max(largest[at], size[at]);
        mean[at] += size[at] * (1 / (degree + 1));
      }
    }
    MultiplyDense({.left = at_nodes.data(),
                   .right = nodes.to_controls.data(),
                   .product = controls.data(),
                   .rows = 2 * padded,
                   .inner = count,
                   .columns = count,
                   .right_stride = nodes.to_controls.stride()});
    // The first control is the flow's exact start.
    for (std::size_t control = 1; control < count; ++control) {
      double total = 0;
      for (const double weight : nodes.to_controls[control]) total += std::abs(weight);
      // These are the controls of s, and of s (1 - s).
      const double position = static_cast<double>(control) / degree;
      const double share = slack.has_exact_end
                               ? position * (degree - static_cast<double>(control)) / (degree - 1)
                               : position;
      const double relative = total * (error.relative + Roundings(count + 4));
      const double absolute = 2 * total * error.absolute * source.norm;
      const double* new_value = &controls[2 * control * padded];
      const double* new_size = new_value + padded;
      const double* scale = control + 1 < count ? largest.data() : new_size;
      double* __restrict value = &block[control * width + 2 * pair][first];
      double* __restrict size = &block[control * width + 2 * pair + 1][first];
      for (std::size_t at = 0; at < length; ++at) {
        value[at] =
            new_value[at] + relative * scale[at] + absolute * reached[at] + share * remainder[at];
        size[at] = std::max(new_size[at], kSmallestMagnitude * reached[at]);
      }
    }
  }
}

// Column j holds the weights of x, Ux, U^2 x, ... in control j; the last row's is the tail's.
Block SeriesCoefficients(long double jumps, std::size_t degree) {
  Block coefficients(degree + 1, degree + 1);
  long double term = std::exp(-jumps / 2);
  for (std::size_t power = 0; power < degree; ++power) {
    long double weight = term;
    for (std::size_t control = degree; control >= power && control <= degree; --control) {
      coefficients[control][power] = static_cast<double>(weight);
      if (control > 0) weight *= static_cast<long double>(control - power) / control;
    }
    term *= jumps / static_cast<long double>(power + 1);
  }
  const long double ratio = jumps / static_cast<long double>(degree + 1);
  const long double tail = term * (ratio < 0.5 ? 1 / (1 - ratio) : std::exp(jumps));
  coefficients[degree][degree] = Up(static_cast<double>(1.001 * tail));
  return coefficients;
}

}  // namespace

long double Binomial(std::size_t total, std::size_t chosen) {
  long double result = 1;
  for (std::size_t factor = 1; factor <= chosen; ++factor) {
    result = result * static_cast<long double>(total - chosen + factor) / factor;
  }
  return result;
}

// The bound on the lead's result counts as the exact start, so that its error is not
// differentiated.
absl::StatusOr<Curves> InterpolateFlow(const Propagator& propagator, const Flow& flow,
                                       std::size_t degree, Block pairs,
                                       const WorkContext& context) {
  const JumpChain& chain = propagator.chain();
  const Nodes& nodes = NodesOfDegree(degree);
  Curves curves{.degree = nodes.degree()};
  WHENABOUTS_ASSIGN(curves.rounding,
                    AdvancePairs(propagator, flow.direction, flow.lead, pairs, context));
  std::vector<Source> sources;
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    WHENABOUTS_TRY(context.Check());
    sources.push_back({chain.Closure(flow.direction, pairs[2 * pair + 1]),
                       Norm(flow.direction, pairs[2 * pair + 1])});
  }

  const bool by_derivative = CanDifferentiate(chain, flow, nodes);
  Block remainders;
  if (by_derivative) {
    WHENABOUTS_ASSIGN(remainders, RemainderByDerivative(propagator, flow, nodes, pairs, context));
  }
  // These blocks set a large model's peak memory, so the controls take the place of the nodes.
  curves.controls = std::move(pairs);
  WHENABOUTS_ASSIGN(TransientError error,
                    propagator.AdvanceToEach(flow.direction, flow.width, nodes.positions,
                                             curves.controls, context));
  if (!by_derivative) {
    Raise(0, curves.controls);
    WHENABOUTS_ASSIGN(remainders,
                      RemainderByDefect(propagator, flow, nodes, curves.controls, context));
    error = {};  // The defect has shown it.
    curves.rounding += kRoundingOfSlopes;
  }
  curves.rounding += std::ldexp(error.relative + Roundings(12), static_cast<int>(degree));

  curves.outer = {Block(remainders.rows(), 2 * sources.size()), by_derivative};
  for (std::size_t pair = 0; pair < sources.size(); ++pair) {
    WHENABOUTS_TRY(context.Check());
    std::ranges::copy(remainders[pair], curves.outer.pairs[2 * pair].begin());
    TurnIntoControls(nodes, pair, sources[pair], error, curves.outer, curves.controls);
  }
  Raise(Roundings(1), curves.controls);
  return curves;
}

absl::StatusOr<Curves> ExpandFlow(const Propagator& propagator, const Flow& flow,
                                  std::size_t degree, Block pairs, const WorkContext& context) {
  const JumpChain& chain = propagator.chain();
  Curves curves{.degree = degree};
  WHENABOUTS_ASSIGN(curves.rounding,
                    AdvancePairs(propagator, flow.direction, flow.lead, pairs, context));

  Block powers = pairs;
  powers.Reserve((degree + 1) * pairs.columns());
  Block power = pairs;
  for (std::size_t count = 1; count < degree; ++count) {
    if (!flow.still) WHENABOUTS_TRY(chain.Step(flow.direction, power, context));
    powers.Append(power);
  }
  // No later power exceeds the norm. After a lead, nothing new can be reached.
  std::vector<std::vector<std::uint32_t>> distances;
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    if (propagator.IsIdentity(flow.lead) && !flow.still) {
      distances.push_back(chain.Distances(flow.direction, pairs[2 * pair + 1]));
    }
    const double norm = Norm(flow.direction, pairs[2 * pair]);
    for (std::size_t state = 0; state < pairs.rows(); ++state) {
      const bool reached = distances.empty() ? pairs[2 * pair + 1][state] > 0
                                             : distances.back()[state] != JumpChain::kUnreachable;
      power[2 * pair][state] = power[2 * pair + 1][state] = reached ? norm : 0;
    }
  }
  powers.Append(power);

  const long double jumps = static_cast<long double>(chain.rate()) * flow.width;
  const Block coefficients = SeriesCoefficients(jumps, degree);
  curves.controls = CombineParts(powers, coefficients);
  curves.outer = {std::move(power), false, static_cast<double>(degree)};
  for (std::size_t column = 0; column < pairs.columns(); column += 2) {
    for (double& tail : curves.outer.pairs[column]) tail *= coefficients[degree][degree];
    std::ranges::copy(curves.controls[degree * pairs.columns() + column + 1],
                      curves.outer.pairs[column + 1].begin());
  }
  for (std::size_t pair = 0; pair < distances.size(); ++pair) {
    for (std::size_t state = 0; state < pairs.rows(); ++state) {
      if (distances[pair][state] == JumpChain::kUnreachable) continue;
      for (std::size_t control = std::min<std::size_t>(distances[pair][state], degree);
           control <= degree; ++control) {
        double& magnitude = curves.controls[control * pairs.columns() + 2 * pair + 1][state];
        magnitude = std::max(magnitude, kSmallestMagnitude);
      }
    }
  }
  const auto terms = static_cast<double>(degree);
  const double relative = Compound(terms * (chain.step_error(flow.direction) + 2 * kRoundoff) +
                                   (terms + static_cast<double>(jumps)) * kDurationError);
  Raise(relative, curves.controls);
  curves.rounding += relative;
  return curves;
}

}  // namespace whenabouts::envelope
