#include "core/envelope/search/reorder.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "core/base/status_macros.h"
#include "core/filter/timing_estimator.h"

namespace whenabouts::envelope {
namespace {

// As shares of a window: how near a time goes to another, and from when on two move together.
constexpr double kNearest = 1e-10;
constexpr double kTouching = 1e-6;
constexpr std::size_t kPartsOfAnInterval = 4;
// Of an interval: the step that tells whether the value rises towards its end.
constexpr double kSlopeStep = 1e-4;
constexpr int kMostGoldenSteps = 32;

// Moves some adjacent stages by one amount.
class GroupSearch {
 public:
  GroupSearch(const Problem& problem, const Goal& goal, TimingEstimator& estimator,
              std::vector<Placement> group)
      : problem_(problem), goal_(goal), estimator_(estimator), group_(std::move(group)) {}

  absl::StatusOr<double> Run(double least_gain) {
    WHENABOUTS_ASSIGN(const double held, ScoreAt(group_[0].time));
    for (const TimeInterval& interval : Intervals()) WHENABOUTS_TRY(Scan(interval));
    if (around_best_) WHENABOUTS_TRY(Narrow(*around_best_, least_gain));
    if (!(best_score_ > held + least_gain)) return 0.0;
    estimator_.Adopt(MovedTo(best_time_));
    return best_score_ - held;
  }

 private:
  // Those of the first stage's times in which no stage of the group meets another.
  std::vector<TimeInterval> Intervals() const {
    const Stage& first = problem_.stages[group_[0].stage];
    const double length = group_.back().time - group_[0].time;
    const double near =
        std::max(kNearest * (first.end() - first.start()), 16 * kRoundoff * first.end());
    std::vector<TimeInterval> intervals;
    for (TimeInterval rest : first.window) {
      for (const Placement& member : group_) {
        const Stage& stage = problem_.stages[member.stage];
        const double offset = member.time - group_[0].time;
        rest = {std::max(rest.from, stage.start() - offset),
                std::min(rest.to, stage.end() - offset)};
      }
      const std::vector<Placement>& order = estimator_.order();
      for (auto other = std::ranges::lower_bound(order, rest.from, {}, &Placement::time);
           other != order.end() && other->time <= rest.to + length && rest.from < rest.to;
           ++other) {
        if (std::ranges::count(group_, other->stage, &Placement::stage) > 0) continue;
        intervals.push_back({rest.from, std::min(rest.to, other->time - length - near)});
        rest.from = other->time + near;
      }
      intervals.push_back(rest);
    }
    std::erase_if(intervals, [](const TimeInterval& each) { return each.from > each.to; });
    return intervals;
  }

  std::vector<Placement> MovedTo(double time) const {
    std::vector<Placement> moved = group_;
    for (Placement& each : moved) {
      const Stage& stage = problem_.stages[each.stage];
      each.time = std::clamp(time + (each.time - group_[0].time), stage.start(), stage.end());
    }
    return moved;
  }

  // The logarithm of the risk or of the likelihood, times the sign.
  absl::StatusOr<double> ScoreAt(double time) {
    const std::vector<Placement> moved = MovedTo(time);
    const auto allowed = [&](const Placement& each) {
      return problem_.stages[each.stage].Allows(each.time);
    };
    if (!std::ranges::all_of(moved, allowed)) return -kInfinity;
    WHENABOUTS_ASSIGN(const double value, estimator_.ValueWith(moved));
    if (std::isnan(value)) return -kInfinity;
    const double score =
        goal_.sign * (goal_.is_likelihood() ? value : std::log(value + kUnderflow));
    if (score > best_score_) std::tie(best_score_, best_time_) = std::pair(score, time);
    return score;
  }

