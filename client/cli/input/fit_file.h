#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "whenabouts/v1/fit.pb.h"

// Reads the file of --fitted: what `fit --save` writes, or what `fit --json` prints, in any common
// text encoding. The result has passed CheckFit. Errors name the file. Thread-safe.
namespace whenabouts::cli {

absl::StatusOr<v1::Fit> ParseFit(const std::string& name, const std::string& bytes);
absl::StatusOr<v1::Fit> ReadFit(const std::string& path);

}  // namespace whenabouts::cli
