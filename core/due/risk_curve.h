#pragma once

#include <map>
#include <memory>

#include "absl/status/statusor.h"
#include "core/filter/problem.h"

namespace whenabouts {

// Weights whose expectation after some time bounds the risk at twice that time and ever after.
// `propagator` and `weights` must outlive it. Not thread-safe.
class LastingWeights {
 public:
  LastingWeights(const Propagator& propagator, const Enclosure& weights)
      : propagator_(propagator), advanced_{{0, weights}} {}

  // In each state, at least the value of exp(Qt) times the weights for every t >= `duration`.
  absl::StatusOr<Enclosure> From(double duration, const WorkContext& context);

 private:
  const Propagator& propagator_;
  std::map<double, Enclosure> advanced_;  // exp(Qt) times the weights, by t.
};

// What a belief's risk seems to do as time passes. An estimate, and a plain value.
struct Forecast {
  enum class Kind {
    kCrosses,     // It is first above the threshold at `time`.
    kStaysBelow,  // The lasting weights from `time` on show that it never is.
    kUnknown,     // It is not before `time`, and no product reaches further.
  };

  Kind kind = Kind::kUnknown;
  double time = 0;
};

// Times count from the belief's. A plain value.
struct ForecastRange {
  double from = 0;
  double crosses_by = kInfinity;  // If it is known to.
  double least_lasting = 0;       // The earliest time for kStaysBelow.
};

// How narrow a due time should be, if it lies `duration` ahead.
double DueResolution(double duration);

// Looks at times that lie ever further apart, and so may miss a short peak. Thread-safe, but for
// `lasting`.
absl::StatusOr<Forecast> ForecastRisk(const Propagator& propagator, const Vector& belief,
                                      const Vector& weights, double threshold,
                                      const ForecastRange& range, LastingWeights& lasting,
                                      const WorkContext& context);

}  // namespace whenabouts
