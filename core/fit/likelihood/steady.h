#pragma once

#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "core/fit/cohort/cohort.h"
#include "core/transient/block.h"

namespace whenabouts::fit {

// The long-run distribution of a cohort, as that at an exponential time which is far longer than
// any rate's. That is one linear system, whatever the chain's closed classes. The cohort must
// outlive this. Const methods are thread-safe.
class Steady {
 public:
  // `fastest` is at least every exit rate. OUT_OF_RANGE if the system cannot be solved.
  static absl::StatusOr<Steady> Solve(const Cohort& cohort, std::span<const double> values,
                                      double fastest);

  // They add up to 1 only nearly.
  const Vector& shares() const { return shares_; }
  void AddToTerms(const Vector& by_share, std::span<double> by_term) const;

 private:
  struct Factors;

  const Cohort* cohort_ = nullptr;
  double ending_ = 0;  // The rate of that time.
  std::shared_ptr<Factors> factors_;
  Vector shares_;
};

}  // namespace whenabouts::fit
