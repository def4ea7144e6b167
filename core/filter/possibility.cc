#include "core/filter/possibility.h"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <ranges>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/filter/timeline.h"
#include "core/model/action.h"

namespace whenabouts {
namespace {

// Nodes times states.
constexpr std::size_t kMaxSetEntries = std::size_t{1} << 31U;

bool IsEmpty(const StateSet& set) { return std::ranges::find(set, 1) == set.end(); }

void Unite(StateSet& set, const StateSet& other) {
  set.resize(other.size());
  std::ranges::transform(set, other, set.begin(), std::bit_or<>());
}

StateSet Intersection(StateSet left, const StateSet& right) {
  std::ranges::transform(left, right, left.begin(), std::bit_and<>());
  return left;
}

// The middle of neighbouring doubles is one of them, and must not be the time before.
double TimeInside(const Slice& slice, double time_before) {
  const double middle = std::midpoint(slice.start(), slice.end());
  if (slice.start() < middle && middle < slice.end()) return middle;
  return slice.start() == time_before ? slice.end() : slice.start();
}

// Sets of states along a sparse timeline. A set without entries is that of a node that is not
// reached.
class PossibleStates {
 public:
  PossibleStates(const ProblemSource& source, Problem& problem, const Timeline& timeline)
      : source_(source), problem_(problem), timeline_(timeline), slices_(timeline.slices) {}

  absl::Status GoForward(const WorkContext& context) {
    sets_.reserve(slices_.size() + 1);
    sets_.push_back({SupportOf(problem_.start.chances.upper)});
    std::size_t entries = 0;
    for (std::size_t index = 0; index < slices_.size(); ++index) {
      WHENABOUTS_TRY(context.Check());
      entries += slices_[index].nodes_after * problem_.states();
      if (entries > kMaxSetEntries) {
        return absl::ResourceExhaustedError("too many windows overlap for a model of this size");
      }
      Sets next(slices_[index].nodes_after);
      for (const Hop& hop : slices_[index].hops) {
        if (sets_[index][hop.from].empty()) continue;
        StateSet states = Wait(Direction::kForward, index, hop, sets_[index][hop.from]);
        if (!hop.stages.empty()) {
          WHENABOUTS_ASSIGN(states, After(hop.stages[0], std::move(states)));
        }
        if (!IsEmpty(states)) {
          Unite(next[hop.to], states);
        } else if (!failed_ || hop.placed_before >= failed_->placed_before) {
          failed_ = &hop;
        }
      }
      if (std::ranges::all_of(next, &StateSet::empty)) return Impossible();
      sets_.push_back(std::move(next));
    }
    return absl::OkStatus();
  }

  // Narrows each set to the states from which the rest of the evidence can follow, and picks one
  // path that is possible.
  absl::Status GoBackward(const WorkContext& context) {
    const StateSet& last = sets_.back().front();
    problem_.last_states.assign(last.begin(), last.end());
    std::vector<StateSet> seen_in(problem_.stages.size());  // By kind.
    std::vector<std::size_t> slice_of(problem_.stages.size());
    std::size_t chosen_node = 0;
    StateSet chosen = last;
    for (std::size_t index = slices_.size(); index-- > 0;) {
      WHENABOUTS_TRY(context.Check());
      Sets kept(sets_[index].size());
      const Hop* chosen_hop = nullptr;
      const bool only_path = slices_[index].hops.size() == 1 && chosen == sets_.back().front();
      for (const Hop& hop : slices_[index].hops) {
        const StateSet& earlier = sets_[index][hop.from];
        if (earlier.empty() || sets_.back()[hop.to].empty()) continue;
        const StateSet at_stage = Intersection(Before(hop, sets_.back()[hop.to]),
                                               Wait(Direction::kForward, index, hop, earlier));
        if (!hop.stages.empty()) Unite(seen_in[timeline_.kinds[hop.stages[0]]], at_stage);
        StateSet leading = Intersection(Wait(Direction::kBackward, index, hop, at_stage), earlier);
        Unite(kept[hop.from], leading);
        if (chosen_hop != nullptr || hop.to != chosen_node) continue;
        if (!only_path) {
          leading =
              Intersection(Wait(Direction::kBackward, index, hop, Before(hop, chosen)), earlier);
        }
        if (IsEmpty(leading)) continue;
        chosen_hop = &hop;
        chosen = std::move(leading);
      }
      if (chosen_hop == nullptr) return absl::InternalError("a possible path broke off");
      chosen_node = chosen_hop->from;
      if (!chosen_hop->stages.empty()) slice_of[chosen_hop->stages[0]] = index;
      sets_.pop_back();
      sets_.back() = std::move(kept);
    }
    problem_.possible = {TimingIn(slice_of),
                         static_cast<StateIndex>(std::ranges::find(chosen, 1) - chosen.begin())};
    RestrictStart(sets_[0][0]);
    RestrictChances(seen_in);
    return absl::OkStatus();
  }

 private:
  using Sets = std::vector<StateSet>;  // By node.

