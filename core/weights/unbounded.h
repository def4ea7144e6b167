#pragma once

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/ctmc.h"
#include "core/transient/enclosure.h"

// Values without a time bound, enclosed in every state. The graph decides exactly where a chance is
// 0 or 1, and where a reward is 0 or infinite. All are thread-safe.
namespace whenabouts {

StateSet Complement(StateSet set);

// The chance of reaching `goal` without leaving `stay` before.
absl::StatusOr<Enclosure> ChanceToReach(const Ctmc& chain, const StateSet& stay,
                                        const StateSet& goal, const WorkContext& context);

// The chance of never leaving `stay`.
absl::StatusOr<Enclosure> ChanceToStay(const Ctmc& chain, const StateSet& stay,
                                       const WorkContext& context);

// The mean reward earned at `rates` until `goal` is reached. Infinite where that may never happen,
// as in PRISM.
absl::StatusOr<Enclosure> RewardToReach(const Ctmc& chain, const Vector& rates,
                                        const StateSet& goal, const WorkContext& context);

}  // namespace whenabouts
