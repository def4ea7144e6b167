#include "core/imdp/imdp.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>

#include "core/filter/filter.h"
#include "core/imdp/robust_pass.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMaxBytes = std::size_t{1} << 30U;
constexpr int kMaxRootSteps = 60;
constexpr int kSchedulerSteps = 3;

using Partition = std::vector<std::vector<TimeInterval>>;
using CellChoice = std::vector<std::size_t>;  // One cell of each window.
using CellMarks = std::vector<std::vector<bool>>;

std::vector<StateIndex> Support(const Vector& chances) {
  std::vector<StateIndex> states;
  for (StateIndex state = 0; state < chances.size(); ++state) {
    if (chances[state] > 0) states.push_back(state);
  }
  return states;
}

// Per source cell the action that most of its states take, among those that care; then the cells
// that this visits.
CellChoice RepairByMajority(const Imdp& imdp, const PassResult& pass) {
  CellChoice choice;
  for (std::size_t index = 0; index < imdp.size(); ++index) {
    const std::size_t voters = imdp[index].source_states.size();
    const std::size_t source_cell = index == 0 ? 0 : choice.back();
    std::vector<std::size_t> votes(imdp[index].cells.size());
    for (std::size_t voter = 0; voter < voters; ++voter) {
      const Action& action = pass.scheduler[index][source_cell * voters + voter];
      if (action.matters) ++votes[action.cell];
    }
    choice.push_back(std::ranges::max_element(votes) - votes.begin());
  }
  return choice;
}

Imdp Restrict(const Imdp& imdp, const CellChoice& choice) {
  Imdp single;
  for (std::size_t index = 0; index < imdp.size(); ++index) {
    const ImdpLayer& layer = imdp[index];
    single.push_back({{layer.cells[choice[index]]},
                      layer.chances,
                      layer.source_states,
                      1,
                      {&layer.Between(index == 0 ? 0 : choice[index - 1], choice[index])}});
  }
  return single;
}

CellMarks VisitedCells(const Imdp& imdp, const PassResult& pass) {
  const std::size_t states = imdp.front().chances->size();
  CellMarks visited;
  std::vector<bool> reached(states, true);  // By cell, then by state.
  for (std::size_t index = 0; index < imdp.size(); ++index) {
    const ImdpLayer& layer = imdp[index];
    std::vector<bool> next(layer.cells.size() * states);
    visited.emplace_back(layer.cells.size());
    for (std::size_t source = 0; source < pass.scheduler[index].size(); ++source) {
      const std::size_t source_cell = source / layer.source_states.size();
      const StateIndex state = layer.source_states[source % layer.source_states.size()];
      if (!reached[source_cell * states + state]) continue;
      const std::size_t cell = pass.scheduler[index][source].cell;
      visited.back()[cell] = true;
      const std::span<const double> upper = layer.Between(source_cell, cell).upper[state];
      for (std::size_t target = 0; target < states; ++target) {
        if (upper[target] > 0) next[cell * states + target] = true;
      }
    }
    reached = std::move(next);
  }
  return visited;
}

class ImdpRefiner : public Refiner {
 public:
  ImdpRefiner(const Ctmc& chain, const Problem& problem, Goal goal)
      : chain_(chain), problem_(problem), goal_(std::move(goal)) {
    for (const Stage& stage : problem.stages) partition_.push_back(stage.window);
  }

  absl::StatusOr<StepResult> Step(Bracket& bracket, const WorkContext& context) override {
    WHENABOUTS_ASSIGN(const std::optional<Imdp> imdp, Abstract(context));
    if (!imdp) return StepResult::kResourceLimit;

    WHENABOUTS_ASSIGN(const Solution outer, Solve(*imdp, goal_.sign, bracket, context));
    bracket.ConfineOuter(outer.bound);

    WHENABOUTS_ASSIGN(const PassResult cautious, CautiousScheduler(*imdp, bracket, context));
    const CellChoice choice = RepairByMajority(*imdp, cautious);
    const Imdp repaired = Restrict(*imdp, choice);
    WHENABOUTS_ASSIGN(const Solution inner, Solve(repaired, -goal_.sign, bracket, context));
    // The bound holds for every possible timing in the chosen cells. Their middle is the witness,
    // and shows that there is one.
    Timing middle;
    for (const ImdpLayer& layer : repaired) {
      middle.push_back(std::midpoint(layer.cells[0].from, layer.cells[0].to));
    }
    WHENABOUTS_ASSIGN(Posterior witness, Filter(problem_, {std::move(middle)}, context));
    if (witness.IsPossible()) {
      bracket.Attain({inner.bound, inner.bound},
                     std::make_shared<const Posterior>(std::move(witness)));
    }

    CellMarks marks = VisitedCells(*imdp, outer.pass);
    for (std::size_t index = 0; index < choice.size(); ++index) marks[index][choice[index]] = true;
    return Split(marks) ? StepResult::kMore : StepResult::kMethodExhausted;
  }

 private:
  struct Solution {
    double bound = 0;
    PassResult pass;
  };

