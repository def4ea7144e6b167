#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "server/gateway/gateway.h"
#include "server/http/site.h"
#include "server/http/wire.h"

namespace whenabouts::http {

// Speaks HTTP/1.1 with one client, a request at a time. Only for the loop's thread.
class Connection {
 public:
  // What all connections share. It must outlive them.
  struct Shared {
    const Gateway& gateway;
    Site& site;
    std::function<void(Connection&)> closed;  // Is called once for each.
    std::size_t body_bytes = 0;               // Of large requests that have no response yet.
  };

  static std::shared_ptr<Connection> Open(Shared& shared, std::shared_ptr<Wire> wire,
                                          bool past_limit);

  virtual ~Connection() = default;

  // Once the response that is under way, if any, has been sent.
  virtual void CloseWhenIdle() = 0;
  // Stops the call that is under way.
  virtual void Close() = 0;
};

}  // namespace whenabouts::http
