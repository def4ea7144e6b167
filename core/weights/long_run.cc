#include "core/weights/long_run.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/weights/absorption.h"
#include "core/weights/closed_classes.h"

namespace whenabouts {
namespace {

using States = std::vector<StateIndex>;

// Whether each width is small beside `floor` plus the value itself.
bool IsNarrow(const Enclosure& times, double floor) {
  constexpr double kNarrow = 1e-9;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!(times.upper[i] - times.lower[i] <= kNarrow * (times.lower[i] + floor))) return false;
  }
  return true;
}

// A few rounds of Gauss-Seidel for the balance equations. It only has to avoid the rarest states.
absl::StatusOr<std::size_t> GuessBusiestState(const SparseMatrix& rates,
                                              const WorkContext& context) {
  constexpr int kRounds = 100;
  std::vector<double> visits(rates.rows(), 1);
  std::vector<double> waiting = visits;  // What has come in since the state last passed it on.
  for (int round = 0; round < kRounds; ++round) {
    WHENABOUTS_TRY(context.Check());
    for (std::size_t step = 0; step < visits.size(); ++step) {
      const std::size_t state = round % 2 == 0 ? step : visits.size() - 1 - step;
      const double passed = std::exchange(waiting[state], 0);
      visits[state] = visits[state] / 2 + passed;
      double exit_rate = 0;
      for (std::size_t at = rates.row_start[state]; at < rates.row_start[state + 1]; ++at) {
        exit_rate += rates.value[at];
      }
      for (std::size_t at = rates.row_start[state]; at < rates.row_start[state + 1]; ++at) {
        waiting[rates.column[at]] += passed * (rates.value[at] / exit_rate);
      }
    }
  }
  return std::ranges::max_element(visits) - visits.begin();
}

struct WideRange {
  Wide lower;
  Wide upper;
};

WideRange Total(const WideEnclosure& vector) {
  WideRange total;
  for (const Wide& each : vector.lower) total.lower += each;
  for (const Wide& each : vector.upper) total.upper += each;
  return total;
}

// The limit is the sum, over the closed classes, of the chance of ending in one times its own
// stationary distribution. Both come from mean times spent in states, so nothing is subtracted.
class LongRun {
 public:
  LongRun(const SparseMatrix& rates, const EliminationBudget& most, const WorkContext& context)
      : rates_(rates), most_(most), context_(context), places_(rates.rows(), kOutside) {}

  absl::StatusOr<Enclosure> From(const Enclosure& start) {
    StateSet starts(start.size());
    for (std::size_t i = 0; i < start.size(); ++i) starts[i] = start.upper[i] > 0 ? 1 : 0;
    WHENABOUTS_ASSIGN(const ClosedClasses classes, FindClosedClasses(rates_, starts, context_));
    WideEnclosure arrivals = WideEnclosure::From(start);
    const WideRange all = Total(arrivals);
    const bool has_choice = classes.closed.size() > 1;
    if (has_choice) WHENABOUTS_TRY(PassThrough(classes.transient, start, arrivals));

    Enclosure limit = Enclosure::Exactly(Vector(start.size()));
    std::size_t done = 0;
    for (const States& members : classes.closed) {
      if (++done % 1024 == 0) WHENABOUTS_TRY(context_.Check());
      WideRange mass;
      for (const StateIndex state : members) {
        mass.lower += arrivals.lower[state];
        mass.upper += arrivals.upper[state];
      }
      WHENABOUTS_TRY(Spread(has_choice ? mass : all, members, limit));
    }
    const auto most = static_cast<double>(all.upper.Clamped());
    for (double& upper : limit.upper) upper = std::min(upper, most);
    // The sums of a state's arrivals, of a class's and of its times each have at most a term for
    // each state.
    limit.Widen(Compound(static_cast<double>(3 * start.size() + 8) * kLongRoundoff));
    return limit;
  }

 private:
  static constexpr StateIndex kOutside = ~StateIndex{0};

  // The chain on `states`, whose other transitions leak. Nothing enters yet.
  absl::StatusOr<Absorption> Restrict(const States& states) {
    for (StateIndex i = 0; i < states.size(); ++i) places_[states[i]] = i;
    Absorption system{.gain = std::vector<long double>(states.size())};
    for (const StateIndex state : states) {
      if (system.leak.size() % 4096 == 0) WHENABOUTS_TRY(context_.Check());
      long double& leak = system.leak.emplace_back();
      for (std::size_t at = rates_.row_start[state]; at < rates_.row_start[state + 1]; ++at) {
        if (const StateIndex place = places_[rates_.column[at]]; place == kOutside) {
          leak += rates_.value[at];
        } else {
          system.rates.column.push_back(place);
          system.rates.value.push_back(rates_.value[at]);
        }
      }
      system.rates.row_start.push_back(system.rates.column.size());
      system.terms.push_back(rates_.row_start[state + 1] - rates_.row_start[state]);
    }
    for (const StateIndex state : states) places_[state] = kOutside;
    return system;
  }

  absl::StatusOr<std::optional<WideEnclosure>> Try(const Absorption& system,
                                                   const EliminationBudget& budget) const {
    return EliminateForward(
        system, {std::min(budget.operations, most_.operations), std::min(budget.fill, most_.fill)},
        context_);
  }

