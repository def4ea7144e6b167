#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"
#include "whenabouts/v1/service.pb.h"

// Reads the model and the evidence that a command names. Thread-safe.
namespace whenabouts::cli {

// With the model's definition; or with its name, if there is a server and no such file.
absl::StatusOr<v1::AnalyzeRequest> ReadAnalysis(const Command& command);
absl::StatusOr<v1::Evidence> ReadEvidence(const Command& command);

// Says so if MODEL was taken for a name that the server does not know.
absl::Status ExplainMissingModel(const Command& command, const absl::Status& status);

// A failed export looks like this, and the answer would pass for one about the machine.
std::string EmptyLogWarning(const Command& command);

}  // namespace whenabouts::cli
