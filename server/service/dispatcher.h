#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "server/service/refinement.h"
#include "server/service/service.h"
#include "server/service/ticker.h"
#include "server/service/workers.h"

namespace whenabouts {

// Claims the jobs and monitors that are due, hands them to workers, looks after them while they
// run, and clears out what has expired. Thread-safe. What it is given must outlive it, and the
// workers must have been drained before it is destroyed.
class Dispatcher {
 public:
  Dispatcher(const ServiceOptions& options, const Storage& storage, const Analyst& analyst,
             Mirror& mirror, Workers& workers);

  // For the store's listener.
  void Notice(const std::string& name);

  // On return no claim is under way.
  void StopClaiming();
  void Stop();

  void AddStats(ServiceStats& stats) const;

 private:
  using Clock = Refinement::Clock;

  // All that there is once for jobs and once for monitors.
  struct Queue {
    const store::WorkKind kind;
    std::vector<std::shared_ptr<Refinement>> running;
    std::atomic<bool> may_have_work = true;
    std::atomic<std::uint64_t> ended = 0;
  };

  void Tick();
  void Claim(Queue& queue);
  std::size_t RoomIn(const Queue& queue) const;
  void Start(Queue& queue, store::Lease lease);
  std::vector<std::shared_ptr<Refinement>> Running() const;

  const ServiceOptions& options_;
  const Storage& storage_;
  const Analyst& analyst_;
  Mirror& mirror_;
  Workers& workers_;
  mutable std::mutex mutex_;  // Guards what is running.
  Queue jobs_{store::WorkKind::kJob};
  Queue monitors_{store::WorkKind::kMonitor};
  std::mutex claim_mutex_;
  bool claiming_ = true;
  std::atomic<std::uint64_t> takeovers_ = 0;
  std::atomic<std::size_t> unfinished_jobs_ = 0;
  // For the first ticker alone.
  bool leases_revoked_ = false;
  Clock::time_point next_poll_;
  Clock::time_point next_count_;
  Clock::time_point next_clearing_;
  Ticker store_ticker_;
  Ticker show_ticker_;  // Apart, so that watchers do not wait for the store.
};

}  // namespace whenabouts
