#include "server/service/response_channel.h"

#include <utility>

#include "server/api/errors.h"

namespace whenabouts {

void ResponseChannel::Publish(Maker response) {
  std::unique_lock lock(mutex_);
  (std::exchange(published_, true) ? newest_ : first_).swap(response);
  Deliver(std::move(lock));
}

void ResponseChannel::Close(absl::Status status) {
  std::unique_lock lock(mutex_);
  end_ = std::move(status);
  Deliver(std::move(lock));
}

void ResponseChannel::Answer(absl::StatusOr<MessagePtr> response) {
  std::unique_lock lock(mutex_);
  if (response.ok()) first_ = [message = *response] { return message; };
  end_ = std::move(response).status();
  Deliver(std::move(lock));
}

ResponseStream ResponseChannel::stream() {
  return [channel = shared_from_this()](Reply reply) {
    // The reply may drop the stream, and with it this very function.
    const std::shared_ptr<ResponseChannel> self = channel;  // NOLINT(performance-*)
    std::unique_lock lock(self->mutex_);
    self->reply_ = std::move(reply);
    self->Deliver(std::move(lock));
  };
}

void ResponseChannel::Deliver(std::unique_lock<std::mutex> lock) {
  if (!reply_ || (!first_ && !newest_ && !end_)) return;
  const Maker maker = std::exchange(first_ ? first_ : newest_, nullptr);
  const absl::Status end = end_.value_or(absl::OkStatus());
  const Reply reply = std::exchange(reply_, nullptr);
  lock.unlock();
  reply(CatchExceptions([&]() -> absl::StatusOr<MessagePtr> {
    if (maker) return maker();
    if (!end.ok()) return end;
    return nullptr;
  }));
}

ResponseStream Answered(absl::StatusOr<MessagePtr> response) {
  const auto channel = std::make_shared<ResponseChannel>();
  channel->Answer(std::move(response));
  return channel->stream();
}

}  // namespace whenabouts
