#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/fit/cohort/cohort.h"
#include "core/fit/likelihood/pass.h"

namespace whenabouts::fit {

// A plain value.
struct LogLikelihood {
  double value = 0;
  Vector gradient;  // By parameter.
};

// That a term is not negative, or not above 1. A plain value.
struct Limit {
  std::size_t cohort = 0;
  TermId term = 0;
  bool is_one = false;

  friend auto operator<=>(const Limit&, const Limit&) = default;
};

// The likelihood of a fleet, with its exact gradient. The fleet must outlive it. Not thread-safe.
class Likelihood {
 public:
  explicit Likelihood(const Fleet& fleet);

  const Fleet& fleet() const { return fleet_; }
  // Whether no rate is then negative, and every chance lies in [0, 1].
  bool Allows(std::span<const double> parameters) const { return BrokenBy(parameters).empty(); }
  std::vector<Limit> BrokenBy(std::span<const double> parameters) const;
  // The sum of the logarithms of the room that is left to these limits.
  LogLikelihood Barrier(std::span<const Limit> limits, std::span<const double> parameters) const;

  // On the context's idle cores, with the same result on any number of them. OUT_OF_RANGE for
  // values that the model does not allow, or at which it cannot be computed.
  absl::StatusOr<LogLikelihood> At(std::span<const double> parameters, const WorkContext& context);

  // With the flow that only the table of reports needs.
  absl::StatusOr<ValuedCohort> ForReports(std::size_t cohort, std::span<const double> parameters,
                                          const WorkContext& context) const;

 private:
  const Fleet& fleet_;
  Vector tails_;  // For each cohort, the Poisson tail that would have sufficed the last time.
};

}  // namespace whenabouts::fit
