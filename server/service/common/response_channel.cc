#include "server/service/common/response_channel.h"

#include <utility>

#include "google/protobuf/message.h"
#include "proto/support/errors.h"

namespace whenabouts {

void ResponseChannel::Publish(Maker response) {
  ChangeAndDeliver([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    (std::exchange(published_, true) ? newest_ : first_).swap(response);
  });
}

void ResponseChannel::Append(std::shared_ptr<google::protobuf::Message> part) {
  constexpr std::size_t kMergedBytes = 256 << 10;
  const std::size_t bytes = part->ByteSizeLong();
  ChangeAndDeliver([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (appended_.empty() || last_appended_bytes_ + bytes > kMergedBytes) {
      appended_.push_back(std::move(part));
      last_appended_bytes_ = bytes;
    } else {
      appended_.back()->MergeFrom(*part);
      last_appended_bytes_ += bytes;
    }
  });
}

void ResponseChannel::Close(absl::Status status) {
  ChangeAndDeliver([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { end_ = std::move(status); });
}

void ResponseChannel::Answer(absl::StatusOr<MessagePtr> response) {
  ChangeAndDeliver([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (response.ok()) first_ = [message = *response] { return message; };
    end_ = std::move(response).status();
  });
}

ResponseStream ResponseChannel::stream() {
  return [channel = shared_from_this()](Reply reply) {
    // The reply may drop the stream, and with it this very function.
    const std::shared_ptr<ResponseChannel> self = channel;  // NOLINT(performance-*)
    self->ChangeAndDeliver(
        [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(self->mutex_) { self->reply_ = std::move(reply); });
  };
}

void ResponseChannel::ChangeAndDeliver(absl::FunctionRef<void()> change) {
  Maker maker;
  absl::Status end;
  Reply reply;
  {
    const MutexLock lock(mutex_);
    change();
    if (!reply_ || (!first_ && !newest_ && appended_.empty() && !end_)) return;
    if (!appended_.empty()) {
      first_ = [message = std::move(appended_.front())] { return message; };
      appended_.pop_front();
    }
    maker = std::exchange(first_ ? first_ : newest_, nullptr);
    end = end_.value_or(absl::OkStatus());
    reply = std::exchange(reply_, nullptr);
  }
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
