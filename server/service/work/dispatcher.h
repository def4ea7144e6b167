#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <vector>

#include "core/base/mutex.h"
#include "server/service/common/stats.h"
#include "server/service/common/ticker.h"
#include "server/service/common/workers.h"
#include "server/service/work/leased_run.h"

// Refines what is stored. *Work* is a job, or a monitor's revision, that has no final answer yet;
// it waits in the store's queue until it is *due*. A *lease* is one server's right, for a while, to
// refine one piece of work. The *dispatcher* acquires leases, and for each a *run* refines, saves
// the bounds and renews the lease (leased_run.h). If a server dies, its leases run out and others
// *take over*.
namespace whenabouts {

// Leases the jobs and monitors that are due, hands them to workers, looks after them while they
// run, and clears out what has expired. Thread-safe. What it is given must outlive it, and the
// workers must have been drained before it is destroyed.
class Dispatcher {
 public:
  Dispatcher(const ServiceOptions& options, const Storage& storage, const QueryRunner& runner,
             Mirror& mirror, Workers& workers);

  // For the store's listener.
  void OnStoreChange(const std::string& name);

  // On return no lease is being acquired, and none will be.
  void StopLeasing();
  void Stop();

  void AddStats(ServiceStats& stats) const;

 private:
  using Clock = LeasedRun::Clock;

  // This server's share of the store's queue, for one kind of work.
  struct Queue {
    const store::WorkKind kind;
    std::vector<std::shared_ptr<LeasedRun>> running ABSL_GUARDED_BY(&Dispatcher::mutex_);
    std::atomic<bool> may_have_work = true;
    std::atomic<std::uint64_t> ended = 0;
  };

  void Tick();
  void AcquireLeases(Queue& queue);
  std::size_t RoomIn(const Queue& queue) const;
  void Start(Queue& queue, store::Lease lease);
  std::vector<std::shared_ptr<LeasedRun>> Running() const;

  const ServiceOptions& options_;
  const Storage& storage_;
  const QueryRunner& runner_;
  Mirror& mirror_;
  Workers& workers_;
  mutable Mutex mutex_;  // Guards the queues' `running`.
  Queue jobs_{store::WorkKind::kJob};
  Queue monitors_{store::WorkKind::kMonitor};
  Mutex leasing_mutex_;  // Is held while leases are acquired, and taken before mutex_.
  bool leasing_ ABSL_GUARDED_BY(leasing_mutex_) = true;
  std::atomic<std::uint64_t> takeovers_ = 0;
  std::atomic<std::size_t> unfinished_jobs_ = 0;
  // Only store_ticker_'s thread uses these four.
  bool leases_revoked_ = false;
  Clock::time_point next_poll_;
  Clock::time_point next_count_;
  Clock::time_point next_clearing_;
  Ticker store_ticker_;
  Ticker show_ticker_;  // Apart, so that watchers do not wait for the store.
};

}  // namespace whenabouts
