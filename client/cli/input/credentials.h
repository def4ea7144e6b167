#pragma once

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"
#include "client/client.h"

namespace whenabouts::cli {

// Reads the token and the TLS files that the command names. An error names the file, and never
// quotes what is in it. Thread-safe.
absl::StatusOr<ConnectionOptions> ReadCredentials(const Command& command);

}  // namespace whenabouts::cli
