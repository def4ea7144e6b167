#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "server/service/service.h"
#include "whenabouts/v1/service.pb.h"

// Turns requests into the service's values. Errors name the field at fault. Thread-safe.
namespace whenabouts {

// "pump" for "models/pump".
absl::StatusOr<std::string> ModelIdOf(const std::string& name);

absl::StatusOr<ModelDefinition> FromProto(const v1::ModelDefinition& definition);
absl::StatusOr<AnalysisRequest> FromProto(const v1::AnalyzeRequest& request);

}  // namespace whenabouts
