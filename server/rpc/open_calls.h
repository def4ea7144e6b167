#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <mutex>

namespace whenabouts {

// Counts the calls that gRPC has not finished with. Thread-safe.
class OpenCalls {
 public:
  explicit OpenCalls(std::size_t limit) : limit_(limit) {}

  // Whether the call is within the limit. It counts either way.
  bool Add() {
    const std::lock_guard lock(mutex_);
    return ++count_ <= limit_;
  }

  void Remove() {
    const std::lock_guard lock(mutex_);
    if (--count_ == 0) none_.notify_all();
  }

  void AwaitNone(std::chrono::steady_clock::time_point deadline) {
    std::unique_lock lock(mutex_);
    none_.wait_until(lock, deadline, [this] { return count_ == 0; });
  }

  std::size_t limit() const { return limit_; }

 private:
  const std::size_t limit_;
  std::mutex mutex_;
  std::condition_variable none_;
  std::size_t count_ = 0;
};

}  // namespace whenabouts
