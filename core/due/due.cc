#include "core/due/due.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <utility>

#include "core/due/decision.h"
#include "core/due/risk_curve.h"
#include "core/weights/weights.h"

namespace whenabouts {
namespace {

constexpr int kMostForecasts = 200;
// A decision too near the crossing is left open by rounding, and is tried again further off.
constexpr double kWidening = 8;
constexpr double kMostWidening = 1e5;

// With a last stage in which nothing is seen.
Problem LookingAt(Problem problem, TimeInterval times) {
  problem.stages.push_back({{times}, std::make_shared<const Vector>(problem.last_states)});
  problem.possible.timing.push_back(times.to);
  return problem;
}

// Every step belongs to a decision, whose outcome starts the next. Times are the problem's, and
// durations count from the end of its last window.
class DueRefiner : public Refiner {
 public:
  DueRefiner(std::shared_ptr<const DueQuestion> question, double sign)
      : question_(std::move(question)),
        problem_(question_->problem),
        weights_(*RelevantWeights(problem_, *question_->weights)),
        origin_(question_->from),
        sign_(sign),
        due_{origin_, kInfinity},
        lasting_(problem_.propagator, weights_) {}

  absl::StatusOr<StepResult> Step(Bracket& bracket, const WorkContext& context) override {
    context_ = &context;
    if (std::ranges::max(weights_.upper) > kLargestWeight) {
      return StepResult::kMethodExhausted;
    }
    if (!std::exchange(begun_, true)) DecideAtOrigin();
    if (!decision_) return StepResult::kDone;
    Decision& decision = *decision_;
    WHENABOUTS_ASSIGN(const std::optional<Outcome> outcome, decision.Step(context));
    if (!outcome) return StepResult::kMore;
    const Scenario witness = decision.witness();
    decision_.reset();
    const absl::Status status = std::exchange(then_, nullptr)(*outcome, witness);
    bracket.Confine(due_);
    WHENABOUTS_TRY(status);
    return decision_ ? StepResult::kMore : StepResult::kDone;
  }

 private:
  using Outcome = Decision::Outcome;
  using Then = std::function<absl::Status(Outcome, const Scenario& witness)>;

  bool ForSome() const { return sign_ > 0; }

  void DecideForAll(TimeInterval times, const Enclosure& weights, Then then) {
    decision_.emplace(LookingAt(problem_, times), weights, sign_, question_->threshold);
    then_ = std::move(then);
  }

  // For the followed scenario alone. Its durations are rounded outwards.
  void DecideForOne(TimeInterval times, const Enclosure& weights, Then then) {
    const Problem alone{
        .propagator = problem_.propagator, .start = {belief_}, .last_states = problem_.last_states};
    const TimeInterval durations{std::max(Down(times.from - origin_), 0.0), Up(times.to - origin_)};
    // A single duration is as good as exact, since products allow for its rounding.
    const TimeInterval point{times.to - origin_, times.to - origin_};
    decision_.emplace(LookingAt(alone, times.from < times.to ? durations : point), weights, 1,
                      question_->threshold);
    then_ = std::move(then);
  }

  // The risk that must not be above the threshold before the due time is that of all scenarios for
  // "some"; for "every", that of any one will do.
  void DecideNotDue(TimeInterval times, const Enclosure& weights, Then then) {
    if (ForSome()) return DecideForAll(times, weights, std::move(then));
    DecideForOne(times, weights, std::move(then));
  }

  void DecideAtOrigin() {
    DecideForAll({origin_, origin_}, weights_, [this](Outcome outcome, const Scenario& witness) {
      if (outcome == Outcome::kAbove) {
        due_.upper = origin_;
        return absl::OkStatus();
      }
      // A clock that waits for the first observation never starts.
      if (problem_.stages.empty() && problem_.start.at_first_stage) {
        if (outcome == Outcome::kNotAbove) due_.lower = kInfinity;
        return absl::OkStatus();
      }
      return Follow(witness);
    });
  }

  absl::Status Follow(Scenario scenario) {
    scenario.timing.back() = origin_;
    WHENABOUTS_ASSIGN(const Posterior posterior, Filter(LookingAt(problem_, {origin_, origin_}),
                                                        std::move(scenario), *context_));
    const auto& [lower, upper] = posterior.joint;
    const double least = std::accumulate(lower.begin(), lower.end(), 0.0);
    const double most = std::accumulate(upper.begin(), upper.end(), 0.0);
    belief_ = posterior.joint;
    for (double& chance : belief_.lower) chance /= most;
    for (double& chance : belief_.upper) chance = chance > 0 ? std::min(chance / least, 1.0) : 0;
    belief_.Widen(Roundings(lower.size()));
    if (!ForSome()) crosses_by_ = kInfinity;
    return Plan();
  }

