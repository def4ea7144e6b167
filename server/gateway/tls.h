#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"

struct ssl_ctx_st;

namespace whenabouts {

// Paths, or the PEM text of those files. What is not given is empty. A plain value.
struct TlsFiles {
  std::string certificate;  // With its chain.
  std::string key;
  std::string client_ca;

  bool operator==(const TlsFiles&) const = default;
};

// Files that are known to work, in the form that each port needs. Immutable.
struct TlsSetup {
  TlsFiles pem;
  std::shared_ptr<ssl_ctx_st> http_context;
};

// From paths to text. A file that is given is never empty. Thread-safe.
absl::StatusOr<TlsFiles> ReadTlsFiles(const TlsFiles& paths);

// Checks that each text is whole and is what its flag says, and that the key fits the certificate.
// Thread-safe.
absl::StatusOr<std::shared_ptr<const TlsSetup>> SetUpTls(const TlsFiles& pem);

}  // namespace whenabouts
