#pragma once

#include <memory>

#include "absl/status/status.h"
#include "core/filter/bracket.h"
#include "core/filter/problem.h"

namespace whenabouts {

// The envelope method, whose bounds both converge to the true value; docs/envelope.md has the
// proof. The inner bound is a timing found by ascent. The outer bound is a level at which a
// backward sweep proves that no timing does better.
//
// Its refiners share what depends on the evidence alone, and may run on different threads.
// `problem` must outlive them; the method itself need not.
class EnvelopeMethod {
 public:
  // RESOURCE_EXHAUSTED if the problem needs more memory than the method may take.
  static absl::Status CheckSize(const Problem& problem);

  // Unless this is the `last_resort`, a refiner gives up as soon as the propagator's tail may be
  // what keeps it from the tolerance.
  EnvelopeMethod(const Problem& problem, bool for_likelihood, bool last_resort);

  // The goal's weights are finite.
  std::unique_ptr<Refiner> MakeRefiner(Goal goal) const;

  struct Shared;

 private:
  std::shared_ptr<Shared> shared_;
};

}  // namespace whenabouts
