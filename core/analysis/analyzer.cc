#include "core/analysis/analyzer.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <optional>

#include "absl/strings/str_format.h"
#include "core/analysis/check_query.h"
#include "core/analysis/schedule.h"
#include "core/analysis/scoreboard.h"
#include "core/envelope/envelope.h"
#include "core/imdp/imdp.h"
#include "core/property/parse_property.h"
#include "core/query/influence.h"
#include "core/query/weights.h"

namespace whenabouts {
namespace {

// The Poisson tails to try. The first suffices unless one step of the evidence, or the risk itself,
// is about that unlikely.
constexpr std::array kTails = {1e-24, 1e-80, 1e-250};
// Influence is an extra, and gets this long once the time limit has passed.
constexpr std::chrono::milliseconds kInfluenceGrace{500};

// One call of Analyze.
class Analysis {
 public:
  Analysis(const Model& model, Cache& cache, const Query& query, const WorkContext& context,
           const std::function<void(const Update&)>& listener)
      : model_(model),
        cache_(cache),
        query_(query),
        context_(context),
        tasks_(MakeTasks(query)),
        scoreboard_(model, query, tasks_, listener) {}

  absl::Status Run(const Evidence& evidence) {
    absl::Status status = Refine(evidence);
    if (!status.ok() && !IsInterruption(status)) return status;
    for (const Task& task : tasks_) scoreboard_.Record(task);
    if (scoreboard_.IsContradictory())
      return absl::InternalError("a lower bound passed its upper bound; please report this query");
    if (query_.estimate_influence) AddInfluence();
    scoreboard_.Finish(ReasonToStop(status));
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
    WHENABOUTS_ASSIGN(
        Problem problem,
        MakeProblem(model_, evidence, Propagator(*chain_, &cache_, kTails[0]), context_));
    problem_ = std::make_unique<Problem>(std::move(problem));
    return absl::OkStatus();
  }