  // Empty past the memory limit.
  absl::StatusOr<std::optional<Imdp>> Abstract(const WorkContext& context) {
    Imdp imdp;
    decltype(intervals_) needed;
    std::size_t bytes = 0;
    const std::size_t bytes_per_matrix =
        2 * Block(1, 1).Bytes() * problem_.states() * (problem_.states() / Block::kPadding + 1);
    std::vector<TimeInterval> source_cells = {{0, 0}};

    for (std::size_t index = 0; index < partition_.size(); ++index) {
      const Vector& earlier =
          index == 0 ? problem_.start.chances.upper : *problem_.stages[index - 1].chances;
      ImdpLayer layer{partition_[index], problem_.stages[index].chances.get(), Support(earlier),
                      source_cells.size()};
      for (const TimeInterval& source : source_cells) {
        WHENABOUTS_TRY(context.Check());
        for (const TimeInterval& cell : layer.cells) {
          const auto [entry, added] = needed.try_emplace(Elapsed::Between(source, cell));
          bytes += sizeof(void*) + (added ? bytes_per_matrix : 0);
          if (bytes > kMaxBytes) return std::nullopt;
          if (added) {
            WHENABOUTS_ASSIGN(entry->second, IntervalsFor(entry->first, context));
          }
          layer.intervals.push_back(entry->second.get());
        }
      }
      source_cells = layer.cells;
      imdp.push_back(std::move(layer));
    }
    intervals_ = std::move(needed);
    return imdp;
  }

  absl::StatusOr<std::shared_ptr<const ProbabilityIntervals>> IntervalsFor(
      const Elapsed& elapsed, const WorkContext& context) const {
    if (const auto held = intervals_.find(elapsed); held != intervals_.end()) return held->second;
    return GetIntervals(chain_, problem_.propagator, elapsed, context);
  }

  // At least sign * (weight - level), or for the likelihood just the sign.
  Vector Terminal(double sign, double level) const {
    if (goal_.is_likelihood()) return Vector(problem_.states(), sign);
    Vector terminal = goal_.WeightsTowards(sign);
    for (double& value : terminal) value = value == level ? 0 : Up(sign * (value - level));
    return terminal;
  }

  // Bounds the value over all schedulers and probabilities: from above if `sign` is 1, else from
  // below. Resetting to the initial state makes the risk the root of a pass's value in the level,
  // which is convex, so Newton's steps approach it from one side. Only a level whose pass is at
  // most 0 counts.
  absl::StatusOr<Solution> Solve(const Imdp& imdp, double sign, const Bracket& bracket,
                                 const WorkContext& context) const {
    if (goal_.is_likelihood()) {
      WHENABOUTS_ASSIGN(PassResult pass,
                        RobustPass(imdp, problem_.start.chances, Terminal(sign, 0), 1, context));
      const Range log = ScaledLog(sign * pass.value, pass.exponent);
      return Solution{sign > 0 ? log.upper : log.lower, std::move(pass)};
    }
    double level = sign > 0 ? bracket.value().lower : bracket.value().upper;
    double nudge = std::min(bracket.AllowedGap(), bracket.Gap() * 1e-4) * 1e-3;
    Solution solution{sign * kInfinity};
    for (int step = 0; step < kMaxRootSteps && std::isfinite(level); ++step) {
      WHENABOUTS_ASSIGN(PassResult pass, RobustPass(imdp, problem_.start.chances,
                                                    Terminal(sign, level), 1, context));
      const double excess = pass.value;
      const double survival = pass.survival;
      // Past the root, a scheduler that resets every run looks best and tells nothing.
      if (excess > 0 || step == 0) solution.pass = std::move(pass);
      if (excess <= 0) {
        solution.bound = level;
        break;
      }
      nudge = 2 * std::max(nudge, std::abs(level) * Roundings(0));
      level += sign * (excess / survival + nudge);
    }
    return solution;
  }

  // The best scheduler when the probabilities work against it. Any would be sound.
  absl::StatusOr<PassResult> CautiousScheduler(const Imdp& imdp, const Bracket& bracket,
                                               const WorkContext& context) const {
    double level = bracket.inner();
    for (int step = 1;; ++step) {
      WHENABOUTS_ASSIGN(PassResult pass, RobustPass(imdp, problem_.start.chances,
                                                    Terminal(-goal_.sign, level), -1, context));
      level -= goal_.sign * pass.value / pass.survival;
      if (step == kSchedulerSteps || goal_.is_likelihood() || !std::isfinite(level)) return pass;
    }
  }

  // Whether any cell could be split.
  bool Split(const CellMarks& marks) {
    bool split = false;
    for (std::size_t index = 0; index < partition_.size(); ++index) {
      std::vector<TimeInterval> cells;
      for (std::size_t at = 0; at < partition_[index].size(); ++at) {
        TimeInterval cell = partition_[index][at];
        const double middle = std::midpoint(cell.from, cell.to);
        if (marks[index][at] && cell.from < middle && middle < cell.to) {
          cells.push_back({cell.from, middle});
          cell.from = middle;
          split = true;
        }
        cells.push_back(cell);
      }
      partition_[index] = std::move(cells);
    }
    return split;
  }

  const Ctmc& chain_;
  const Problem& problem_;
  const Goal goal_;
  Partition partition_;
  // What the current abstraction points to, whatever the cache evicts.
  std::map<Elapsed, std::shared_ptr<const ProbabilityIntervals>> intervals_;
};

}  // namespace

std::unique_ptr<Refiner> MakeImdpRefiner(const Ctmc& chain, const Problem& problem, Goal goal) {
  return std::make_unique<ImdpRefiner>(chain, problem, std::move(goal));
}

absl::Status CheckImdpCovers(const Problem& problem) {
  const char* feature = nullptr;
  if (problem.start.is_choice) feature = "a start in any of several states";
  if (problem.start.at_first_stage) feature = "a start at the first observation";
  if (problem.has_overlap) feature = "overlapping windows";
  if (std::ranges::any_of(problem.stages,
                          [](const Stage& stage) { return !stage.moves.empty(); })) {
    feature = "actions and events";
  }
  if (feature == nullptr) return absl::OkStatus();
  return absl::UnimplementedError(std::string("the imdp method does not cover ") + feature +
                                  "; use the envelope method");
}

}  // namespace whenabouts
