#include "server/service/common/ticker.h"

#include <utility>

#include "proto/support/errors.h"

namespace whenabouts {

void Ticker::Start(std::chrono::milliseconds pause, std::function<void()> tick) {
  thread_ = std::thread([this, pause, tick = std::move(tick)] {
    const MutexLock lock(mutex_);
    while (!stopping_) {
      wanted_ = false;
      mutex_.WhileUnlocked([&] {
        CatchExceptions([&] {
          tick();
          return absl::OkStatus();
        }).IgnoreError();
      });
      woken_.WaitFor(mutex_, pause, [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
        return wanted_ || stopping_;
      });
    }
  });
}

void Ticker::Stop() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  woken_.NotifyOne();
  if (thread_.joinable()) thread_.join();
}

void Ticker::Wake() {
  const MutexLock lock(mutex_);
  wanted_ = true;
  woken_.NotifyOne();
}

}  // namespace whenabouts
