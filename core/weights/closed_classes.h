#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/ctmc.h"

namespace whenabouts {

// The states that a chain can come to, by what becomes of them. Each list ascends. A plain value.
struct ClosedClasses {
  // In each, every state leads to every other, and none leads out.
  std::vector<std::vector<StateIndex>> closed;
  std::vector<StateIndex> transient;
};

// Among the states that a path from `starts` reaches. Thread-safe.
absl::StatusOr<ClosedClasses> FindClosedClasses(const SparseMatrix& rates, const StateSet& starts,
                                                const WorkContext& context);

}  // namespace whenabouts
