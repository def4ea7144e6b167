#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>

#include "absl/base/thread_annotations.h"

// std::mutex, which ThreadSanitizer understands, with the annotations that clang's thread-safety
// analysis needs. Every member that a mutex guards says so, and .ci/tidy fails on a use without it:
//
//   Mutex mutex_;
//   std::size_t count_ ABSL_GUARDED_BY(mutex_) = 0;
//
// A lambda is analysed on its own. One that runs under the mutex, such as the condition of a wait,
// declares that with ABSL_EXCLUSIVE_LOCKS_REQUIRED. A nested struct names its owner's mutex as
// &Owner::mutex_.
namespace whenabouts {

// Is taken with a MutexLock.
class ABSL_LOCKABLE Mutex {
 public:
  // Returns work(), and lets go of the mutex for that long, also if it throws.
  template <typename Work>
  auto WhileUnlocked(const Work& work) ABSL_EXCLUSIVE_LOCKS_REQUIRED(this) {
    struct Relock {
      ~Relock() { mutex.lock(); }
      std::mutex& mutex;
    };
    mutex_.unlock();
    const Relock relock{mutex_};
    return work();
  }

  // Tells the analysis what it cannot see through a virtual call. Nothing is checked.
  void AssumeHeld() const ABSL_ASSERT_EXCLUSIVE_LOCK() {}

 private:
  friend class MutexLock;
  friend class CondVar;

  std::mutex mutex_;
};

class ABSL_SCOPED_LOCKABLE MutexLock {
 public:
  explicit MutexLock(Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex) : mutex_(mutex.mutex_) {
    mutex_.lock();
  }
  MutexLock(const MutexLock&) = delete;
  MutexLock& operator=(const MutexLock&) = delete;
  ~MutexLock() ABSL_UNLOCK_FUNCTION() { mutex_.unlock(); }

 private:
  std::mutex& mutex_;
};

// std::condition_variable for a Mutex. The waits with a limit return whether the condition holds.
class CondVar {
 public:
  void NotifyOne() { variable_.notify_one(); }
  void NotifyAll() { variable_.notify_all(); }

  // May return without a notification.
  void Wait(Mutex& mutex) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    Held held(mutex);
    variable_.wait(held.lock);
  }

  template <typename Condition>
  void Wait(Mutex& mutex, const Condition& condition) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    Held held(mutex);
    variable_.wait(held.lock, condition);
  }

  template <typename Condition>
  bool WaitUntil(Mutex& mutex, std::chrono::steady_clock::time_point deadline,
                 const Condition& condition) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    Held held(mutex);
    return variable_.wait_until(held.lock, deadline, condition);
  }

  template <typename Condition>
  bool WaitFor(Mutex& mutex, std::chrono::steady_clock::duration limit, const Condition& condition)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    Held held(mutex);
    return variable_.wait_for(held.lock, limit, condition);
  }

 private:
  // A mutex that the caller holds, and goes on holding, in the form that std's waits take.
  struct Held {
    explicit Held(Mutex& mutex) : lock(mutex.mutex_, std::adopt_lock) {}
    ~Held() { lock.release(); }
    std::unique_lock<std::mutex> lock;
  };

  std::condition_variable variable_;
};

// Returns false as soon as `stop` is requested.
inline bool SleepUntil(std::chrono::steady_clock::time_point time, const std::stop_token& stop) {
  std::mutex unshared;
  std::unique_lock lock(unshared);
  return !std::condition_variable_any().wait_until(lock, stop, time,
                                                   [&stop] { return stop.stop_requested(); });
}

}  // namespace whenabouts
