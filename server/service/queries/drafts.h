#pragma once

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "whenabouts/v1/learn.pb.h"

namespace whenabouts {

// The method that writes a first model. It blocks, and is thread-safe.
absl::StatusOr<v1::DraftModelResponse> DraftModelFor(const v1::DraftModelRequest& request,
                                                     const WorkContext& context);

}  // namespace whenabouts
