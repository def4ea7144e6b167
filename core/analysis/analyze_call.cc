#include "core/analysis/analyze_call.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <optional>

#include "absl/strings/str_format.h"
#include "core/analysis/early_range.h"
#include "core/analysis/schedule.h"
#include "core/analysis/start.h"
#include "core/analysis/update_publisher.h"
#include "core/due/due.h"
#include "core/envelope/envelope.h"
#include "core/evidence/window.h"
#include "core/filter/influence.h"
#include "core/imdp/imdp.h"
#include "core/property/parse_property.h"
#include "core/weights/weights.h"

namespace whenabouts {
namespace {

// The Poisson tails to try. The first suffices unless one step of the evidence, or the risk itself,
// is about that unlikely.
constexpr std::array kTails = {1e-24, 1e-80, 1e-250};
// Influence and the early range are extras, and get this long once the time limit has passed.
constexpr std::chrono::milliseconds kGrace{500};

WorkContext WithGrace(WorkContext context) {
  if (context.deadline) {
    context.deadline = std::max(*context.deadline, std::chrono::steady_clock::now() + kGrace);
  }
  return context;
}

bool LacksWeights(const Query& query, const Task& task) {
  return query.quantity == Quantity::kRisk && !task.IsDue() && task.goal.weights == nullptr;
}

void ConfineEarly(const Query& query, const EarlyRange& range, std::vector<Task>& tasks) {
  for (Task& task : tasks) {
    if (LacksWeights(query, task)) task.bracket.Confine(range.Of(task.curve));
  }
}

StopReason ReasonFor(const absl::Status& interruption) {
  return absl::IsCancelled(interruption) ? StopReason::kCancelled : StopReason::kTimeLimit;
}

// One call of Analyze.
class AnalyzeCall {
 public:
  AnalyzeCall(const Model& model, Cache& cache, const Query& query, const WorkContext& context,
              const std::function<void(const Update&)>& listener)
      : model_(model),
        cache_(cache),
        query_(query),
        context_(context),
        early_range_(model, query),
        tasks_(MakeTasks(model, query)),
        publisher_(model, query, tasks_, listener) {}

  absl::Status Run(const Evidence& evidence) {
    absl::Status status = Refine(evidence);
    if (!status.ok() && !IsInterruption(status)) return status;
    if (std::ranges::any_of(tasks_, [&](const Task& task) { return LacksWeights(query_, task); })) {
      early_range_.TryToLearn(WithGrace(context_));
      ConfineEarly(query_, early_range_, tasks_);
    }
    for (const Task& task : tasks_) publisher_.Record(task);
    if (publisher_.IsContradictory())
      return absl::InternalError("a lower bound passed its upper bound; please report this query");
    if (query_.estimate_influence) AddInfluence();
    publisher_.Finish(ReasonToStop(status));
    return absl::OkStatus();
  }

  absl::Status Check(const Evidence& evidence) {
    WHENABOUTS_TRY(SetProblem(evidence));
    WHENABOUTS_TRY(SetGoals(*problem_));
    return problem_->IsPrecise() ? absl::OkStatus() : CheckSize(*problem_);
  }

 private:
  absl::Status SetProblem(const Evidence& evidence) {
    WHENABOUTS_ASSIGN(chain_, cache_.GetOrCompute<JumpChain>("jump chain", context_, [&] {
      return JumpChain::Create(model_.chain().rates, {}, context_);
    }));
    const Propagator propagator(*chain_, &cache_, kTails[0]);
    WHENABOUTS_ASSIGN(Start start, StartFor(query_, model_, propagator, context_));
    if (start.is_choice) publisher_.ShowStarts();
    WHENABOUTS_ASSIGN(Problem problem,
                      MakeProblem(model_, evidence, std::move(start), propagator, context_));
    problem_ = std::make_unique<Problem>(std::move(problem));
    return absl::OkStatus();
  }

