#include "core/weights/unbounded.h"

#include <algorithm>
#include <optional>

#include "core/weights/absorption.h"

namespace whenabouts {
namespace {

constexpr double kAccurateEnough = 1e-9;

// The states with a path to `targets` whose earlier states all lie in `through`.
StateSet CanReach(const SparseMatrix& predecessors, const StateSet& through, StateSet targets) {
  std::vector<StateIndex> open;
  for (StateIndex state = 0; state < targets.size(); ++state) {
    if (targets[state] != 0) open.push_back(state);
  }
  for (std::size_t next = 0; next < open.size(); ++next) {
    const StateIndex state = open[next];
    for (std::size_t at = predecessors.row_start[state]; at < predecessors.row_start[state + 1];
         ++at) {
      const StateIndex source = predecessors.column[at];
      if (targets[source] != 0 || through[source] == 0) continue;
      targets[source] = 1;
      open.push_back(source);
    }
  }
  return targets;
}

StateSet Without(StateSet set, const StateSet& removed) {
  for (std::size_t state = 0; state < set.size(); ++state) set[state] &= removed[state] ^ 1U;
  return set;
}

bool IsAccurate(const Enclosure& solution) {
  const double scale = std::ranges::max(solution.lower);
  for (std::size_t index = 0; index < solution.size(); ++index) {
    if (solution.upper[index] - solution.lower[index] > kAccurateEnough * scale) return false;
  }
  return true;
}

absl::StatusOr<Enclosure> Solve(const Absorption& system, const WorkContext& context) {
  WHENABOUTS_ASSIGN(std::optional<Enclosure> exact, Eliminate(system, kShortTry, context));
  if (exact) return *std::move(exact);
  WHENABOUTS_ASSIGN(Enclosure iterated, Iterate(system, context));
  if (IsAccurate(iterated)) return iterated;
  WHENABOUTS_ASSIGN(exact, Eliminate(system, kLongTry, context));
  return exact ? *std::move(exact) : std::move(iterated);
}

// Fills in `values` on `unknown`. Other states count with 1 if `certain` holds them, else with 0.
absl::Status SolveOn(const Ctmc& chain, const StateSet& unknown, const StateSet& certain,
                     const Vector& rates, Enclosure& values, const WorkContext& context) {
  std::vector<StateIndex> states;
  std::vector<StateIndex> index_of(chain.states());
  for (StateIndex state = 0; state < chain.states(); ++state) {
    index_of[state] = static_cast<StateIndex>(states.size());
    if (unknown[state] != 0) states.push_back(state);
  }
  if (states.empty()) return absl::OkStatus();

  Absorption system;
  for (const StateIndex state : states) {
    if (state % 4096 == 0) WHENABOUTS_TRY(context.Check());
    long double leak = 0;
    long double gain = rates.empty() ? 0 : rates[state];
    for (std::size_t at = chain.rates.row_start[state]; at < chain.rates.row_start[state + 1];
         ++at) {
      const StateIndex target = chain.rates.column[at];
      const double rate = chain.rates.value[at];
      if (unknown[target] != 0) {
        system.rates.column.push_back(index_of[target]);
        system.rates.value.push_back(rate);
      } else {
        leak += rate;
        if (certain[target] != 0) gain += rate;
      }
    }
    system.rates.row_start.push_back(system.rates.column.size());
    system.leak.push_back(leak);
    system.gain.push_back(gain);
    system.terms.push_back(chain.rates.row_start[state + 1] - chain.rates.row_start[state]);
  }
  WHENABOUTS_ASSIGN(const Enclosure solution, Solve(system, context));
  for (std::size_t index = 0; index < states.size(); ++index) {
    values.lower[states[index]] = solution.lower[index];
    values.upper[states[index]] = solution.upper[index];
  }
  return absl::OkStatus();
}

}  // namespace

StateSet Complement(StateSet set) {
  for (auto& member : set) member ^= 1U;
  return set;
}

absl::StatusOr<Enclosure> ChanceToReach(const Ctmc& chain, const StateSet& stay,
                                        const StateSet& goal, const WorkContext& context) {
  const SparseMatrix predecessors = chain.rates.Transposed();
  const StateSet possible = CanReach(predecessors, stay, goal);
  const StateSet certain =
      Complement(CanReach(predecessors, Complement(goal), Complement(possible)));
  Enclosure values = Enclosure::Exactly({certain.begin(), certain.end()});
  WHENABOUTS_TRY(SolveOn(chain, Without(possible, certain), certain, {}, values, context));
  for (double& value : values.upper) value = std::min(value, 1.0);
  return values;
}

// A finite chain that stays for ever comes to a state from which it cannot leave.
absl::StatusOr<Enclosure> ChanceToStay(const Ctmc& chain, const StateSet& stay,
                                       const WorkContext& context) {
  const StateSet safe = Complement(CanReach(chain.rates.Transposed(), stay, Complement(stay)));
  return ChanceToReach(chain, stay, safe, context);
}

absl::StatusOr<Enclosure> RewardToReach(const Ctmc& chain, const Vector& rates,
                                        const StateSet& goal, const WorkContext& context) {
  const SparseMatrix predecessors = chain.rates.Transposed();
  const StateSet before_goal = Complement(goal);
  const StateSet endless =
      CanReach(predecessors, before_goal, Complement(CanReach(predecessors, before_goal, goal)));
  const StateSet finite = Without(before_goal, endless);
  StateSet earning(chain.states());
  Vector known(chain.states());
  for (std::size_t state = 0; state < chain.states(); ++state) {
    earning[state] = finite[state] != 0 && rates[state] > 0 ? 1 : 0;
    known[state] = endless[state] != 0 ? kInfinity : 0;
  }
  Enclosure values = Enclosure::Exactly(known);
  WHENABOUTS_TRY(SolveOn(chain, CanReach(predecessors, finite, earning), StateSet(chain.states()),
                         rates, values, context));
  return values;
}

}  // namespace whenabouts
