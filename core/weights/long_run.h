#pragma once

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/ctmc.h"
#include "core/transient/enclosure.h"

namespace whenabouts {

// Encloses the limit of the chain's distribution, from the distribution that `start` encloses. The
// upper vector is 0 exactly where the limit is. RESOURCE_EXHAUSTED if the chain is too large and
// too stiff for any bound. Thread-safe.
absl::StatusOr<Enclosure> LongRunDistribution(const Ctmc& chain, const Enclosure& start,
                                              const WorkContext& context);

struct EliminationBudget;

// The same with no more elimination than this, so that tests can iterate on small chains.
absl::StatusOr<Enclosure> LongRunWithin(const EliminationBudget& most, const Ctmc& chain,
                                        const Enclosure& start, const WorkContext& context);

}  // namespace whenabouts