  absl::Status Refine(const Evidence& evidence) {
    WHENABOUTS_TRY(SetProblem(evidence));
    for (const double tail : kTails) {
      problem_->propagator = Propagator(*chain_, &cache_, tail);
      WHENABOUTS_TRY(SetGoals(*problem_));
      WHENABOUTS_TRY(problem_->IsPrecise() ? AnswerDirectly(*problem_)
                                           : Approximate(*problem_, tail == kTails.back()));
      const auto lacks_precision = [](const Task& task) {
        return !task.bracket.IsClosed() && task.last_step == StepResult::kPrecisionExhausted;
      };
      if (scoreboard_.IsSettled() || tail == kTails.back() ||
          std::ranges::none_of(tasks_, lacks_precision)) {
        break;
      }
      scoreboard_.Publish();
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
    const Vector& possible = *problem.stages.back().chances;
    std::shared_ptr<const Enclosure> weights;
    std::optional<std::size_t> weighed_curve;
    for (Task& task : tasks_) {
      if (query_.quantity == Quantity::kRisk && weighed_curve != task.curve) {
        WHENABOUTS_ASSIGN(weights, WeightsOf(task.curve, problem.propagator));
        // States that the evidence rules out must not count, however large their weight.
        Enclosure relevant = *weights;
        for (std::size_t state = 0; state < possible.size(); ++state) {
          if (possible[state] == 0) relevant.lower[state] = relevant.upper[state] = 0;
        }
        weights = std::make_shared<const Enclosure>(std::move(relevant));
        weighed_curve = task.curve;
      }
      task.goal = {task.bracket.sign(), weights};
      if (weights != nullptr) task.bracket.Confine(WeightRange(*weights, possible));
      scoreboard_.Record(task);
    }
    return absl::OkStatus();
  }

  absl::Status AnswerDirectly(const Problem& problem) {
    WHENABOUTS_ASSIGN(const auto posterior, FilterPossibleTiming(problem, context_));
    for (Task& task : tasks_) {
      const Range value = task.goal.ValueOf(*posterior);
      task.bracket.Attain(value, posterior);
      task.bracket.Confine(value);
      task.last_step = StepResult::kPrecisionExhausted;
      scoreboard_.Record(task);
    }
    return absl::OkStatus();
  }

  absl::Status CheckSize(const Problem& problem) const {
    if (query_.method != Method::kImdp) return EnvelopeMethod::CheckSize(problem);
    if (problem.states() <= kMaxImdpStates) return absl::OkStatus();
    return absl::ResourceExhaustedError(absl::StrFormat(
        "the imdp method takes at most %d states, but the model has %d; use the envelope method",
        kMaxImdpStates, problem.states()));
  }

  absl::Status Approximate(const Problem& problem, bool last_resort) {
    WHENABOUTS_TRY(CheckSize(problem));
    const bool imdp = query_.method == Method::kImdp;
    const EnvelopeMethod envelope(problem, query_.quantity == Quantity::kLikelihood, last_resort);
    std::shared_ptr<const Posterior> posterior;
    for (Task& task : tasks_) {
      if (task.bracket.IsClosed() || !HasFiniteWeights(task.goal)) {
        WHENABOUTS_TRY(AnswerFromOneTiming(problem, posterior, task));
      } else if (!task.IsFinished()) {
        task.refiner = imdp ? MakeImdpRefiner(model_.chain(), problem, task.goal)
                            : envelope.MakeRefiner(task.goal);
      }
    }
    return RefineTasks(tasks_, scoreboard_, context_);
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
    if (value.lower == kInfinity && !problem.HasTouchingWindows()) task.bracket.Confine(value);
    scoreboard_.Record(task);
    return absl::OkStatus();
  }

  void AddInfluence() {
    WorkContext context = context_;
    if (context.deadline) {
      context.deadline =
          std::max(*context.deadline, std::chrono::steady_clock::now() + kInfluenceGrace);
    }
    for (const Task& task : tasks_) {
      const auto& witness = task.bracket.witness();
      if (task.curve > 0 || !problem_ || !witness || !HasFiniteWeights(task.goal)) continue;
      absl::StatusOr<Vector> influence = EstimateInfluence(*problem_, task.goal, *witness, context);
      if (!influence.ok()) return;
      influence->resize(query_.evidence.size());
      scoreboard_.SideOf(task).influence = *std::move(influence);
    }
  }

  StopReason ReasonToStop(const absl::Status& status) const {
    if (scoreboard_.IsSettled()) return StopReason::kThresholdSettled;
    const auto open = std::ranges::find_if_not(
        tasks_, [&](const Task& task) { return MeetsTolerance(query_, task); });
    if (open == tasks_.end()) return StopReason::kConverged;
    if (absl::IsCancelled(status)) return StopReason::kCancelled;
    if (absl::IsDeadlineExceeded(status)) return StopReason::kTimeLimit;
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
  std::vector<Task> tasks_;
  Scoreboard scoreboard_;
};

}  // namespace

Analyzer::Analyzer(std::shared_ptr<const Model> model, std::size_t cache_bytes)
    : model_(std::move(model)), cache_(cache_bytes) {}

Analyzer::Analyzer(std::shared_ptr<const Model> model, const Cache& shared)
    : model_(std::move(model)), cache_(shared.NewSection()) {}

absl::Status Analyzer::Check(const Query& query, const WorkContext& context) const {
  WHENABOUTS_ASSIGN(const Evidence evidence, CheckQuery(query, model_->chain().states()));
  const std::function<void(const Update&)> nobody;
  return Analysis(*model_, cache_, query, context, nobody).Check(evidence);
}

absl::Status Analyzer::Analyze(const Query& query, const WorkContext& context,
                               const std::function<void(const Update&)>& listener) const {
  WHENABOUTS_ASSIGN(const Evidence evidence, CheckQuery(query, model_->chain().states()));
  return Analysis(*model_, cache_, query, context, listener).Run(evidence);
}

}  // namespace whenabouts
