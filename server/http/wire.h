#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "server/http/message.h"

namespace whenabouts::http {

// One client's socket, with TLS or without. Only for the loop's thread. A callback never runs
// within the call that it was passed to.
class Wire {
 public:
  virtual ~Wire() = default;

  // One at a time. No bytes mean that the connection has ended.
  virtual void Read(std::function<void(std::string_view)> received) = 0;
  // After all that was sent before. A client that takes nothing for too long makes it fail.
  virtual void Send(std::vector<Text> parts, std::function<void(bool)> sent) = 0;
  // Replaces the timer that was set before.
  virtual void SetTimer(absl::Duration wait, std::function<void()> expired) = 0;
  virtual void CancelTimer() = 0;
  // Reading goes on.
  virtual void EndSending() = 0;
  virtual void Close() = 0;

  virtual std::string peer() const = 0;
  // Whether the client has shown one that the client CA vouches for.
  virtual bool has_certificate() = 0;
};

}  // namespace whenabouts::http
