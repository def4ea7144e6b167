#pragma once

#include <optional>
#include <vector>

#include "core/filter/filter.h"
#include "core/model/ctmc.h"
#include "core/transient/block.h"

// Exact values by Arb's ball arithmetic, sharing no code with the product. Each is returned as the
// two doubles around it.
namespace whenabouts::testing {

// Dense rates, by source and then by target. The diagonal is ignored.
using Rates = std::vector<Vector>;

Ctmc ToCtmc(const Rates& rates);

// exp(Q first) diag(chances) exp(Q second) x, or with `forward` the same product with x on the
// left.
std::vector<Range> ExactPassage(const Rates& rates, bool forward, double first,
                                const Vector& chances, double second, const Vector& x);

// The integral of exp(Qs) x over s in [0, horizon].
std::vector<Range> ExactIntegral(const Rates& rates, double horizon, const Vector& x);

// Solves  sum over j of rates_ij (x_i - x_j) = gain_i  outside `fixed`, and x_i = gain_i inside.
std::vector<Range> ExactAbsorption(const Rates& rates, const StateSet& fixed, const Vector& gain);

struct ExactValue {
  Range risk;
  Range log_likelihood;
};

// At its time, the belief is multiplied by each of the matrices in turn.
struct ExactRow {
  double time = 0;
  std::vector<Rates> matrices;
};

// From the distribution that `shares` give at time `begin`. Empty if the rows are impossible.
std::optional<ExactValue> ExactHistory(const Rates& rates, const Vector& shares, double begin,
                                       const std::vector<ExactRow>& rows, const Vector& weights);

// From state 0. Empty if the timing is impossible.
std::optional<ExactValue> ExactTiming(const Rates& rates, const std::vector<Vector>& chances,
                                      const Timing& timing, const Vector& weights);

}  // namespace whenabouts::testing