  absl::Status Scan(const TimeInterval& interval) {
    const std::size_t parts = interval.from < interval.to ? kPartsOfAnInterval : 0;
    const auto time_at = [&](double part) {
      return std::lerp(interval.from, interval.to, std::clamp(part / kPartsOfAnInterval, 0.0, 1.0));
    };
    for (std::size_t index = 0; index <= parts; ++index) {
      const auto part = static_cast<double>(index);
      const double before = best_score_;
      WHENABOUTS_TRY(ScoreAt(time_at(part)).status());
      if (best_score_ > before) around_best_ = {time_at(part - 1), time_at(part + 1)};
    }
    return absl::OkStatus();
  }

  absl::Status Narrow(const TimeInterval& interval, double least_gain) {
    if (best_time_ == interval.from || best_time_ == interval.to) {
      const double end = best_time_;
      WHENABOUTS_TRY(
          ScoreAt(std::lerp(end, interval.from + interval.to - end, kSlopeStep)).status());
      if (best_time_ == end) return absl::OkStatus();
    }
    constexpr double kGolden = std::numbers::phi - 1;
    auto [near, far] = interval;
    double inside = std::lerp(far, near, kGolden);
    WHENABOUTS_ASSIGN(double score, ScoreAt(inside));
    // Near a peak the score falls with the square of the distance.
    const double resolution = (interval.to - interval.from) * std::sqrt(least_gain);
    for (int step = 0; step < kMostGoldenSteps && std::abs(far - near) > resolution; ++step) {
      const double next = std::lerp(near, far, kGolden);
      WHENABOUTS_ASSIGN(const double next_score, ScoreAt(next));
      if (next_score > score) {
        near = std::exchange(inside, next);
        score = next_score;
      } else {
        far = std::exchange(near, next);
      }
    }
    return absl::OkStatus();
  }

  const Problem& problem_;
  const Goal& goal_;
  TimingEstimator& estimator_;
  const std::vector<Placement> group_;
  double best_time_ = 0;
  double best_score_ = -kInfinity;
  std::optional<TimeInterval> around_best_;
};

// Whether each stage's window overlaps another's.
std::vector<bool> Overlapping(const std::vector<Stage>& stages) {
  std::vector<bool> overlaps(stages.size());
  double latest = 0;
  for (std::size_t index = 0; index < stages.size(); ++index) {
    overlaps[index] = stages[index].start() < latest;
    latest = std::max(latest, stages[index].end());
  }
  double earliest = kInfinity;
  for (std::size_t index = stages.size(); index-- > 0;) {
    if (stages[index].end() > earliest) overlaps[index] = true;
    earliest = std::min(earliest, stages[index].start());
  }
  return overlaps;
}

}  // namespace

absl::StatusOr<double> Reorder(const Problem& problem, const Goal& goal, double least_gain,
                               Scenario& scenario, const WorkContext& context) {
  TimingEstimator estimator(problem, goal, scenario, context);
  const std::vector<bool> overlaps = Overlapping(problem.stages);
  double gain = 0;
  const auto move = [&](std::vector<Placement> group) -> absl::Status {
    WHENABOUTS_ASSIGN(const double gained,
                      GroupSearch(problem, goal, estimator, std::move(group)).Run(least_gain));
    gain += gained;
    return absl::OkStatus();
  };
  const std::vector<Placement>& order = estimator.order();
  for (std::size_t stage = overlaps.size(); stage-- > 0;) {
    if (!overlaps[stage]) continue;
    const auto position = [&] { return std::ranges::find(order, stage, &Placement::stage); };
    WHENABOUTS_TRY(move({*position()}));
    const double touching =
        kTouching * (problem.stages[stage].end() - problem.stages[stage].start());
    const auto first = position();
    auto end = first + 1;
    while (end != order.end() && end->time - end[-1].time <= touching) ++end;
    if (end - first > 1) WHENABOUTS_TRY(move({first, end}));
  }
  if (gain > 0) scenario.timing = problem.TimingOf(order);
  return gain;
}

}  // namespace whenabouts::envelope
