#pragma once

#include <chrono>
#include <functional>
#include <thread>

#include "core/base/mutex.h"

namespace whenabouts {

// A thread that calls a function at once, again after every pause, and sooner when woken.
// Thread-safe, except that only the owner calls Start and Stop.
class Ticker {
 public:
  ~Ticker() { Stop(); }

  // An exception ends only that one call of `tick`.
  void Start(std::chrono::milliseconds pause, std::function<void()> tick);
  // Waits for a call that has begun.
  void Stop();
  void Wake();

 private:
  Mutex mutex_;
  CondVar woken_;
  bool wanted_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace whenabouts
