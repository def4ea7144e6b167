#include "core/filter/filter.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <unordered_set>

#include "core/filter/forward_pass.h"

namespace whenabouts {
namespace {

long double Sum(const Vector& vector) {
  return std::accumulate(vector.begin(), vector.end(), 0.0L);
}

long double SumError(const Vector& vector) {
  return 2 * static_cast<long double>(vector.size() + 4) * kLongRoundoff;
}

// Long double's range keeps the products from under- or overflowing.
long double WeightedSum(const Vector& chances, const Vector& weights) {
  long double sum = 0;
  for (std::size_t state = 0; state < chances.size(); ++state) {
    if (chances[state] > 0) sum += static_cast<long double>(chances[state]) * weights[state];
  }
  return sum;
}

}  // namespace

Range ScaledLog(long double value, std::int64_t exponent) {
  if (value <= 0) return {-kInfinity, -kInfinity};
  const long double mantissa = std::log(value);
  const long double scale = static_cast<long double>(exponent) * std::numbers::ln2_v<long double>;
  const long double error = 16 * kLongRoundoff * (std::abs(mantissa) + std::abs(scale));
  return {Down(static_cast<double>(mantissa + scale - error)),
          Up(static_cast<double>(mantissa + scale + error))};
}

bool Posterior::IsPossible() const { return std::ranges::max(joint.upper) > 0; }

Range Posterior::LogLikelihood() const {
  const long double error = SumError(joint.upper);
  return {ScaledLog(Sum(joint.lower) * (1 - error), exponent).lower,
          std::min(most_log_likelihood, ScaledLog(Sum(joint.upper) * (1 + error), exponent).upper)};
}

Range Posterior::Expected(const Enclosure& weights) const {
  if (std::isinf(WeightedSum(joint.upper, weights.lower))) return {kInfinity, kInfinity};
  Range range = WeightRange(weights, joint.upper);
  const long double error = 2 * SumError(joint.upper);
  const long double least = WeightedSum(joint.lower, weights.lower) / Sum(joint.upper);
  range.lower = std::max(range.lower, Down(static_cast<double>(least * (1 - error))));
  if (const long double total = Sum(joint.lower); total > 0) {
    const long double most = WeightedSum(joint.upper, weights.upper) / total;
    range.upper = std::min(range.upper, Up(static_cast<double>(most * (1 + error))));
  }
  return range;
}

double MostLogLikelihood(const Problem& problem) {
  return problem.exponent == 0 ? 0 : ScaledLog(1, problem.exponent).upper;
}

absl::StatusOr<Posterior> Filter(const Problem& problem, Scenario scenario,
                                 const WorkContext& context) {
  const std::vector<Placement> order = problem.InOrder(scenario.timing);
  Vector durations;
  durations.reserve(order.size());
  for (double time = problem.start.at_first_stage ? order[0].time : 0;
       const Placement& each : order) {
    durations.push_back(each.time - std::exchange(time, each.time));
  }
  std::vector<Reuse> reuse;
  std::unordered_set<double> seen;
  for (const double duration : durations) {
    reuse.push_back(seen.insert(duration).second ? Reuse::kOnce : Reuse::kOften);
  }
  const ForwardPass<Enclosure, int> pass{
      .problem = problem,
      .kind = "filter",
      .output_bytes = 0,
      .step = [&](std::size_t stage, Enclosure& joint) -> absl::StatusOr<int> {
        WHENABOUTS_TRY(context.Check());
        WHENABOUTS_TRY(Advance(problem.propagator, Direction::kForward, durations[stage],
                               reuse[stage], joint, context));
        const Stage& placed = problem.stages[order[stage].stage];
        joint.Multiply(*placed.chances);
        for (const auto& move : placed.moves) move->Multiply(joint);
        return joint.Normalise();
      },
      .describe_state = [](const Enclosure& joint, CacheKey& key) { key.Add(joint); },
      .describe_stage =
          [&](std::size_t stage, CacheKey& key) {
            key.Add(durations[stage]);
            key.Add(static_cast<double>(reuse[stage]));
            key.Add(problem.stages[order[stage].stage]);
          }};
  // Where the evidence leaves only one of several starts, the search names none.
  if (!problem.start.is_choice) scenario.start = problem.possible.start;
  Enclosure initial = problem.start.In(scenario.start);
  Posterior posterior{std::move(scenario), std::move(initial), problem.exponent,
                      MostLogLikelihood(problem)};
  const auto scale = [&](int exponent) { posterior.exponent += exponent; };
  WHENABOUTS_TRY(pass.Run(problem.stages.size(), posterior.joint, scale, context));
  return posterior;
}

absl::StatusOr<std::shared_ptr<const Posterior>> FilterPossibleTiming(const Problem& problem,
                                                                      const WorkContext& context) {
  WHENABOUTS_ASSIGN(Posterior posterior, Filter(problem, problem.possible, context));
  if (!posterior.IsPossible()) {
    return absl::InvalidArgumentError(
        "the evidence needs a time strictly inside a window whose ends differ only in their last "
        "bit; widen that window");
  }
  return std::make_shared<const Posterior>(std::move(posterior));
}

std::shared_ptr<const Enclosure> RelevantWeights(const Problem& problem, Enclosure weights) {
  for (std::size_t state = 0; state < weights.size(); ++state) {
    if (problem.last_states[state] == 0) weights.lower[state] = weights.upper[state] = 0;
  }
  return std::make_shared<const Enclosure>(std::move(weights));
}

Range WeightRange(const Enclosure& weights, const Vector& support) {
  Range range{kInfinity, 0};
  for (std::size_t state = 0; state < support.size(); ++state) {
    if (support[state] == 0) continue;
    range.lower = std::min(range.lower, weights.lower[state]);
    range.upper = std::max(range.upper, weights.upper[state]);
  }
  return range;
}

}  // namespace whenabouts
