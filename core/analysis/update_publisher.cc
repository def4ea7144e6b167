#include "core/analysis/update_publisher.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/evidence/window.h"
#include "core/filter/effects.h"
#include "core/model/state_evaluator.h"

namespace whenabouts {
namespace {

constexpr double kDefaultTolerance = 1e-6;
constexpr std::size_t kLikelyStates = 5;

bool HasEvent(const Model& model, const Observation& observation) {
  return absl::StrContains(absl::AsciiStrToLower(observation.observed), "becomes") &&
         std::ranges::any_of(SplitJoint(model.data(), observation.observed),
                             [](std::string_view part) { return EventIn(part).has_value(); });
}

Verdict Judge(const Side& max, const Side& min, double threshold) {
  if (min.lower > threshold) return Verdict::kAbove;
  if (max.upper <= threshold) return Verdict::kBelow;
  if (max.lower > threshold && min.upper <= threshold) return Verdict::kDependsOnTiming;
  return Verdict::kUnsettled;
}

double Progress(const Bracket& bracket, double first_gap) {
  if (bracket.IsClosed()) return 1;
  const double goal = std::max(bracket.AllowedGap(), first_gap * kRoundoff);
  const double share = std::log(first_gap / bracket.Gap()) / std::log(first_gap / goal);
  return share > 0 ? std::min(share, 1.0) : 0;
}

}  // namespace

Tolerance ToleranceOf(const Query& query) {
  if (query.tolerance || query.relative_tolerance) {
    return {query.tolerance.value_or(0), query.relative_tolerance.value_or(0)};
  }
  // Any absolute tolerance is met at once by the tiny likelihood of long evidence.
  if (query.quantity == Quantity::kLikelihood) return {.relative = kDefaultTolerance};
  return {.absolute = kDefaultTolerance};
}

std::vector<Task> MakeTasks(const Model& model, const Query& query) {
  const bool is_density = std::ranges::any_of(
      query.evidence, [&](const Observation& each) { return HasEvent(model, each); });
  std::vector<Task> tasks;
  for (std::size_t curve = 0; curve <= query.horizons.size(); ++curve) {
    for (const auto& [sign, other] : {std::pair{1.0, Objective::kMin}, {-1.0, Objective::kMax}}) {
      if (query.objective == other && !(curve == 0 && query.threshold)) continue;
      tasks.push_back({curve, Bracket(sign, query.quantity == Quantity::kLikelihood,
                                      ToleranceOf(query), is_density)});
    }
  }
  for (const double sign : {1.0, -1.0}) {
    if (!query.due) break;
    tasks.push_back({Task::kDueCurve, Bracket(sign, /*is_likelihood=*/false, {})});
    tasks.back().bracket.Confine({SpanOfLast(query.evidence).to, kInfinity});
  }
  return tasks;
}

bool MeetsTolerance(const Query& query, const Task& task) {
  if (task.bracket.IsClosed()) return true;
  if (task.IsDue()) return task.IsFinished();  // The tolerance is not about times.
  // Where windows touch, the least likelihood may be 0, which no relative tolerance can meet.
  const bool by_default = !query.tolerance && !query.relative_tolerance;
  return by_default && task.IsFinished() && task.bracket.value().lower == -kInfinity &&
         task.bracket.Reported().upper <= kDefaultTolerance;
}

UpdatePublisher::UpdatePublisher(const Model& model, const Query& query,
                                 const std::vector<Task>& tasks,
                                 const std::function<void(const Update&)>& listener)
    : model_(model), query_(query), tasks_(tasks), listener_(listener), seen_(tasks.size()) {
  for (const double horizon : query.horizons) update_.outlook.push_back({horizon});
  for (const Task& task : tasks) Record(task);
}

Side& UpdatePublisher::SideOf(const Task& task) {
  const bool max = task.bracket.sign() > 0;
  std::optional<Side>& side = task.curve == 0 ? (max ? update_.max : update_.min)
                              : max           ? update_.outlook[task.curve - 1].max
                                              : update_.outlook[task.curve - 1].min;
  return side ? *side : side.emplace();
}

void UpdatePublisher::RecordSide(const Task& task) {
  const Bracket& bracket = task.bracket;
  Side& side = SideOf(task);
  const Range reported = bracket.Reported();
  const Range logs = query_.quantity == Quantity::kLikelihood ? bracket.value() : Range{};
  moved_ |= reported.lower != side.lower || reported.upper != side.upper ||
            logs.lower != side.log_lower || logs.upper != side.log_upper;
  side.lower = reported.lower;
  side.upper = reported.upper;
  side.log_lower = logs.lower;
  side.log_upper = logs.upper;

  Seen& seen = seen_[&task - tasks_.data()];
  if (task.curve == 0 && bracket.witness() != seen.witness) {
    seen.witness = bracket.witness();
    DescribeWitness(*seen.witness, side);
  }
}

// The highest risk passes the threshold no later than the lowest.
void UpdatePublisher::RecordDue(const Task& task) {
  Due& due = update_.due ? *update_.due : update_.due.emplace(Due{{0, kInfinity}, {0, kInfinity}});
  const auto confine = [this](DueTime& time, const Range& range) {
    moved_ |= range.lower > time.lower || range.upper < time.upper;
    time = {std::max(time.lower, range.lower), std::min(time.upper, range.upper)};
    contradictory_ |= !(time.lower <= time.upper);
  };
  confine(task.bracket.sign() > 0 ? due.some : due.every, task.bracket.value());
  confine(due.some, {0, due.every.upper});
  confine(due.every, {due.some.lower, kInfinity});
}

void UpdatePublisher::Record(const Task& task) {
  const Bracket& bracket = task.bracket;
  contradictory_ |= !(bracket.value().lower <= bracket.value().upper);
  task.IsDue() ? RecordDue(task) : RecordSide(task);
  Seen& seen = seen_[&task - tasks_.data()];
  if (task.IsDue() && task.IsFinished()) seen.progress = 1;
  if (seen.first_gap == 0 && std::isfinite(bracket.Gap())) seen.first_gap = bracket.Gap();
  if (!task.IsDue()) seen.progress = std::max(seen.progress, Progress(bracket, seen.first_gap));
  double progress = 0;
  for (const Seen& each : seen_) progress += each.progress;
  update_.progress = progress / static_cast<double>(seen_.size());
  if (query_.threshold && update_.max && update_.min) {
    update_.verdict = Judge(*update_.max, *update_.min, *query_.threshold);
  }
}

void UpdatePublisher::DescribeWitness(const Posterior& witness, Side& side) const {
  side.witness = witness.scenario.timing;
  if (const StateIndex start = witness.scenario.start; shows_starts_) {
    side.witness_start = {start, model_.DescribeState(start), 1};
  }
  side.witness.resize(query_.evidence.size());
  side.witness_log_likelihood = witness.LogLikelihood().upper;

  const Vector& joint = witness.joint.upper;
  const double total = std::accumulate(joint.begin(), joint.end(), 0.0);
  std::vector<StateIndex> states(joint.size());
  std::iota(states.begin(), states.end(), 0);
  std::vector<StateIndex> likeliest(std::min(kLikelyStates, states.size()));
  std::ranges::partial_sort_copy(states, likeliest, [&](StateIndex left, StateIndex right) {
    return joint[left] != joint[right] ? joint[left] > joint[right] : left < right;
  });
  side.likely_states.clear();
  for (const StateIndex state : likeliest) {
    if (joint[state] == 0) break;
    side.likely_states.push_back({state, model_.DescribeState(state), joint[state] / total});
  }
}

void UpdatePublisher::Publish() {
  if (std::exchange(moved_, false) && !contradictory_) listener_(update_);
}

void UpdatePublisher::Finish(StopReason reason) {
  update_.stop_reason = reason;
  listener_(update_);
}

}  // namespace whenabouts