  absl::Status Plan() {
    if (++forecasts_ > kMostForecasts || widening_ > kMostWidening) return absl::OkStatus();
    const ForecastRange range{std::max(due_.lower, passed_) - origin_, crosses_by_ - origin_,
                              least_lasting_};
    WHENABOUTS_ASSIGN(const Forecast forecast,
                      ForecastRisk(problem_.propagator, belief_.upper, weights_.upper,
                                   question_->threshold, range, lasting_, *context_));
    const double time = origin_ + forecast.time;
    if (forecast.kind == Forecast::Kind::kStaysBelow) return ProveNever(forecast.time);
    if (forecast.kind == Forecast::Kind::kUnknown) {
      return ProveNotBefore(time, [] { return absl::OkStatus(); });
    }
    const double step =
        widening_ * std::max(DueResolution(forecast.time) / 2, 4 * kRoundoff * time + kUnderflow);
    return ForSome() ? EncloseSome(time, step) : EncloseEvery(time, step);
  }

  absl::Status EncloseSome(double time, double step) {
    DecideForOne({time + step, time + step}, weights_, [=, this](Outcome outcome, const Scenario&) {
      if (outcome == Outcome::kAbove) due_.upper = std::min(due_.upper, time + step);
      return ProveNotBefore(time - step, [=, this] {
        return due_.upper <= time + step ? absl::OkStatus() : Widen(time + step);
      });
    });
    return absl::OkStatus();
  }

  absl::Status EncloseEvery(double time, double step) {
    return ProveNotBefore(time - step, [=, this] {
      DecideForAll({time + step, time + step}, weights_,
                   [=, this](Outcome outcome, const Scenario& witness) {
                     if (outcome == Outcome::kUnknown) return Widen(time + step);
                     if (outcome == Outcome::kAbove) {
                       due_.upper = std::min(due_.upper, time + step);
                       return absl::OkStatus();
                     }
                     passed_ = time + step;
                     return Follow(witness);
                   });
      return absl::OkStatus();
    });
  }

  // The forecast saw a crossing that cannot be proved. Beyond the widest step, it is passed over.
  absl::Status Widen(double time) {
    widening_ *= kWidening;
    if (widening_ > kMostWidening && due_.upper == kInfinity) {
      widening_ = 1;
      passed_ = time;
      crosses_by_ = kInfinity;
    }
    return Plan();
  }

  // Moves the lower end to `time` and goes on with `then`, or else plans anew.
  absl::Status ProveNotBefore(double time, const std::function<absl::Status()>& then) {
    if (time <= due_.lower || lower_is_stuck_) return then();
    DecideNotDue({due_.lower, time}, weights_, [=, this](Outcome outcome, const Scenario& witness) {
      if (outcome == Outcome::kNotAbove) {
        due_.lower = time;
        return then();
      }
      if (outcome == Outcome::kUnknown) {
        widening_ *= kWidening;
        if (widening_ <= kMostWidening && time < kInfinity) return Plan();
        widening_ = 1;
        lower_is_stuck_ = true;
        return then();
      }
      if (ForSome()) {
        crosses_by_ = due_.upper = std::min(due_.upper, witness.timing.back());
        passed_ = 0;
        return Follow(witness);
      }
      // The followed scenario has a peak that the forecast missed. If that lies where an earlier
      // one was followed, nothing bridges the two.
      const double peak = origin_ + witness.timing.back();
      lower_is_stuck_ = peak <= passed_;
      if (!lower_is_stuck_) crosses_by_ = peak;
      return Plan();
    });
    return absl::OkStatus();
  }

  absl::Status ProveNever(double duration) {
    if (lower_is_stuck_) return absl::OkStatus();
    WHENABOUTS_ASSIGN(const Enclosure lasting, lasting_.From(duration, *context_));
    const double time = origin_ + duration;
    DecideNotDue({time, time}, lasting, [=, this](Outcome outcome, const Scenario& witness) {
      if (outcome != Outcome::kNotAbove) {
        least_lasting_ = 2 * duration;
        return ForSome() ? Follow(witness) : Plan();
      }
      return ProveNotBefore(Up(time + duration), [this] {
        if (!lower_is_stuck_) due_.lower = kInfinity;
        return absl::OkStatus();
      });
    });
    return absl::OkStatus();
  }

  const std::shared_ptr<const DueQuestion> question_;
  const Problem& problem_;
  const Enclosure weights_;  // 0 in the states that cannot be reached, where they may be infinite.
  const double origin_;
  const double sign_;
  const WorkContext* context_ = nullptr;  // Of the present step.

  Range due_;  // Proved.
  bool begun_ = false;
  std::optional<Decision> decision_;
  Then then_;

  Enclosure belief_;  // Of the scenario that is followed, at the origin.
  LastingWeights lasting_;
  double passed_ = 0;              // Forecasts begin here, if that is after the lower end.
  double crosses_by_ = kInfinity;  // The followed scenario is above the threshold then.
  double least_lasting_ = 0;
  double widening_ = 1;
  bool lower_is_stuck_ = false;
  int forecasts_ = 0;
};

}  // namespace

std::unique_ptr<Refiner> MakeDueRefiner(std::shared_ptr<const DueQuestion> question, double sign) {
  return std::make_unique<DueRefiner>(std::move(question), sign);
}

}  // namespace whenabouts
