#include "server/service/report_channel.h"

#include <utility>

namespace whenabouts {

void ReportChannel::Publish(std::shared_ptr<const Report> report) {
  std::unique_lock lock(mutex_);
  (std::exchange(published_, true) ? newest_ : first_).swap(report);
  Deliver(std::move(lock));
}

void ReportChannel::Close(absl::Status status) {
  std::unique_lock lock(mutex_);
  end_ = std::move(status);
  Deliver(std::move(lock));
}

void ReportChannel::Next(Reader reader) {
  std::unique_lock lock(mutex_);
  reader_ = std::move(reader);
  Deliver(std::move(lock));
}

void ReportChannel::Deliver(std::unique_lock<std::mutex> lock) {
  if (!reader_) return;
  Item item = std::exchange(first_ != nullptr ? first_ : newest_, nullptr);
  if (*item == nullptr) {
    if (!end_) return;
    if (!end_->ok()) item = *end_;
  }
  const Reader reader = std::exchange(reader_, nullptr);
  lock.unlock();
  reader(std::move(item));
}

}  // namespace whenabouts
