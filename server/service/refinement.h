#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>

#include "server/service/assignment.h"

namespace whenabouts {

// The life of one lease: a worker refines, while other threads show its bounds, save them now and
// then, and keep the lease. Its methods may run at the same time, each on one thread. What it is
// given must outlive it.
class Refinement {
 public:
  using Clock = std::chrono::steady_clock;

  Refinement(store::Lease lease, const ServiceOptions& options, const Storage& storage,
             const Analyst& analyst, Mirror& mirror);

  // Refines, and saves the outcome: while the store is away, again and again until `shutdown`.
  // Returns whether that ended the work.
  bool Run(const WorkContext& context, const std::stop_token& shutdown);

  // Passes new bounds to this server's watchers. A final update comes from the store instead, so
  // that there is only ever one.
  void Show();
  // Blocks. Saves new bounds and renews the lease if it is time, and stops the work if it is no
  // longer wanted.
  void Tend();
  // Makes the next Tend ask the store whether it is still wanted. Thread-safe.
  void Doubt() { in_doubt_ = true; }

  const store::Lease& lease() const { return lease_; }
  Clock::time_point start() const { return start_; }
  std::stop_token stop() const { return stop_.get_token(); }

 private:
  store::Outcome Refine(const Assignment::Loaded& loaded, const WorkContext& context);
  absl::StatusOr<bool> SaveLast(const store::Outcome& outcome, const WorkContext& context,
                                const std::stop_token& shutdown) const;
  std::shared_ptr<const Report> Newest() const;
  v1::Update UpdateOf(const Report& report, const ReportStyle& style, bool final) const;

  const store::Lease lease_;
  const ServiceOptions& options_;
  const Storage& storage_;
  const Analyst& analyst_;
  const std::unique_ptr<Assignment> assignment_;
  const Clock::time_point start_ = Clock::now();
  std::stop_source stop_;
  std::atomic<bool> in_doubt_ = false;

  // Run sets these two before the first report.
  ReportStyle style_;
  std::optional<v1::Update> earlier_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Report> newest_;

  std::shared_ptr<const Report> shown_;  // For Show alone.
  std::shared_ptr<const Report> saved_;  // For Tend alone, as is the next.
  Clock::time_point renewed_ = start_;
};

}  // namespace whenabouts
