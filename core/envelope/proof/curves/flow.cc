#include "core/envelope/proof/curves/flow.h"

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "core/envelope/proof/curves/fourth_derivative.h"
#include "core/envelope/proof/pairs.h"
#include "core/transient/poisson.h"

namespace whenabouts::envelope {
namespace {

// The cubic through the flow at s = 0, 1/4, 3/4 and 1 has these controls in terms of those values.
constexpr std::size_t kNodes = 4;
constexpr std::array<double, 3> kNodeSteps = {0.25, 0.5, 0.25};
constexpr std::array<std::array<double, kNodes>, kNodes> kControlsFromNodes = {{
    {1, 0, 0, 0},
    {-10.0 / 9, 24.0 / 9, -8.0 / 9, 3.0 / 9},
    {3.0 / 9, -8.0 / 9, 24.0 / 9, -10.0 / 9},
    {0, 0, 0, 1},
}};
// The cubic is off by at most s (1 - s) 3/16 / 4! times the fourth derivative, and s (1 - s) is a
// third of the two inner Bernstein polynomials.
constexpr double kRemainderShare = 1.0 / 384;

using NodeErrors = std::array<TransientError, kNodes>;

// What the errors of a pair's flow depend on.
struct Source {
  StateSet closure;
  double norm = 0;
};

// `block` holds a block of pairs for each node. Replaces one pair's nodes by its controls.
void TurnIntoControls(std::size_t pair, const Source& source, const NodeErrors& errors,
                      bool starts_exactly, std::span<const double> derivative, Block& block) {
  std::array<std::span<double>, kNodes> values;
  std::array<std::span<double>, kNodes> magnitudes;
  std::array<double, kNodes> absolute{};
  for (std::size_t control = 0; control < kNodes; ++control) {
    const std::size_t column = control * block.columns() / kNodes + 2 * pair;
    values[control] = block[column];
    magnitudes[control] = block[column + 1];
    for (std::size_t node = 0; node < kNodes; ++node) {
      absolute[control] +=
          2 * std::abs(kControlsFromNodes[control][node]) * errors[node].absolute * source.norm;
    }
  }
  for (std::size_t state = 0; state < block.rows(); ++state) {
    std::array<double, kNodes> value{};
    std::array<double, kNodes> magnitude{};
    for (std::size_t control = 0; control < kNodes; ++control) {
      for (std::size_t node = 0; node < kNodes; ++node) {
        const double weight = kControlsFromNodes[control][node];
        if (weight == 0) continue;
        const double relative = std::abs(weight) * (errors[node].relative + Roundings(8));
        value[control] += weight * values[node][state] + relative * magnitudes[node][state];
        magnitude[control] += weight * magnitudes[node][state];
      }
      if (source.closure[state] == 0 || (control == 0 && starts_exactly)) continue;
      const double share = control == 0 || control == 3 ? 0 : 1.001 * kRemainderShare;
      value[control] += absolute[control] + share * derivative[state];
      magnitude[control] = std::max(magnitude[control], kSmallestMagnitude);
    }
    for (std::size_t control = 0; control < kNodes; ++control) {
      values[control][state] = value[control];
      magnitudes[control][state] = magnitude[control];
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

absl::StatusOr<Curves> InterpolateFlow(const Propagator& propagator, const Flow& flow, Block pairs,
                                       const WorkContext& context) {
  Curves curves{.degree = 3};
  Flow rest = flow;
  if (!NeedsLeadToSmooth(propagator, flow)) {
    // From here on the bound on the lead's result is the exact input, so that its error is not
    // differentiated.
    WHENABOUTS_ASSIGN(curves.rounding,
                      AdvancePairs(propagator, flow.direction, flow.lead, pairs, context));
    rest.lead = 0;
  }
  WHENABOUTS_ASSIGN(const Block derivative,
                    BoundFourthDerivative(propagator, rest, pairs, context));

  std::vector<Source> sources;
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    WHENABOUTS_TRY(context.Check());
    sources.push_back({propagator.chain().Closure(flow.direction, pairs[2 * pair + 1]),
                       Norm(flow.direction, pairs[2 * pair + 1])});
  }

  // These blocks set a large model's peak memory, so the controls take the place of the nodes.
  curves.controls = Block(pairs.rows(), 0);
  curves.controls.Reserve(kNodes * pairs.columns());
  NodeErrors errors;
  for (std::size_t node = 0; node < kNodes; ++node) {
    const double duration = node == 0 ? rest.lead : kNodeSteps[node - 1] * flow.width;
    WHENABOUTS_ASSIGN(errors[node],
                      propagator.Advance(flow.direction, duration, Reuse::kOften, pairs, context));
    if (node > 0) errors[node] = errors[node - 1].Then(errors[node]);
    curves.controls.Append(pairs);
  }
  curves.rounding += 5 * (errors.back().relative + Roundings(8));

  for (std::size_t pair = 0; pair < sources.size(); ++pair) {
    WHENABOUTS_TRY(context.Check());
    TurnIntoControls(pair, sources[pair], errors, propagator.IsIdentity(rest.lead),
                     derivative[pair], curves.controls);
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
  curves.controls = CombineParts(powers, SeriesCoefficients(jumps, degree));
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