  // For when a short elimination has failed.
  absl::StatusOr<WideEnclosure> SolveLarge(const Absorption& system) const {
    WHENABOUTS_ASSIGN(const Enclosure iterated, IterateForward(system, context_));
    if (IsNarrow(iterated, 1e-280)) return WideEnclosure::From(iterated);
    // If only the rarest states are vague, they are not worth a minute.
    EliminationBudget budget = kLongTry;
    if (IsNarrow(iterated, std::ranges::max(iterated.lower))) budget.operations /= 20;
    WHENABOUTS_ASSIGN(std::optional<WideEnclosure> exact, Try(system, budget));
    if (exact) return *std::move(exact);
    if (std::isfinite(std::ranges::max(iterated.upper))) return WideEnclosure::From(iterated);
    return absl::ResourceExhaustedError(
        "the long-run distribution cannot be enclosed: the model is too large for elimination, and "
        "mixes too slowly for iteration");
  }

  absl::StatusOr<WideEnclosure> Solve(const Absorption& system) const {
    WHENABOUTS_ASSIGN(std::optional<WideEnclosure> exact, Try(system, kShortTry));
    return exact ? *std::move(exact) : SolveLarge(system);
  }

  // Adds to each state what arrives there from the transient ones.
  absl::Status PassThrough(const States& transient, const Enclosure& start,
                           WideEnclosure& arrivals) {
    WHENABOUTS_ASSIGN(Absorption system, Restrict(transient));
    const auto gain = [&](const Vector& chances) {
      std::vector<long double> part;
      part.reserve(transient.size());
      for (const StateIndex state : transient) part.push_back(chances[state]);
      return part;
    };
    system.gain = gain(start.upper);
    WHENABOUTS_ASSIGN(WideEnclosure times, Solve(system));
    if (std::vector<long double> least = gain(start.lower); least != system.gain) {
      system.gain = std::move(least);
      WHENABOUTS_ASSIGN(WideEnclosure shorter, Solve(system));
      times.lower = std::move(shorter.lower);
    }
    for (std::size_t i = 0; i < transient.size(); ++i) {
      if (i % 4096 == 0) WHENABOUTS_TRY(context_.Check());
      const StateIndex state = transient[i];
      for (std::size_t at = rates_.row_start[state]; at < rates_.row_start[state + 1]; ++at) {
        arrivals.lower[rates_.column[at]] += times.lower[i] * rates_.value[at];
        arrivals.upper[rates_.column[at]] += times.upper[i] * rates_.value[at];
      }
    }
    return absl::OkStatus();
  }

  // The rest of a closed class, entered as one unit of time in the member at `root` enters it.
  absl::StatusOr<Absorption> CutOpen(States members, std::size_t root) {
    const StateIndex source = members[root];
    members.erase(members.begin() + static_cast<std::ptrdiff_t>(root));
    WHENABOUTS_ASSIGN(Absorption system, Restrict(members));
    for (std::size_t at = rates_.row_start[source]; at < rates_.row_start[source + 1]; ++at) {
      system.gain[std::ranges::lower_bound(members, rates_.column[at]) - members.begin()] =
          rates_.value[at];
    }
    return system;
  }

  // The mean time in each state of a closed class, for each unit of time in one of them.
  absl::StatusOr<WideEnclosure> RelativeTimes(const States& members) {
    if (members.size() == 1) return WideEnclosure{{Wide(1)}, {Wide(1)}};
    std::size_t root = 0;
    WHENABOUTS_ASSIGN(Absorption system, CutOpen(members, root));
    WHENABOUTS_ASSIGN(std::optional<WideEnclosure> times, Try(system, kShortTry));
    if (!times) {
      // Iteration loses as many digits as it takes jumps to come back to the root.
      WHENABOUTS_ASSIGN(system, Restrict(members));
      WHENABOUTS_ASSIGN(root, GuessBusiestState(system.rates, context_));
      WHENABOUTS_ASSIGN(system, CutOpen(members, root));
      WHENABOUTS_ASSIGN(times, SolveLarge(system));
    }
    for (std::vector<Wide>* side : {&times->lower, &times->upper}) {
      side->insert(side->begin() + static_cast<std::ptrdiff_t>(root), Wide(1));
    }
    return *std::move(times);
  }

  absl::Status Spread(const WideRange& mass, const States& members, Enclosure& limit) {
    WHENABOUTS_ASSIGN(const WideEnclosure times, RelativeTimes(members));
    const WideRange cycle = Total(times);
    for (std::size_t i = 0; i < members.size(); ++i) {
      const long double lower = (mass.lower * times.lower[i] / cycle.upper).Clamped();
      const long double upper = (mass.upper * times.upper[i] / cycle.lower).Clamped();
      limit.lower[members[i]] = static_cast<double>(lower);
      limit.upper[members[i]] = std::max(static_cast<double>(upper), kUnderflow);
    }
    return absl::OkStatus();
  }

  const SparseMatrix& rates_;
  const EliminationBudget most_;
  const WorkContext& context_;
  States places_;  // Scratch space for Restrict.
};

}  // namespace

absl::StatusOr<Enclosure> LongRunWithin(const EliminationBudget& most, const Ctmc& chain,
                                        const Enclosure& start, const WorkContext& context) {
  return LongRun(chain.rates, most, context).From(start);
}

absl::StatusOr<Enclosure> LongRunDistribution(const Ctmc& chain, const Enclosure& start,
                                              const WorkContext& context) {
  return LongRunWithin(kLongTry, chain, start, context);
}

}  // namespace whenabouts
