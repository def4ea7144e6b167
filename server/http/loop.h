#pragma once

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "server/gateway/address.h"
#include "server/gateway/gateway.h"
#include "server/http/wire.h"

namespace whenabouts::http {

// The one thread that does all input and output, and a few for what would hold it up.
class Loop {
 public:
  using Task = std::function<void()>;
  using Accepted = std::function<void(std::shared_ptr<Wire>)>;

  static std::unique_ptr<Loop> Create();

  // Drops the tasks that have not run. Stop must have been called.
  virtual ~Loop() = default;

  // Starts the thread, which calls `accepted`. Returns the port. Once only. `gateway` must
  // outlive the loop.
  virtual absl::StatusOr<int> Listen(const ListenAddress& address, const Gateway& gateway,
                                     Accepted accepted) = 0;
  // Only on the loop's thread.
  virtual void StopListening() = 0;
  // Waits for the tasks that are running. No others run after it.
  virtual void Stop() = 0;

  // These are thread-safe. The first runs `task` on the loop's thread, and the second elsewhere.
  virtual void Post(Task task) = 0;
  virtual void Offload(Task task) = 0;
};

}  // namespace whenabouts::http
