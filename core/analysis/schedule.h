#pragma once

#include <vector>

#include "absl/status/status.h"
#include "core/analysis/update_publisher.h"
#include "core/base/work_context.h"

namespace whenabouts {

// Steps the unfinished tasks, sharing the time fairly and using idle cores, until all are finished
// or the verdict is settled. Publishes the bounds on the way, but not the last ones. Returns the
// first error or interruption.
absl::Status RefineTasks(std::vector<Task>& tasks, UpdatePublisher& publisher,
                         const WorkContext& context);

}  // namespace whenabouts
