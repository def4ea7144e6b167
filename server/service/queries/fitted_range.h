#pragma once

#include "core/analysis/query.h"
#include "core/analysis/update.h"
#include "server/service/catalog/model_builder.h"
#include "server/service/queries/fleet_cache.h"
#include "whenabouts/v1/fit.pb.h"

// The estimated range of an answer about a model that has a fit. Thread-safe.
namespace whenabouts {

// For `update`, which is the last about `query`. It has until the context's deadline, or a moment
// if that is near. Whatever goes wrong becomes the caveat. A fleet passes its `cache`.
v1::EstimatedRange RangeFromFit(const BuiltModel& model, const Query& query, const Update& update,
                                ModelBuilder& builder, FleetCache* cache, WorkContext context);

// No range, with `cause` as the caveat.
v1::EstimatedRange NoRangeBecause(const absl::Status& cause);

}  // namespace whenabouts
