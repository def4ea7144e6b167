#pragma once

#include "absl/status/statusor.h"
#include "core/formats/load_model.h"
#include "core/model/model_outline.h"

namespace whenabouts {

// Reads a model's declarations, and explores no state. It fails as LoadModel does, but finds only
// mistakes of syntax. Thread-safe.
absl::StatusOr<ModelOutline> OutlineModel(const ModelSource& source, const WorkContext& context);

ModelOutline OutlineModel(const ExplicitChain& chain);

}  // namespace whenabouts
