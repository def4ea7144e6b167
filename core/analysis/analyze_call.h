#pragma once

#include <functional>

#include "core/analysis/query.h"
#include "core/analysis/update.h"
#include "core/base/cache.h"
#include "core/model/model.h"

// Analyzer::Check and Analyzer::Analyze, for the `evidence` that CheckQuery gave, and a model that
// includes the states of its actions. `cache` is that model's. Thread-safe.
namespace whenabouts {

absl::Status CheckCall(const Model& model, Cache& cache, const Query& query,
                       const Evidence& evidence, const WorkContext& context);
absl::Status RunCall(const Model& model, Cache& cache, const Query& query, const Evidence& evidence,
                     const WorkContext& context,
                     const std::function<void(const Update&)>& listener);
// For a call that was interrupted before it had such a model.
absl::Status GiveUpCall(const Model& model, const Query& query, const absl::Status& interruption,
                        const std::function<void(const Update&)>& listener);

}  // namespace whenabouts
