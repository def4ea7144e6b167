#pragma once

#include <future>
#include <memory>
#include <utility>

#include "server/service/common/endpoint.h"

namespace whenabouts {

// Blocks until the stream's next reply.
inline absl::StatusOr<MessagePtr> AwaitNext(const ResponseStream& stream) {
  // Shared, since the replying thread may still be inside set_value when this one wakes.
  const auto promise = std::make_shared<std::promise<absl::StatusOr<MessagePtr>>>();
  auto future = promise->get_future();
  stream(
      [promise](absl::StatusOr<MessagePtr> response) { promise->set_value(std::move(response)); });
  return future.get();
}

}  // namespace whenabouts
