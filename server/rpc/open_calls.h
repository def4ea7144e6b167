#pragma once

#include <chrono>
#include <cstddef>

#include "core/base/mutex.h"

namespace whenabouts {

// Counts the calls that gRPC has not finished with. Thread-safe.
class OpenCalls {
 public:
  explicit OpenCalls(std::size_t limit) : limit_(limit) {}

  // Whether the call is within the limit. It counts either way.
  bool Add() {
    const MutexLock lock(mutex_);
    return ++count_ <= limit_;
  }

  void Remove() {
    const MutexLock lock(mutex_);
    if (--count_ == 0) none_.NotifyAll();
  }

  void AwaitNone(std::chrono::steady_clock::time_point deadline) {
    const MutexLock lock(mutex_);
    none_.WaitUntil(mutex_, deadline,
                    [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return count_ == 0; });
  }

  std::size_t limit() const { return limit_; }

 private:
  const std::size_t limit_;
  Mutex mutex_;
  CondVar none_;
  std::size_t count_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace whenabouts
