#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace whenabouts {

// The text of a small file, as DecodeText gives it. Errors begin with `flag` and never hold any of
// the text, nor a `path` that may be the secret itself, given by mistake. Thread-safe.
absl::StatusOr<std::string> ReadSecretFile(const std::string& flag, const std::string& path);

}  // namespace whenabouts
