#include "core/filter/window_scan.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/transient/kernels.h"

namespace whenabouts {
namespace {

// The beliefs of this many times are in memory together.
constexpr std::size_t kTimesAtOnce = 20;

// Vectors, and the time that they belong to.
struct Timed {
  Block vectors;
  double time = 0;

  absl::Status MoveTo(double target, Direction direction, const Problem& problem,
                      const WorkContext& context) {
    WHENABOUTS_TRY(context.Check());  // A product that is the identity does not ask.
    const double duration = std::abs(target - std::exchange(time, target));
    return problem.propagator.Advance(direction, duration, Reuse::kOnce, vectors, context).status();
  }

  // Multiplies by the stage's matrix, and rescales by the first vector so that nothing underflows.
  void Observe(const Stage& stage, Direction direction) {
    for (std::size_t column = 0; column < vectors.columns(); ++column) {
      stage.Apply(direction, vectors[column]);
    }
    const double scale = std::ranges::max(vectors[0]);
    for (std::size_t column = 0; column < vectors.columns() && scale > 0; ++column) {
      for (double& value : vectors[column]) value /= scale;
    }
  }
};

// Fills in the values of `scan`, from the belief at the window's start and from `later`, which
// comes back as it is at the held time. Each time is reached from its neighbour, since a short
// product costs a fraction of a long one.
absl::StatusOr<Timed> ScanWindow(const Problem& problem, std::size_t stage, Timed belief,
                                 const Timed& later, WindowScan& scan, const WorkContext& context) {
  const bool last = stage + 1 == problem.stages.size();
  Timed held;
  for (std::size_t first = 0; first < scan.times.size(); first += kTimesAtOnce) {
    const std::size_t count = std::min(kTimesAtOnce, scan.times.size() - first);
    Block joint(problem.states(), count);
    for (std::size_t index = 0; index < count; ++index) {
      WHENABOUTS_TRY(
          belief.MoveTo(scan.times[first + index], Direction::kForward, problem, context));
      std::ranges::copy(belief.vectors[0], joint[index].begin());
      problem.stages[stage].Apply(Direction::kForward, joint[index]);
    }
    Timed rest = later;
    for (std::size_t index = count; index-- > 0;) {
      const double time = scan.times[first + index];
      if (last) rest.time = time;
      WHENABOUTS_TRY(rest.MoveTo(time, Direction::kBackward, problem, context));
      const double likelihood = Dot(joint[index], rest.vectors[0]);
      scan.values[first + index] = rest.vectors.columns() == 1
                                       ? likelihood
                                       : Dot(joint[index], rest.vectors[1]) / likelihood;
      if (first + index == scan.held) held = rest;
    }
  }
  return held;
}

}  // namespace

WindowScan PlanScan(const Window& window, double held, std::size_t parts) {
  parts = std::max<std::size_t>(2, parts / window.size());
  Timing times = {held};
  for (const TimeInterval& interval : window) {
    for (std::size_t part = 0; part <= parts; ++part) {
      times.push_back(std::lerp(interval.from, interval.to,
                                static_cast<double>(part) / static_cast<double>(parts)));
    }
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  const auto index = static_cast<std::size_t>(std::ranges::find(times, held) - times.begin());
  return {times, Vector(times.size()), index};
}

bool CanScan(const Problem& problem) {
  return !problem.has_overlap && !problem.start.is_choice && !problem.start.at_first_stage;
}

absl::StatusOr<std::vector<WindowScan>> ScanWindows(const Problem& problem, const Goal& goal,
                                                    const Timing& timing, std::size_t parts,
                                                    const WorkContext& context) {
  const std::vector<Stage>& stages = problem.stages;
  Block at_starts(problem.states(), 0);
  at_starts.Reserve(stages.size());
  Timed belief{Block(problem.states(), 0)};
  belief.vectors.Append(problem.start.chances.upper);
  for (std::size_t stage = 0; stage < stages.size(); ++stage) {
    WHENABOUTS_TRY(belief.MoveTo(stages[stage].start(), Direction::kForward, problem, context));
    at_starts.Append(belief.vectors);
    if (stage + 1 == stages.size()) break;
    WHENABOUTS_TRY(belief.MoveTo(timing[stage], Direction::kForward, problem, context));
    belief.Observe(stages[stage], Direction::kForward);
  }

  // Up to one factor: the likelihood of the later stages, and that times the weight.
  Timed later{Block(problem.states(), 0)};
  later.vectors.Append(Vector(problem.states(), 1));
  if (!goal.is_likelihood()) later.vectors.Append(goal.weights->lower);
  std::vector<WindowScan> scans(stages.size());
  for (std::size_t stage = stages.size(); stage-- > 0;) {
    scans[stage] = PlanScan(stages[stage].window, timing[stage], parts);
    WHENABOUTS_ASSIGN(
        later, ScanWindow(problem, stage, {at_starts.Columns(stage, 1), stages[stage].start()},
                          later, scans[stage], context));
    later.Observe(stages[stage], Direction::kBackward);
  }
  return scans;
}

}  // namespace whenabouts
