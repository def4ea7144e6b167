#pragma once

#include <span>

#include "absl/status/status.h"
#include "core/filter/problem.h"

namespace whenabouts {

// What a problem was made from, for errors. It borrows all of it.
struct ProblemSource {
  const Model& model;
  const Evidence& evidence;
  // For each stage, null or the states in which its action, which is its last move, is undefined.
  std::span<const StateSet* const> undefined;
};

// Decides from the chain's graph alone whether the evidence can happen, so that underflow is never
// taken for impossibility. Sets the problem's possible scenario and last states, and zeroes the
// chances of states, and the choices of a start, that lie on no path which agrees with all
// observations. Thread-safe.
absl::Status KeepWhatIsPossible(const ProblemSource& source, Problem& problem,
                                const WorkContext& context);

}  // namespace whenabouts
