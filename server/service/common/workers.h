#pragma once

#include <array>
#include <functional>
#include <stop_token>

#include "absl/status/status.h"
#include "core/base/mutex.h"
#include "core/base/thread_pool.h"
#include "server/service/common/options.h"

// What the parts of the service share. *Workers* are the threads that compute, and a *lane* is a
// kind of work with its own limit on how much runs at a time. A *stream* gives a call's responses
// one by one as its reader asks (endpoint.h), and a *channel* is its writing end
// (response_channel.h). A *ticker* is a thread for a recurring chore (ticker.h).
namespace whenabouts {

// Each has its own limit, so that a queue full of analyses keeps nobody from cancelling one.
enum class Lane {
  kAnalysis,
  kCall,
  kLeased,  // Jobs and monitors, which the dispatcher limits.
};

// Runs the service's work in time slices, within the limits on its number, time and memory.
// Thread-safe. `options` must outlive it.
class Workers {
 public:
  using Work = std::function<absl::Status(const WorkContext&)>;

  explicit Workers(const ServiceOptions& options) : options_(options), pool_(options.workers) {}

  // Calls `done` exactly once: at once with BUSY or SHUTTING_DOWN, or else on a worker with the
  // result of `work`, where exceptions have become errors. Leased work runs even if it is stopped
  // before it begins, to give back its lease.
  void Start(Lane lane, std::stop_token stop, Work work, std::function<void(absl::Status)> done);

  // Refuses new work, waits up to `grace` for the rest, stops what is left, and waits for that.
  void Drain(absl::Duration grace);
  // Ends the grace of a drain, now or to come.
  void Hurry();
  // Is requested when the grace is over.
  std::stop_token shutdown() const { return shutdown_.get_token(); }

  std::size_t Running(Lane lane) const;
  ThreadPool::Load load() const { return pool_.load(); }

 private:
  absl::Status Admit(Lane lane);
  absl::Status Run(Lane lane, const std::stop_token& stop, const Work& work);

  const ServiceOptions& options_;
  std::stop_source shutdown_;
  mutable Mutex mutex_;
  CondVar ended_;
  std::array<std::size_t, 3> running_ ABSL_GUARDED_BY(mutex_){};  // By lane.
  bool draining_ ABSL_GUARDED_BY(mutex_) = false;
  bool hurried_ ABSL_GUARDED_BY(mutex_) = false;
  ThreadPool pool_;  // Last, so that its jobs end before what they use.
};

// Calls `work` under this thread's memory account. If it fails for want of memory, the error names
// the limit.
absl::Status CatchOutOfMemory(const std::function<absl::Status()>& work);

}  // namespace whenabouts
