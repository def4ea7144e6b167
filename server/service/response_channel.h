#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "server/api/endpoint.h"

namespace whenabouts {

// Carries one call's responses to its reader, and blocks neither side. A reader that falls behind
// misses responses, but never the first or the last. Thread-safe.
class ResponseChannel : public std::enable_shared_from_this<ResponseChannel> {
 public:
  // Is called only if the response is read, so that a missed one costs little.
  using Maker = std::function<MessagePtr()>;

  // Any number of Publish calls, one at a time, and then one Close.
  void Publish(Maker response);
  void Close(absl::Status status);
  // Both at once.
  void Answer(absl::StatusOr<MessagePtr> response);

  // The channel must be held by a shared pointer.
  ResponseStream stream();

 private:
  void Deliver(std::unique_lock<std::mutex> lock);

  std::mutex mutex_;
  bool published_ = false;
  Maker first_;
  Maker newest_;
  std::optional<absl::Status> end_;
  Reply reply_;
};

// A call that has ended already.
ResponseStream Answered(absl::StatusOr<MessagePtr> response);

}  // namespace whenabouts
