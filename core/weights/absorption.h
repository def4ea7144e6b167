#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/ctmc.h"
#include "core/transient/enclosure.h"
#include "core/weights/wide.h"

namespace whenabouts {

// The equations  leak_i x_i + sum over j of rates_ij (x_i - x_j) = gain_i,  in which every state
// has a path to a leak and one to a gain, so that the solution is unique and positive.
struct Absorption {
  SparseMatrix rates;
  std::vector<long double> leak;
  std::vector<long double> gain;
  std::vector<std::size_t> terms;  // At least the length of row i, and the roundings in its sums.
};

struct EliminationBudget {
  std::size_t operations = 0;
  std::size_t fill = 0;  // Entries beyond those of the system.
};

// Elimination is exact to rounding however stiff the chain, but can fill the matrix in. So it gets
// a short try first, and a long one only if iteration is inaccurate too.
inline constexpr EliminationBudget kShortTry = {.operations = 20'000'000, .fill = 2'000'000};
inline constexpr EliminationBudget kLongTry = {.operations = 4'000'000'000, .fill = 20'000'000};

// Solves by removing states without ever subtracting (Grassmann, Taksar and Heyman, 1985), which
// gives every component a small relative error. Empty if the budget or the exponents run out.
absl::StatusOr<std::optional<Enclosure>> Eliminate(const Absorption& system,
                                                   const EliminationBudget& budget,
                                                   const WorkContext& context);

// Solves iteratively, and bounds the error from the residual. If the iteration fails, the
// enclosure is merely wide.
absl::StatusOr<Enclosure> Iterate(const Absorption& system, const WorkContext& context);

// An Enclosure of any magnitude. A plain value.
struct WideEnclosure {
  std::vector<Wide> lower;
  std::vector<Wide> upper;

  static WideEnclosure From(const Enclosure& finite) {
    return {{finite.lower.begin(), finite.lower.end()}, {finite.upper.begin(), finite.upper.end()}};
  }
};

// The same two for the transposed equations,  exit_j y_j - sum over i of y_i rates_ij = gain_j,
// where exit_j is the sum of row j and its leak. So y is the mean time spent in each state before
// the leak, if `gain` is what enters it from outside. A gain is a double, and all may be 0.
absl::StatusOr<std::optional<WideEnclosure>> EliminateForward(const Absorption& system,
                                                              const EliminationBudget& budget,
                                                              const WorkContext& context);
absl::StatusOr<Enclosure> IterateForward(const Absorption& system, const WorkContext& context);

}  // namespace whenabouts