  absl::Status Refine(const Evidence& evidence) {
    WHENABOUTS_TRY(SetProblem(evidence));
    for (const double tail : kTails) {
      problem_->propagator = Propagator(*chain_, &cache_, tail);
      WHENABOUTS_TRY(SetGoals(*problem_));
      WHENABOUTS_TRY(problem_->IsPrecise() ? AnswerDirectly(*problem_)
                                           : SetRefiners(*problem_, tail == kTails.back()));
      if (query_.due && tail == kTails.front()) WHENABOUTS_TRY(SetDueRefiners());
      if (!problem_->IsPrecise() || query_.due)
        WHENABOUTS_TRY(RefineTasks(tasks_, publisher_, context_));
      const auto lacks_precision = [](const Task& task) {
        return !task.bracket.IsClosed() && task.last_step == StepResult::kPrecisionExhausted;
      };
      if (publisher_.IsSettled() || tail == kTails.back() ||
          std::ranges::none_of(tasks_, lacks_precision)) {
        break;
      }
      publisher_.Publish();
      for (Task& task : tasks_) {
        if (lacks_precision(task)) task.last_step = StepResult::kMore;
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::shared_ptr<const Enclosure>> WeightsOf(std::size_t curve,
                                                             const Propagator& propagator) {
    if (query_.property.empty()) {
      return std::make_shared<const Enclosure>(Enclosure::Exactly(query_.weights));
    }
    const auto horizon = std::span(query_.horizons).first(curve).last(curve == 0 ? 0 : 1);
    const auto compute = [&]() -> absl::StatusOr<Enclosure> {
      WHENABOUTS_ASSIGN(Property property, ParseProperty(query_.property, model_, context_));
      early_range_.Learn(property);
      if (!horizon.empty()) {
        WHENABOUTS_ASSIGN(property, WithHorizon(std::move(property), horizon[0]));
      }
      return ComputeWeights(property, model_.chain(), propagator, context_);
    };
    return propagator.Cached<Enclosure>(
        absl::StrFormat("weights %d %s", query_.property.size(), query_.property), horizon,
        context_, compute);
  }

  absl::Status SetGoals(const Problem& problem) {
    std::shared_ptr<const Enclosure> weights;
    std::optional<std::size_t> weighed_curve;
    for (Task& task : tasks_) {
      if (task.IsDue()) continue;
      if (query_.quantity == Quantity::kRisk && weighed_curve != task.curve) {
        WHENABOUTS_ASSIGN(weights, WeightsOf(task.curve, problem.propagator));
        weights = RelevantWeights(problem, *weights);
        weighed_curve = task.curve;
      }
      task.goal = {task.bracket.sign(), weights};
      if (weights != nullptr) task.bracket.Confine(WeightRange(*weights, problem.last_states));
      if (weights == nullptr) task.bracket.Confine({-kInfinity, MostLogLikelihood(problem)});
      publisher_.Record(task);
    }
    return absl::OkStatus();
  }

  absl::Status AnswerDirectly(const Problem& problem) {
    WHENABOUTS_ASSIGN(const auto posterior, FilterPossibleTiming(problem, context_));
    for (Task& task : tasks_) {
      if (task.IsDue()) continue;
      const Range value = task.goal.ValueOf(*posterior);
      task.bracket.Attain(value, posterior);
      task.bracket.Confine(value);
      task.last_step = StepResult::kPrecisionExhausted;
      publisher_.Record(task);
    }
    return absl::OkStatus();
  }

  absl::Status CheckSize(const Problem& problem) const {
    if (query_.method != Method::kImdp) return EnvelopeMethod::CheckSize(problem);
    WHENABOUTS_TRY(CheckImdpCovers(problem));
    if (problem.states() <= kMaxImdpStates) return absl::OkStatus();
    return absl::ResourceExhaustedError(absl::StrFormat(
        "the imdp method takes at most %d states, but the model has %d; use the envelope method",
        kMaxImdpStates, problem.states()));
  }

  absl::Status SetRefiners(const Problem& problem, bool last_resort) {
    WHENABOUTS_TRY(CheckSize(problem));
    const bool imdp = query_.method == Method::kImdp;
    const EnvelopeMethod envelope(problem, query_.quantity == Quantity::kLikelihood, last_resort);
    std::shared_ptr<const Posterior> posterior;
    for (Task& task : tasks_) {
      if (task.IsDue()) continue;
      if (task.bracket.IsClosed() || !HasFiniteWeights(task.goal)) {
        WHENABOUTS_TRY(AnswerFromOneTiming(problem, posterior, task));
      } else if (!task.IsFinished()) {
        task.refiner = imdp ? MakeImdpRefiner(model_.chain(), problem, task.goal)
                            : envelope.MakeRefiner(task.goal);
      }
    }
    return absl::OkStatus();
  }

  // The question's own later time plays no part in it.
  absl::Status SetDueRefiners() {
    Problem problem = *problem_;
    problem.stages.resize(query_.evidence.size());
    problem.possible.timing.resize(query_.evidence.size());
    const StateSet reachable = chain_->Closure(Direction::kForward, problem.last_states);
    problem.last_states.assign(reachable.begin(), reachable.end());
    WHENABOUTS_ASSIGN(auto weights, WeightsOf(0, problem.propagator));
    const auto question =
        std::make_shared<const DueQuestion>(std::move(problem), SpanOfLast(query_.evidence).to,
                                            std::move(weights), query_.threshold.value_or(0));
    for (Task& task : tasks_) {
      if (task.IsDue()) task.refiner = MakeDueRefiner(question, task.bracket.sign());
    }
    return absl::OkStatus();
  }

  static bool HasFiniteWeights(const Goal& goal) {
    return goal.is_likelihood() || std::ranges::max(goal.weights->upper) <= kLargestWeight;
  }

  // For a task that needs only a witness, or whose weights no method can work with. The first such
  // task fills in `posterior` for the rest.
  absl::Status AnswerFromOneTiming(const Problem& problem,
                                   std::shared_ptr<const Posterior>& posterior, Task& task) {
    task.last_step = StepResult::kMethodExhausted;
    if (task.bracket.witness() != nullptr) return absl::OkStatus();
    if (posterior == nullptr) {
      WHENABOUTS_ASSIGN(posterior, FilterPossibleTiming(problem, context_));
    }
    const Range value = task.goal.ValueOf(*posterior);
    task.bracket.Attain(value, posterior);
    // Unless windows touch, all timings make the same states possible.
    if (value.lower == kInfinity && !problem.HasTouchingWindows() && !problem.start.is_choice)
      task.bracket.Confine(value);
    publisher_.Record(task);
    return absl::OkStatus();
  }

  void AddInfluence() {
    const WorkContext context = WithGrace(context_);
    for (const Task& task : tasks_) {
      const auto& witness = task.bracket.witness();
      if (task.curve > 0 || !problem_ || !witness || !HasFiniteWeights(task.goal)) continue;
      absl::StatusOr<Vector> influence = EstimateInfluence(*problem_, task.goal, *witness, context);
      if (!influence.ok()) return;
      influence->resize(query_.evidence.size());
      publisher_.SideOf(task).influence = *std::move(influence);
    }
  }

  StopReason ReasonToStop(const absl::Status& status) const {
    // However narrow the early range is, neither the evidence nor the property need be valid.
    if (LacksWeights(query_, tasks_.front())) return ReasonFor(status);
    if (publisher_.IsSettled()) return StopReason::kThresholdSettled;
    const auto open = std::ranges::find_if_not(
        tasks_, [&](const Task& task) { return MeetsTolerance(query_, task); });
    if (open == tasks_.end()) return StopReason::kConverged;
    if (IsInterruption(status)) return ReasonFor(status);
    if (open->last_step == StepResult::kResourceLimit) return StopReason::kResourceLimit;
    return open->last_step == StepResult::kMethodExhausted ? StopReason::kMethodExhausted
                                                           : StopReason::kPrecisionExhausted;
  }

  const Model& model_;
  Cache& cache_;
  const Query& query_;
  const WorkContext& context_;
  std::shared_ptr<const JumpChain> chain_;
  std::unique_ptr<Problem> problem_;
  EarlyRange early_range_;
  std::vector<Task> tasks_;
  UpdatePublisher publisher_;
};

}  // namespace

absl::Status CheckCall(const Model& model, Cache& cache, const Query& query,
                       const Evidence& evidence, const WorkContext& context) {
  const std::function<void(const Update&)> nobody;
  return AnalyzeCall(model, cache, query, context, nobody).Check(evidence);
}

absl::Status RunCall(const Model& model, Cache& cache, const Query& query, const Evidence& evidence,
                     const WorkContext& context,
                     const std::function<void(const Update&)>& listener) {
  return AnalyzeCall(model, cache, query, context, listener).Run(evidence);
}

absl::Status GiveUpCall(const Model& model, const Query& query, const absl::Status& interruption,
                        const std::function<void(const Update&)>& listener) {
  std::vector<Task> tasks = MakeTasks(model, query);
  // It learns nothing here: in the states that are missing, the property may have any value.
  ConfineEarly(query, EarlyRange(model, query), tasks);
  UpdatePublisher(model, query, tasks, listener).Finish(ReasonFor(interruption));
  return absl::OkStatus();
}

}  // namespace whenabouts
