#include "core/fit/likelihood/likelihood.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "core/base/status_macros.h"
#include "core/fit/likelihood/steady.h"
#include "core/transient/kernels.h"
#include "core/transient/rounding.h"

namespace whenabouts::fit {
namespace {

// The share of its likelihood that one walk may cost a history, and the one that is aimed at.
constexpr double kLargestLoss = 1e-8;
constexpr double kPlannedLoss = 1e-10;
constexpr double kLargestTail = 1e-14;
constexpr double kSmallestTail = 1e-250;
// The chain's jumps may be this rare in its longest duration before the flows' rate stops falling.
constexpr double kLeastJumps = 0.01;
// A cohort's histories are shared out among at most so many tasks, each with its own sums.
constexpr std::size_t kMostTasks = 64;
constexpr std::size_t kLeastNumbersPerTask = 1 << 12;
constexpr std::size_t kMostBytesOfSums = std::size_t{128} << 20;

void AddBrokenLimits(const Cohort& cohort, std::size_t index, std::span<const double> values,
                     std::vector<Limit>& broken) {
  for (const auto& [terms, most] :
       {std::pair{&cohort.rate_terms, 1e100}, {&cohort.chance_terms, 1 + 1e-14}}) {
    for (const TermId term : *terms) {
      if (!(values[term] >= 0 && values[term] <= most))
        broken.push_back({index, term, values[term] > 1});
    }
  }
}

double FlowRate(const Cohort& cohort, std::span<const double> values) {
  Vector exits(cohort.states);
  for (const auto& [row, column, term] : cohort.rates) exits[row] += values[term];
  double longest = 0;
  for (const Generator& generator : cohort.generators) {
    if (!generator.durations.empty()) longest = std::max(longest, generator.durations.back().first);
  }
  return std::max(std::ranges::max(exits), longest > 0 ? kLeastJumps / longest : 1);
}

// One evaluation of one cohort. What it is given must outlive it.
class Evaluation {
 public:
  Evaluation(const Cohort& cohort, const WorkContext& context)
      : cohort_(cohort), context_(context), valued_{&cohort} {}

  absl::Status SetValues(std::span<const double> parameters) {
    Vector& values = valued_.values = cohort_.tape.Evaluate(parameters);
    std::vector<Limit> broken;
    AddBrokenLimits(cohort_, 0, values, broken);
    if (!broken.empty()) {
      return absl::OutOfRangeError("a rate is negative, or a chance outside [0, 1]");
    }
    valued_.rate = FlowRate(cohort_, values);
    if (cohort_.start == Cohort::Start::kSteady) {
      WHENABOUTS_ASSIGN(steady_, Steady::Solve(cohort_, values, valued_.rate));
      valued_.start = steady_->shares();
    } else if (cohort_.start == Cohort::Start::kShares) {
      for (const TermId share : cohort_.shares) valued_.start.push_back(values[share]);
    }
    all_shares_ = std::accumulate(valued_.start.begin(), valued_.start.end(), 0.0);
    for (double& share : valued_.start) share /= all_shares_;
    return absl::OkStatus();
  }

  absl::Status MakeFlows(double tail, bool for_reports) {
    valued_.flows.clear();
    for (const Generator& generator : cohort_.generators) {
      if (generator.only_for_reports && !for_reports) break;  // It is the last.
      WHENABOUTS_ASSIGN(Flow flow, Flow::Create(generator, valued_.values, valued_.rate, tail,
                                                cohort_.histories.size(), context_));
      valued_.flows.push_back(std::move(flow));
    }
    return absl::OkStatus();
  }

  // An unlikely step needs a longer series. `tail` is the one to try first, and for the next time.
  absl::StatusOr<LogLikelihood> Compute(double& tail) {
    for (double tried = tail;;) {
      WHENABOUTS_TRY(MakeFlows(tried, /*for_reports=*/false));
      WHENABOUTS_ASSIGN(Totals totals, SumHistories());
      const bool is_finite = totals.log_likelihood > -kInfinity;
      const double enough = is_finite ? kPlannedLoss / totals.magnification : std::pow(tried, 4);
      if (is_finite && tried * totals.magnification <= kLargestLoss) {
        tail = std::clamp(enough, kSmallestTail, kLargestTail);
        return Finish(std::move(totals));
      }
      if (tried == kSmallestTail) return absl::OutOfRangeError("a history is too unlikely");
      tried = std::max(enough, kSmallestTail);
    }
  }

  ValuedCohort Take() && { return std::move(valued_); }

 private:
  std::size_t Tasks() const {
    std::size_t steps = 0;
    for (const History& history : cohort_.histories) steps += history.steps.size();
    std::size_t bytes = valued_.values.size() * sizeof(double);
    for (const Flow& flow : valued_.flows) bytes += flow.GradientBytes();
    return std::max<std::size_t>(
        1, std::min({kMostTasks, steps * cohort_.states / kLeastNumbersPerTask,
                     (cohort_.histories.size() + kPanelWidth - 1) / kPanelWidth,
                     kMostBytesOfSums / bytes}));
  }

