#pragma once

#include <chrono>
#include <memory>

#include "absl/status/statusor.h"
#include "server/gateway/address.h"

// The gRPC transport. It has no code for any one method: a *reactor*, gRPC's word for the object
// that gets one call's events, carries messages between the socket and the gateway (reactor.h). The
// *port* accepts the connections and hands them to gRPC (port.h).
namespace whenabouts {

class Gateway;

// Serves the API over gRPC, with the standard health and reflection services. Not thread-safe.
class RpcServer {
 public:
  // `gateway` must outlive the server. Fails if the address is in use. From here on, gRPC's and
  // protobuf's own messages go to the log.
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(Gateway& gateway,
                                                          const ListenAddress& address);

  // Cancels the calls that are still open, and waits for their work to stop.
  virtual ~RpcServer() = default;

  // What the health service says. At first that is "not serving".
  virtual void SetServing(bool serving) = 0;
  // Waits until every call has sent its end.
  virtual void Flush(std::chrono::steady_clock::time_point deadline) = 0;

  // With the port that is really in use.
  virtual const ListenAddress& address() const = 0;
};

}  // namespace whenabouts
