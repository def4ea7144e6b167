#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace whenabouts {

// Paths, or the PEM text of those files. What is not given is empty. A plain value.
struct TlsFiles {
  std::string certificate;  // With its chain.
  std::string key;
  std::string client_ca;
};

// From paths to text. Checks that each file is what its flag says, and that the key fits the
// certificate. Thread-safe.
absl::StatusOr<TlsFiles> ReadTlsFiles(const TlsFiles& paths);

}  // namespace whenabouts
