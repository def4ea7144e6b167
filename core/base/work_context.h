#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <stop_token>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

// What lets many long computations share one process. A *context* is handed to each: it says when
// to stop, and lends spare cores from an *executor* (thread_pool.h). An *interruption* is a stop
// request or a passed deadline. An *account* holds one computation to a limit on memory (memory.h),
// and a cache keeps what several may reuse (cache.h).
namespace whenabouts {

// Shares cores among computations. Implementations are thread-safe.
class Executor {
 public:
  virtual ~Executor() = default;

  // Calls `task` once for each index below `count` and returns when all have finished. The caller
  // takes part, so this makes progress when no core is idle, and calls may nest.
  virtual void ParallelFor(std::size_t count, absl::FunctionRef<void(std::size_t)> task) = 0;

  // The most threads that can work on one call.
  virtual std::size_t Concurrency() const = 0;

  // May let other work have this thread's core for a while. The caller holds no lock.
  virtual void GiveWay() = 0;
  // Calls `wait`, which blocks rather than computes, while other work has this thread's core.
  virtual void WhileBlocked(absl::FunctionRef<void()> wait) = 0;
};

// What a long computation needs from whoever runs it: when to stop, and spare cores. The default
// never stops and runs on the calling thread. Const methods are thread-safe.
struct WorkContext {
  std::stop_token stop;
  std::optional<std::chrono::steady_clock::time_point> deadline;
  Executor* executor = nullptr;  // Not owned.

  // CANCELLED after a stop request, DEADLINE_EXCEEDED past the deadline, RESOURCE_EXHAUSTED past a
  // limit of core/base/memory.h. It reads the clock, so loops call it about once a millisecond
  // rather than once an element. A time slice may end here, so the caller must hold no lock.
  absl::Status Check() const;
  void WhileBlocked(absl::FunctionRef<void()> wait) const;

  void ParallelFor(std::size_t count, absl::FunctionRef<void(std::size_t)> task) const;
  // The same for tasks that can fail. After a failure or an interruption the tasks that have not
  // begun are skipped, and the first error is returned.
  absl::Status TryEach(std::size_t count, absl::FunctionRef<absl::Status(std::size_t)> task) const;
  std::size_t Concurrency() const { return executor == nullptr ? 1 : executor->Concurrency(); }
};

// Whether `status` comes from a stop request or a deadline.
bool IsInterruption(const absl::Status& status);

}  // namespace whenabouts
