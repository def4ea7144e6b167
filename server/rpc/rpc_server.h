#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace whenabouts {

class Endpoint;

struct RpcOptions {
  std::string listen = "127.0.0.1:7410";  // HOST:PORT. Port 0 picks a free one.
  int max_request_bytes = 256 << 20;
};

// Serves an Endpoint over gRPC, with the standard health and reflection services, until it is
// destroyed. Thread-safe.
class RpcServer {
 public:
  // `endpoint` must outlive the server. Fails if the address is malformed or in use.
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(Endpoint& endpoint,
                                                          const RpcOptions& options);

  // Refuses new calls, gives the open ones a moment to end, and cancels the rest.
  virtual ~RpcServer() = default;

  // HOST:PORT with the port that is really in use.
  virtual const std::string& address() const = 0;
};

}  // namespace whenabouts
