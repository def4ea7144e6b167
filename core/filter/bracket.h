#pragma once

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/filter/filter.h"
#include "core/transient/enclosure.h"

namespace whenabouts {

// What to optimise over the timings. Its *value* is the risk, or the logarithm of the likelihood.
struct Goal {
  double sign = 1;                           // 1 for the supremum, -1 for the infimum.
  std::shared_ptr<const Enclosure> weights;  // Null for the likelihood.

  bool is_likelihood() const { return weights == nullptr; }
  // The end of the weights that bounds `direction` times the risk from above.
  const Vector& WeightsTowards(double direction) const {
    return direction > 0 ? weights->upper : weights->lower;
  }
  Range ValueOf(const Posterior& posterior) const {
    return is_likelihood() ? posterior.LogLikelihood() : posterior.Expected(*weights);
  }
};

struct Tolerance {
  double absolute = 0;
  double relative = 0;
  // For the risk: it is enough to know whether the optimum is above this.
  std::optional<double> threshold;
};

// What is proved about a goal's optimum. The *inner* bound is one that some timing reaches; the
// *outer* bound is one that no timing passes. Both only ever move towards each other. A plain
// value, not thread-safe.
class Bracket {
 public:
  // Starts from the bounds that hold for any evidence. The likelihood of events is a density, which
  // may exceed 1.
  Bracket(double sign, bool is_likelihood, const Tolerance& tolerance, bool is_density = false);

  double sign() const { return sign_; }
  const Range& value() const { return value_; }
  double inner() const { return sign_ > 0 ? value_.lower : value_.upper; }
  double outer() const { return sign_ > 0 ? value_.upper : value_.lower; }
  // The risk or the likelihood itself.
  Range Reported() const;
  // Null until a timing has been offered.
  const std::shared_ptr<const Posterior>& witness() const { return witness_; }

  // In the units of value(): the gap, and the gap that would meet the tolerance.
  double Gap() const;
  double AllowedGap() const;
  bool IsClosed() const;

  // `value` encloses that of a possible timing. Returns whether it became the witness.
  bool Attain(const Range& value, std::shared_ptr<const Posterior> posterior);
  // `value` encloses that of every possible timing.
  void Confine(const Range& value);
  void ConfineOuter(double outer);

 private:
  double sign_;
  bool is_likelihood_;
  Tolerance tolerance_;
  Range value_;
  std::shared_ptr<const Posterior> witness_;
};

enum class StepResult { kMore, kDone, kPrecisionExhausted, kMethodExhausted, kResourceLimit };

// An anytime method at work on one goal. It knows nothing of who listens. One thread at a time.
class Refiner {
 public:
  virtual ~Refiner() = default;

  // Does one round of work and says whether another can help. What it put into `bracket` holds
  // even if it is then interrupted. Every step gets the same bracket.
  virtual absl::StatusOr<StepResult> Step(Bracket& bracket, const WorkContext& context) = 0;
};

}  // namespace whenabouts
