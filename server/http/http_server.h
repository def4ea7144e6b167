#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/gateway/address.h"

// The HTTP transport. The *loop* is the one thread that does all input and output (loop.h). A
// *wire* is one client's socket (wire.h), over which a *connection* speaks HTTP/1.1 (connection.h).
// The *site* decides what each request gets (site.h), and an *exchange* works out that one response
// (exchange.h). A *route* maps a verb and a path to a method of the API (routes.h).
namespace whenabouts {

class Gateway;

// A plain value.
struct HttpOptions {
  ListenAddress address;
  std::vector<std::string> allowed_hosts;  // In lower case, and without a port.
  std::size_t max_connections = 20'000;
};

// Serves the API as JSON and event streams, the dashboard, the probes and the metrics, all on one
// thread. Not thread-safe.
class HttpServer {
 public:
  // `gateway` must outlive the server. Fails if the address is in use.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(Gateway& gateway,
                                                           const HttpOptions& options);

  // Closes the connections that are still open. The service must have drained.
  virtual ~HttpServer() = default;

  // Takes no more requests, and waits until those under way have their responses. Once only.
  virtual void Flush(std::chrono::steady_clock::time_point deadline) = 0;

  // With the port that is really in use.
  virtual const ListenAddress& address() const = 0;
};

}  // namespace whenabouts
