#pragma once

#include <sys/types.h>

#include <functional>
#include <map>
#include <thread>

#include "absl/status/statusor.h"
#include "server/gateway/address.h"

namespace whenabouts {

// Accepts the connections of the gRPC port, on a thread of its own. gRPC 1.51 can do so itself, but
// gives up for ever once the process has run out of files. Not thread-safe.
class RpcPort {
 public:
  // Owns the connection's descriptor, which does not block.
  using Accepted = std::function<void(int)>;

  RpcPort() = default;
  RpcPort(const RpcPort&) = delete;
  RpcPort& operator=(const RpcPort&) = delete;
  ~RpcPort() { Close(); }

  // Returns the port. A connection ends once its client has taken nothing for `send_milliseconds`.
  absl::StatusOr<int> Listen(const ListenAddress& address, int send_milliseconds);
  // Once, after Listen.
  void Start(Accepted accepted);
  // No call of `accepted` comes after it.
  void Close();

  // After Close: fails the reads and writes of the connections that are still open. Returns how
  // many there were.
  int CutConnections() const;

 private:
  void AcceptUntilWoken(const Accepted& accepted);

  int listener_ = -1;
  int waker_ = -1;
  // By descriptor. Its owner may have closed it since, and then it is another file or none.
  std::map<int, ino_t> sockets_;
  std::thread thread_;
};

}  // namespace whenabouts
