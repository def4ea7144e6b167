#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <stop_token>

#include "core/base/mutex.h"
#include "server/service/work/leased_work.h"

namespace whenabouts {

// The life of one lease: a worker refines, while other threads show its bounds, save them now and
// then, and keep the lease. Its methods may run at the same time, each on one thread. What it is
// given must outlive it.
class LeasedRun {
 public:
  using Clock = std::chrono::steady_clock;

  LeasedRun(store::Lease lease, const ServiceOptions& options, const Storage& storage,
            const QueryRunner& runner, Mirror& mirror);

  // Refines, and saves the outcome: while the store is away, again and again until `shutdown`.
  // Returns whether that ended the work.
  bool Run(const WorkContext& context, const std::stop_token& shutdown);

  // Passes new bounds to this server's watchers. A final update comes from the store instead, so
  // that there is only ever one.
  void Show();
  // Blocks. Saves new bounds and renews the lease if it is time, and stops the work if it is no
  // longer wanted.
  void SaveAndRenewLease();
  // Makes the next SaveAndRenewLease ask the store whether it is still wanted. Thread-safe.
  void RequestLeaseCheck() { lease_check_requested_ = true; }

  const store::Lease& lease() const { return lease_; }
  Clock::time_point start() const { return start_; }
  std::stop_token stop() const { return stop_.get_token(); }

 private:
  store::Outcome Refine(const LeasedWork::Loaded& loaded, const WorkContext& context);
  absl::StatusOr<bool> SaveLast(const store::Outcome& outcome, const WorkContext& context,
                                const std::stop_token& shutdown) const;
  std::shared_ptr<const TimedUpdate> Newest() const;
  v1::Update UpdateOf(const TimedUpdate& timed, const UpdateFields& fields, bool final) const;

  const store::Lease lease_;
  const ServiceOptions& options_;
  const Storage& storage_;
  const QueryRunner& runner_;
  const std::unique_ptr<LeasedWork> work_;
  const Clock::time_point start_ = Clock::now();
  std::stop_source stop_;
  std::atomic<bool> lease_check_requested_ = false;

  // Run sets these two before the first update.
  UpdateFields fields_;
  std::optional<v1::Update> earlier_;
  mutable Mutex mutex_;
  std::shared_ptr<const TimedUpdate> newest_ ABSL_GUARDED_BY(mutex_);

  std::shared_ptr<const TimedUpdate> shown_;  // For Show alone.
  std::shared_ptr<const TimedUpdate> saved_;  // For SaveAndRenewLease alone, as is the next.
  Clock::time_point renewed_ = start_;
};

}  // namespace whenabouts