  absl::StatusOr<Totals> SumHistories() const {
    const std::span histories(cohort_.histories);
    std::vector<Totals> totals(Tasks(), Totals(valued_));
    WHENABOUTS_TRY(context_.TryEach(totals.size(), [&](std::size_t task) {
      const std::size_t first = histories.size() * task / totals.size();
      const std::size_t end = histories.size() * (task + 1) / totals.size();
      return Pass(valued_, totals[task], context_).Run(histories.subspan(first, end - first));
    }));
    for (const Totals& other : std::span(totals).subspan(1)) totals[0].Add(other);
    return std::move(totals[0]);
  }

  absl::StatusOr<LogLikelihood> Finish(Totals totals) const {
    for (std::size_t flow = 0; flow < valued_.flows.size(); ++flow) {
      WHENABOUTS_TRY(valued_.flows[flow].AddToTerms(std::move(totals.by_flow[flow]), totals.by_term,
                                                    context_));
    }
    Vector& by_share = totals.by_start;
    const double mean =
        std::inner_product(by_share.begin(), by_share.end(), valued_.start.begin(), 0.0);
    for (double& each : by_share) each = (each - mean) / all_shares_;
    if (steady_) steady_->AddToTerms(by_share, totals.by_term);
    for (std::size_t state = 0; state < by_share.size() && !steady_; ++state) {
      totals.by_term[cohort_.shares[state]] += by_share[state];
    }
    return LogLikelihood{totals.log_likelihood,
                         cohort_.tape.Differentiate(valued_.values, std::move(totals.by_term))};
  }

  const Cohort& cohort_;
  const WorkContext& context_;
  ValuedCohort valued_;
  std::optional<Steady> steady_;
  double all_shares_ = 1;
};

}  // namespace

Likelihood::Likelihood(const Fleet& fleet)
    : fleet_(fleet), tails_(fleet.cohorts.size(), kLargestTail) {}

std::vector<Limit> Likelihood::BrokenBy(std::span<const double> parameters) const {
  std::vector<Limit> broken;
  for (std::size_t index = 0; index < fleet_.cohorts.size(); ++index) {
    const Cohort& cohort = fleet_.cohorts[index];
    AddBrokenLimits(cohort, index, cohort.tape.Evaluate(parameters), broken);
  }
  return broken;
}

LogLikelihood Likelihood::Barrier(std::span<const Limit> limits,
                                  std::span<const double> parameters) const {
  LogLikelihood sum{0, Vector(parameters.size())};
  for (const auto& [cohort, term, is_one] : limits) {
    const Tape& tape = fleet_.cohorts[cohort].tape;
    const Vector values = tape.Evaluate(parameters);
    const double room = is_one ? 1 - values[term] : values[term];
    Vector by_term(values.size());
    by_term[term] = (is_one ? -1 : 1) / room;
    sum.value += std::log(room);
    std::ranges::transform(tape.Differentiate(values, std::move(by_term)), sum.gradient,
                           sum.gradient.begin(), std::plus<>());
  }
  return sum;
}

absl::StatusOr<LogLikelihood> Likelihood::At(std::span<const double> parameters,
                                             const WorkContext& context) {
  std::vector<LogLikelihood> parts(fleet_.cohorts.size());
  Vector tails = tails_;  // Which of them a failure has reached depends on the cores.
  WHENABOUTS_TRY(context.TryEach(parts.size(), [&](std::size_t index) -> absl::Status {
    Evaluation evaluation(fleet_.cohorts[index], context);
    WHENABOUTS_TRY(evaluation.SetValues(parameters));
    WHENABOUTS_ASSIGN(parts[index], evaluation.Compute(tails[index]));
    return absl::OkStatus();
  }));
  tails_ = std::move(tails);
  LogLikelihood sum{0, Vector(parameters.size())};
  for (const auto& [value, gradient] : parts) {
    sum.value += value;
    std::ranges::transform(gradient, sum.gradient, sum.gradient.begin(), std::plus<>());
  }
  if (std::ranges::all_of(sum.gradient, [](double slope) { return std::isfinite(slope); }))
    return sum;
  return absl::OutOfRangeError("the likelihood has no derivative");
}

absl::StatusOr<ValuedCohort> Likelihood::ForReports(std::size_t cohort,
                                                    std::span<const double> parameters,
                                                    const WorkContext& context) const {
  Evaluation evaluation(fleet_.cohorts[cohort], context);
  WHENABOUTS_TRY(evaluation.SetValues(parameters));
  WHENABOUTS_TRY(evaluation.MakeFlows(tails_[cohort], /*for_reports=*/true));
  return std::move(evaluation).Take();
}

}  // namespace whenabouts::fit
