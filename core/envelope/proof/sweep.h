#pragma once

#include <cstddef>
#include <optional>

#include "core/envelope/proof/advisor.h"
#include "core/envelope/proof/claim.h"
#include "core/envelope/proof/forward/forward_envelope.h"
#include "core/envelope/proof/layers.h"

namespace whenabouts::envelope {

// With neither part, the sweep ended before the first cut.
struct SweepResult {
  std::optional<double> bound;  // Proved: no timing's value passes it.
  // Unless the claim is proved, the vector at the first cut that is most against it.
  std::optional<std::size_t> worst_vector;
};

// Tries to prove the claim, by covering the curves of each layer from the last to the first.
// `boxes` is the forward envelope. Thread-safe.
absl::StatusOr<SweepResult> Sweep(const Layers& layers, const Partition& partition,
                                  const Boxes& boxes, const Claim& claim, Advisor& advisor,
                                  const WorkContext& context);

}  // namespace whenabouts::envelope
