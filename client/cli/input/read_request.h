#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"
#include "whenabouts/v1/service.pb.h"

// Reads the model and the evidence that a command names. Thread-safe.
namespace whenabouts::cli {

// From the model's file, with --const and --fitted.
absl::StatusOr<v1::ModelDefinition> ReadDefinition(const Command& command);
// With the model's definition; or with its name, if there is a server and no such file.
absl::StatusOr<v1::AnalyzeRequest> ReadAnalysis(const Command& command);
absl::StatusOr<v1::Evidence> ReadEvidence(const Command& command);
// With the legend's file.
absl::StatusOr<v1::LogFormat> ReadLogFormat(const Command& command);

// The model and the evidence of `analysis`, moved into another kind of request.
template <typename Request>
Request TakeModelAndEvidence(v1::AnalyzeRequest& analysis) {
  Request request;
  if (analysis.has_model()) request.set_model(analysis.model());
  if (analysis.has_definition()) request.mutable_definition()->Swap(analysis.mutable_definition());
  request.mutable_evidence()->Swap(analysis.mutable_evidence());
  return request;
}

// Says so if MODEL was taken for a name that the server does not know.
absl::Status ExplainMissingModel(const Command& command, const absl::Status& status);

// A failed export looks like this, and the answer would pass for one about the machine.
std::string EmptyLogWarning(const Command& command);

}  // namespace whenabouts::cli
