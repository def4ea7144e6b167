#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <stop_token>
#include <thread>
#include <vector>

#include "core/base/mutex.h"
#include "core/base/work_context.h"

namespace whenabouts {

// Shares `cores` among any number of jobs in time slices, and lends the cores that have no job to
// the running jobs' loops. Thread-safe.
//
// A job that has begun keeps a thread, and gives way in WorkContext::Check. The job that has had
// the least time goes first, so a short one is done promptly beside long ones. Jobs that have had a
// second take turns, and every fourth slice goes to whoever has waited longest, so none starves.
class ThreadPool final : public Executor {
 public:
  struct Load {
    std::size_t computing = 0;  // Threads that hold a core.
    std::size_t waiting = 0;    // Threads and jobs that wait for one.
  };

  // Zero means all that the process may use.
  explicit ThreadPool(std::size_t cores = 0);
  // Waits for all jobs, queued ones included.
  ~ThreadPool() override;

  // `job` must not throw. Once `stop` is requested it goes first, to wind up.
  void Submit(std::function<void()> job, std::stop_token stop = {});
  // Returns when there is no job.
  void Wait();
  Load load() const { return {busy_, waiters_}; }

  // May also be called from outside the pool. If a task throws, tasks not yet begun are skipped,
  // and the first exception is thrown here once the others have returned.
  void ParallelFor(std::size_t count, absl::FunctionRef<void(std::size_t)> task) override;
  std::size_t Concurrency() const override { return cores_; }
  void GiveWay() override;
  void WhileBlocked(absl::FunctionRef<void()> wait) override;

 private:
  struct Job;
  struct Strand;
  struct Loop;

  Strand* StrandOfThisThread() const;
  void AwaitCore(Strand& strand) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ReleaseCore(Strand& strand) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void GrantCores() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool EnsureSpareThreads(std::size_t count) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Work();
  void RunJob() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Loop* LoopToHelp() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Help(Loop& loop) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool SpinForWork() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Open(Loop& loop);
  void Close(Loop& loop, Strand& strand);

  static thread_local Strand* current_;

  const std::size_t cores_;
  Mutex mutex_;
  CondVar work_posted_;
  CondVar someone_left_;
  std::vector<Strand*> waiting_ ABSL_GUARDED_BY(mutex_);  // For a core, the longest first.
  std::deque<Strand*> starting_ ABSL_GUARDED_BY(mutex_);  // They have a core, but no thread yet.
  std::vector<Loop*> loops_ ABSL_GUARDED_BY(mutex_);      // Each lives on its caller's stack.
  std::size_t jobs_ ABSL_GUARDED_BY(mutex_) = 0;
  std::size_t idle_threads_ ABSL_GUARDED_BY(mutex_) = 0;
  std::size_t spinning_ ABSL_GUARDED_BY(mutex_) = 0;
  std::size_t grants_ ABSL_GUARDED_BY(mutex_) = 0;
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  // These two are written under the mutex, and read without it between tasks.
  std::atomic<std::size_t> busy_ = 0;
  std::atomic<std::size_t> waiters_ = 0;
  // Counts posted jobs and loops, so that a spinning thread need not take the mutex.
  std::atomic<std::uint64_t> posts_ = 0;
  std::vector<std::thread> threads_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace whenabouts
