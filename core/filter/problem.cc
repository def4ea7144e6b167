#include "core/filter/problem.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <ranges>
#include <string_view>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/filter/effects.h"
#include "core/filter/possibility.h"

namespace whenabouts {
namespace {

// Observations times states, which bounds the memory for state sets. Distinct expressions take
// eight times as much each, and distinct moves about forty times.
constexpr std::size_t kMaxChanceEntries = 1U << 30U;

// The interval of `window` that holds `time`, or null.
const TimeInterval* IntervalAround(const Window& window, double time) {
  const auto found = std::ranges::lower_bound(window, time, {}, &TimeInterval::to);
  return found != window.end() && found->from <= time ? &*found : nullptr;
}

// 0 at the end of an interval, 2 at its beginning, and otherwise 1.
int RankAtInstant(const Stage& stage, double time) {
  const TimeInterval* const interval = IntervalAround(stage.window, time);
  if (interval == nullptr) return 1;
  return 1 + (time < interval->to ? 1 : 0) - (time > interval->from ? 1 : 0);
}

// Evaluates each distinct text once.
template <typename Effect, typename Evaluate>
absl::StatusOr<const Effect*> EffectOf(std::map<std::string_view, Effect>& known,
                                       const std::string& text, const std::string& place,
                                       const Evaluate& evaluate) {
  if (const auto found = known.find(text); found != known.end()) return &found->second;
  absl::StatusOr<Effect> effect = evaluate(text);
  if (effect.ok()) return &known.emplace(text, *std::move(effect)).first->second;
  if (IsInterruption(effect.status())) return effect.status();
  return absl::Status(effect.status().code(), absl::StrCat(place, ": ", effect.status().message()));
}

}  // namespace

bool Stage::Allows(double time) const { return IntervalAround(window, time) != nullptr; }

void Stage::Apply(Direction direction, std::span<double> vector) const {
  if (direction == Direction::kBackward) {
    for (const auto& move : std::views::reverse(moves)) move->Multiply(direction, vector);
  }
  std::ranges::transform(vector, *chances, vector.begin(), std::multiplies<>());
  if (direction == Direction::kForward) {
    for (const auto& move : moves) move->Multiply(direction, vector);
  }
}

Enclosure Start::In(StateIndex state) const {
  if (!is_choice) return chances;
  Vector unit(chances.size());
  unit[state] = 1;
  return Enclosure::Exactly(unit);
}

Enclosure AsDistribution(const Vector& shares) {
  const long double total = std::accumulate(shares.begin(), shares.end(), 0.0L);
  Vector chances(shares.size());
  std::ranges::transform(shares, chances.begin(), [total](double share) {
    return share == 0 ? 0 : std::max(static_cast<double>(share / total), kUnderflow / 2);
  });
  Enclosure distribution = Enclosure::Exactly(chances);
  distribution.Widen(static_cast<double>(shares.size()) * kLongRoundoff + 2 * kRoundoff);
  return distribution;
}

Start StartOf(const Ctmc& chain) {
  // Rounded chances add up to 1 only nearly.
  if (!chain.initial_distribution.empty()) return {AsDistribution(chain.initial_distribution)};
  const Start choice{
      {Vector(chain.states()), {chain.initial_states.begin(), chain.initial_states.end()}},
      /*is_choice=*/true};
  return chain.initial_states.empty() ? Start{choice.In(chain.initial_state)} : choice;
}

bool Problem::IsPrecise() const {
  return !start.is_choice &&
         std::ranges::all_of(stages, [](const Stage& each) { return each.start() == each.end(); });
}

bool Problem::HasTouchingWindows() const {
  TimeInterval before;
  for (const Stage& stage : stages) {
    if (before.to >= stage.start() && before.from < stage.end()) return true;
    before = {stage.start(), stage.end()};
  }
  return has_overlap;
}

bool Problem::Precedes(const Placement& left, const Placement& right) const {
  if (left.time != right.time) return left.time < right.time;
  return std::pair(RankAtInstant(stages[left.stage], left.time), left.stage) <
         std::pair(RankAtInstant(stages[right.stage], right.time), right.stage);
}

std::vector<Placement> Problem::InOrder(const Timing& timing) const {
  std::vector<Placement> placements(timing.size());
  for (std::size_t stage = 0; stage < timing.size(); ++stage) {
    placements[stage] = {stage, timing[stage]};
  }
  if (has_overlap) {
    std::ranges::sort(placements, [this](const auto& a, const auto& b) { return Precedes(a, b); });
  }
  return placements;
}

Timing Problem::TimingOf(std::vector<Placement> placements) const {
  // A reader of the witness takes equal times in the order of the list.
  const auto is_clear = [this](const Placement& left, const Placement& right) {
    return Precedes(left, right) && (left.time < right.time || left.stage < right.stage);
  };
  const auto shift = [this](Placement& placement, double time) {
    if (stages[placement.stage].Allows(time)) placement.time = time;
  };
  for (std::size_t next = 1; has_overlap && next < placements.size(); ++next) {
    const Placement& before = placements[next - 1];
    if (!is_clear(before, placements[next])) shift(placements[next], Up(before.time));
  }
  for (std::size_t next = placements.size(); has_overlap && next-- > 1;) {
    const Placement& after = placements[next];
    if (!is_clear(placements[next - 1], after)) shift(placements[next - 1], Down(after.time));
  }
  Timing timing(stages.size());
  for (const auto& [stage, time] : placements) timing[stage] = time;
  return timing;
}

absl::StatusOr<Problem> MakeProblem(const Model& model, const Evidence& evidence, Start start,
                                    const Propagator& propagator, const WorkContext& context) {
  Problem problem{propagator, std::move(start)};
  std::map<std::string_view, ObservedEffect> observed;
  std::map<std::string_view, ActionEffect> actions;
  std::vector<const StateSet*> undefined;
  TimeInterval span{evidence.front().window.front().from, 0};
  problem.stages.reserve(evidence.size());
  for (const Observation& observation : evidence) {
    const std::size_t vectors =
        std::max(evidence.size(), 8 * (observed.size() + 1) + 40 * actions.size());
    if (vectors * problem.states() > kMaxChanceEntries) {
      return absl::ResourceExhaustedError(absl::StrFormat(
          "%d observations are too many for a model of %d states: the limit of their product is "
          "%d, and an eighth of that for distinct expressions",
          evidence.size(), problem.states(), kMaxChanceEntries));
    }
    WHENABOUTS_ASSIGN(
        const ObservedEffect* seen,
        EffectOf(observed, observation.observed, observation.place,
                 [&](const auto& text) { return EvaluateObserved(model, text, context); }));
    Stage& stage =
        problem.stages.emplace_back(Stage{observation.window, seen->chances, seen->moves});
    problem.exponent += seen->exponent;
    problem.has_overlap |= stage.start() < span.to;
    span = {std::min(span.from, stage.start()), std::max(span.to, stage.end())};
    undefined.push_back(nullptr);
    if (observation.action.empty()) continue;
    WHENABOUTS_ASSIGN(
        const ActionEffect* done,
        EffectOf(actions, observation.action, observation.place,
                 [&](const auto& text) { return EvaluateActionEffect(model, text, context); }));
    stage.moves.insert(stage.moves.end(), done->moves.begin(), done->moves.end());
    stage.forgets = done->forgets;
    if (!done->undefined.empty()) undefined.back() = &done->undefined;
  }
  WHENABOUTS_TRY(KeepWhatIsPossible({model, evidence, undefined}, problem, context));
  WHENABOUTS_TRY(
      propagator.CheckDuration(span.to - (problem.start.at_first_stage ? span.from : 0)));
  return problem;
}

absl::StatusOr<Problem> MakeProblem(const Model& model, const Evidence& evidence,
                                    const Propagator& propagator, const WorkContext& context) {
  return MakeProblem(model, evidence, StartOf(model.chain()), propagator, context);
}

}  // namespace whenabouts