  // Across the time from the last slice's stage to this one's.
  StateSet Wait(Direction direction, std::size_t index, const Hop& hop,
                const StateSet& states) const {
    const Slice& slice = slices_[index];
    const bool after_instant = index == 0 || slices_[index - 1].type == Slice::Type::kInstant;
    const bool at_once = after_instant && slice.type == Slice::Type::kInstant &&
                         slice.start() == (index == 0 ? 0 : slices_[index - 1].end());
    if (at_once || hop.opens || hop.IsIdle()) return states;
    return problem_.propagator.chain().Closure(direction, Vector(states.begin(), states.end()));
  }

  absl::StatusOr<StateSet> After(std::size_t index, StateSet states) const {
    const Stage& stage = problem_.stages[index];
    states = Intersection(std::move(states), SupportOf(*stage.chances));
    for (const auto& move : stage.moves) {
      if (&move == &stage.moves.back() && source_.undefined[index] != nullptr) {
        const StateSet lost = Intersection(states, *source_.undefined[index]);
        if (!IsEmpty(lost)) {
          const Observation& observation = source_.evidence[index];
          const auto state = static_cast<StateIndex>(std::ranges::find(lost, 1) - lost.begin());
          return absl::InvalidArgumentError(
              absl::StrCat(observation.place, ": in 'action', ",
                           ExplainUndefinedAction(source_.model, observation.action, state)));
        }
      }
      states = move->Reach(Direction::kForward, states);
    }
    return states;
  }

  StateSet Before(const Hop& hop, StateSet states) const {
    if (hop.stages.empty()) return states;
    const Stage& stage = problem_.stages[hop.stages[0]];
    for (const auto& move : std::views::reverse(stage.moves)) {
      states = move->Reach(Direction::kBackward, states);
    }
    return Intersection(std::move(states), SupportOf(*stage.chances));
  }

  // Blames the stage that failed after the most others had been placed.
  absl::Status Impossible() const {
    if (failed_ == nullptr) return absl::InternalError("the timeline has no path");
    const std::size_t index = failed_->stages[0];
    const Observation& observation = source_.evidence[index];
    std::string cause = "it cannot follow the observations before it, under any timing";
    const StateSet as_new = problem_.propagator.chain().Closure(
        Direction::kForward, StartOf(source_.model.chain()).chances.upper);
    if (!IsEmpty(Intersection(as_new, Before(*failed_, StateSet(as_new.size(), 1))))) {
      cause +=
          "; if the asset was repaired or replaced in between, add a row with that action, "
          "such as 'new'";
    }
    if (failed_->placed_before == 0) {
      cause = failed_->opens ? "the asset's clock starts with it, and it does not hold at the start"
                             : "the model cannot get there from its initial state by then";
    }
    if (std::ranges::max(*problem_.stages[index].chances) == 0) {
      cause = "it holds in no reachable state of the model";
    }
    return absl::FailedPreconditionError(absl::StrCat(observation.place, ": the observation '",
                                                      observation.observed,
                                                      "' is impossible: ", cause));
  }

  Timing TimingIn(const std::vector<std::size_t>& slice_of) const {
    std::vector<Placement> placements(slice_of.size());
    for (std::size_t stage = 0; stage < slice_of.size(); ++stage) placements[stage].stage = stage;
    std::ranges::sort(placements, {}, [&](const Placement& each) { return slice_of[each.stage]; });
    double time = 0;
    for (Placement& each : placements)
      each.time = time = TimeInside(slices_[slice_of[each.stage]], time);
    return problem_.TimingOf(std::move(placements));
  }

  void RestrictStart(const StateSet& possible) {
    Start& start = problem_.start;
    if (!start.is_choice) return;
    start.chances.upper.assign(possible.begin(), possible.end());
    if (std::ranges::count(possible, 1) > 1) return;
    start.chances.lower = start.chances.upper;
    start.is_choice = false;
  }

  // Stages that had the same chances, and keep the same states, still share them.
  void RestrictChances(std::vector<StateSet>& seen_in) {
    std::map<std::pair<std::shared_ptr<const Vector>, StateSet>, std::shared_ptr<const Vector>>
        kept;
    for (std::size_t index = 0; index < problem_.stages.size(); ++index) {
      std::shared_ptr<const Vector>& own = problem_.stages[index].chances;
      const StateSet& possible = seen_in[timeline_.kinds[index]];
      auto& chances = kept[{own, possible}];
      if (chances == nullptr) {
        Vector restricted = *own;
        for (std::size_t state = 0; state < possible.size(); ++state)
          restricted[state] *= possible[state];
        chances = restricted == *own ? own : std::make_shared<const Vector>(std::move(restricted));
      }
      own = chances;
    }
  }

  const ProblemSource& source_;
  Problem& problem_;
  const Timeline& timeline_;
  const std::vector<Slice>& slices_;
  std::vector<Sets> sets_;  // At the start, and after each slice's stage.
  const Hop* failed_ = nullptr;
};

}  // namespace

absl::Status KeepWhatIsPossible(const ProblemSource& source, Problem& problem,
                                const WorkContext& context) {
  WHENABOUTS_ASSIGN(const Timeline timeline, MakeSparseTimeline(problem, context));
  PossibleStates states(source, problem, timeline);
  WHENABOUTS_TRY(states.GoForward(context));
  return states.GoBackward(context);
}

}  // namespace whenabouts
