#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/analysis/analyzer.h"

namespace whenabouts::benchmark {

// What was known at one moment of a run.
struct Snapshot {
  double seconds = 0;
  Side max;
  Side min;
  StopReason stop_reason = StopReason::kRunning;

  // The wider of the two sides'.
  double Gap() const;
};

// Never empty.
using History = std::vector<Snapshot>;

// How often to measure: `count` times, or fewer once they have taken `seconds`, but at least once.
struct Effort {
  int count = 1;
  double seconds = 0;

  bool AllowsMore(std::size_t done, double spent) const;
};

// When both outer bounds were first within `factor` of the last inner ones, if ever.
std::optional<double> SecondsToFactor(const History& run, double factor);

// Runs a query on `cores` with an empty cache each time, and gives the median run.
absl::StatusOr<History> RunCold(const std::shared_ptr<const Model>& model, const Query& query,
                                double time_limit, const Effort& repeats, Executor& cores);

// The paper's baseline: random timings, each answered as precise evidence with the weights already
// cached. Each snapshot holds the highest and the lowest value so far, which bound nothing.
absl::StatusOr<History> SampleTimings(const std::shared_ptr<const Model>& model, const Query& query,
                                      const Effort& samples, Executor& cores);

}  // namespace whenabouts::benchmark
