#include "core/filter/timing_estimator.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/transient/kernels.h"

namespace whenabouts {

TimingEstimator::TimingEstimator(const Problem& problem, const Goal& goal, const Scenario& scenario,
                                 const WorkContext& context)
    : problem_(problem),
      goal_(goal),
      context_(context),
      order_(problem.InOrder(scenario.timing)),
      positions_(order_.size()),
      beliefs_{{.vectors = Block(problem.states(), 0), .waits = problem.start.at_first_stage}},
      values_{{.vectors = Block(problem.states(), 0), .waits = true}} {
  for (std::size_t position = 0; position < order_.size(); ++position) {
    positions_[order_[position].stage] = position;
  }
  beliefs_[0].vectors.Append(problem.start.In(scenario.start).upper);
  values_[0].vectors.Append(Vector(problem.states(), 1));
  if (!goal.is_likelihood()) values_[0].vectors.Append(goal.weights->lower);
}

TimingEstimator::Change TimingEstimator::ChangeFor(std::span<const Placement> moved) const {
  const auto precedes = [this](const Placement& a, const Placement& b) {
    return problem_.Precedes(a, b);
  };
  std::size_t first = order_.size();
  std::size_t end = 0;
  for (const Placement& each : moved) {
    const std::size_t target = std::ranges::lower_bound(order_, each, precedes) - order_.begin();
    first = std::min({first, target, positions_[each.stage]});
    end = std::max({end, target, positions_[each.stage] + 1});
  }
  Change change{first, {order_.data() + first, order_.data() + end}};
  for (const Placement& each : moved) change.placements[positions_[each.stage] - first] = each;
  std::ranges::sort(change.placements, precedes);
  return change;
}

absl::Status TimingEstimator::Pass(Direction direction, const Placement& placement,
                                   Scaled& scaled) const {
  WHENABOUTS_TRY(context_.Check());
  const double duration = std::abs(placement.time - std::exchange(scaled.time, placement.time));
  Block& vectors = scaled.vectors;
  if (!std::exchange(scaled.waits, false)) {
    WHENABOUTS_TRY(
        problem_.propagator.Advance(direction, duration, Reuse::kOnce, vectors, context_).status());
  }
  for (std::size_t column = 0; column < vectors.columns(); ++column) {
    problem_.stages[placement.stage].Apply(direction, vectors[column]);
  }
  const double largest = std::ranges::max(vectors[0]);
  for (std::size_t column = 0; column < vectors.columns() && largest > 0; ++column) {
    for (double& value : vectors[column]) value /= largest;
  }
  scaled.log_scale += std::log(largest);
  return absl::OkStatus();
}

absl::StatusOr<double> TimingEstimator::ValueWith(std::span<const Placement> moved) {
  const Change change = ChangeFor(moved);
  const std::size_t later = order_.size() - change.first - change.placements.size();
  while (beliefs_.size() <= change.first) {
    Scaled next = beliefs_.back();
    WHENABOUTS_TRY(Pass(Direction::kForward, order_[beliefs_.size() - 1], next));
    beliefs_.push_back(std::move(next));
  }
  while (values_.size() <= later) {
    Scaled next = values_.back();
    WHENABOUTS_TRY(Pass(Direction::kBackward, order_[order_.size() - values_.size()], next));
    values_.push_back(std::move(next));
  }
  Scaled belief = beliefs_[change.first];
  for (const Placement& each : change.placements)
    WHENABOUTS_TRY(Pass(Direction::kForward, each, belief));
  const Scaled& rest = values_[later];
  if (!rest.waits) {
    WHENABOUTS_TRY(problem_.propagator
                       .Advance(Direction::kForward, rest.time - belief.time, Reuse::kOnce,
                                belief.vectors, context_)
                       .status());
  }
  const double likelihood = Dot(belief.vectors[0], rest.vectors[0]);
  if (!(likelihood > 0)) return std::nan("");
  if (!goal_.is_likelihood()) return Dot(belief.vectors[0], rest.vectors[1]) / likelihood;
  return std::log(likelihood) + belief.log_scale + rest.log_scale +
         static_cast<double>(problem_.exponent) * std::numbers::ln2;
}

void TimingEstimator::Adopt(std::span<const Placement> moved) {
  const Change change = ChangeFor(moved);
  for (std::size_t position = change.first; const Placement& each : change.placements) {
    positions_[each.stage] = position;
    order_[position++] = each;
  }
  beliefs_.resize(std::min(beliefs_.size(), change.first + 1));
  values_.resize(
      std::min(values_.size(), order_.size() - change.first - change.placements.size() + 1));
}

}  // namespace whenabouts
