#include "server/service/ticker.h"

#include <utility>

#include "server/api/errors.h"

namespace whenabouts {

void Ticker::Start(std::chrono::milliseconds pause, std::function<void()> tick) {
  thread_ = std::thread([this, pause, tick = std::move(tick)] {
    std::unique_lock lock(mutex_);
    while (!stopping_) {
      wanted_ = false;
      lock.unlock();
      CatchExceptions([&] {
        tick();
        return absl::OkStatus();
      }).IgnoreError();
      lock.lock();
      woken_.wait_for(lock, pause, [this] { return wanted_ || stopping_; });
    }
  });
}

void Ticker::Stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  woken_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void Ticker::Wake() {
  const std::lock_guard lock(mutex_);
  wanted_ = true;
  woken_.notify_one();
}

}  // namespace whenabouts
