#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <optional>

#include "absl/functional/function_ref.h"
#include "core/base/mutex.h"
#include "server/service/common/endpoint.h"

namespace whenabouts {

// Carries one call's responses to its reader, and blocks neither side. A reader that falls behind
// misses published responses, but never the first or the last. Thread-safe.
class ResponseChannel : public std::enable_shared_from_this<ResponseChannel> {
 public:
  // Is called only if the response is read, so that a missed one costs little.
  using Maker = std::function<MessagePtr()>;

  // Any number of Publish calls, one at a time, and then one Close.
  void Publish(Maker response);
  // Instead of Publish, for a stream whose reader must miss nothing: parts that wait for the reader
  // are merged, up to a size that any client accepts. Calls may overlap.
  void Append(std::shared_ptr<google::protobuf::Message> part);
  void Close(absl::Status status);
  // For a call with one response or an error: publishes and closes at once.
  void Answer(absl::StatusOr<MessagePtr> response);

  // The channel must be held by a shared pointer.
  ResponseStream stream();

 private:
  // Calls `change` under the mutex, and then a waiting reader outside it, if there is news.
  void ChangeAndDeliver(absl::FunctionRef<void()> change);

  Mutex mutex_;
  bool published_ ABSL_GUARDED_BY(mutex_) = false;
  Maker first_ ABSL_GUARDED_BY(mutex_);
  Maker newest_ ABSL_GUARDED_BY(mutex_);
  std::deque<std::shared_ptr<google::protobuf::Message>> appended_ ABSL_GUARDED_BY(mutex_);
  std::size_t last_appended_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  std::optional<absl::Status> end_ ABSL_GUARDED_BY(mutex_);
  Reply reply_ ABSL_GUARDED_BY(mutex_);
};

// A call that has ended already.
ResponseStream Answered(absl::StatusOr<MessagePtr> response);

}  // namespace whenabouts
