#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/envelope/proof/layers.h"

namespace whenabouts::envelope {

// A crowded slice whose controls used up too much of a margin. A plain value.
struct CoarseSlice {
  TimeInterval times;
  bool tail_matters = false;    // Then it needs a higher degree. Otherwise it needs cuts:
  std::vector<Placement> near;  // around these times,
  double excess = 0;            // for an error that is so many times smaller.
};

// Chooses where to cut the intervals in which windows overlap, and the degree in each part. A plain
// value.
class CrowdedSlices {
 public:
  // With cuts that leave about one expected jump in a slice. RESOURCE_EXHAUSTED if too many.
  static absl::StatusOr<CrowdedSlices> Coarsest(const Problem& problem, const WorkContext& context);

  const Vector& cuts() const { return cuts_; }
  // For the slice that begins at `time`.
  std::size_t ExtraDegreeAt(double time) const;

  // Returns whether anything has changed.
  bool Refine(std::span<const CoarseSlice> slices);

 private:
  Vector cuts_;
  std::vector<TimeInterval> raised_;  // Each adds to the degree within it.
};

}  // namespace whenabouts::envelope
