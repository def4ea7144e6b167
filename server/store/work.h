#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "server/store/database.h"

// The queue of jobs and monitors that need refining. Servers take leases on them, and whatever
// a server writes about one is checked against its lease in the same transaction.
//
// A transaction locks the job's or the monitor's row before it touches the queue.
namespace whenabouts::store {

// The numbers are stored.
enum class WorkKind { kJob = 0, kMonitor = 1 };

// One server's right, for a while, to refine the named job or monitor. A plain value.
struct Lease {
  std::string name;
  std::int64_t token = 0;
  // Leases, this one included, since the work was queued or last given back.
  std::int64_t attempts = 0;
};

// Makes it due now, unless it has been waiting for longer. A lease on it is void.
absl::Status Enqueue(Transaction& transaction, WorkKind kind, const std::string& name);
absl::Status Dequeue(Transaction& transaction, const std::string& name);

// Takes up to `count` of those that are due, or whose lease has run out: the longest waiting first.
absl::StatusOr<std::vector<Lease>> AcquireLeases(Transaction& transaction, WorkKind kind,
                                                 std::size_t count, absl::Duration term);

// Whether the lease still holds. One that has run out does until someone else leases the work.
absl::StatusOr<bool> Holds(Transaction& transaction, const Lease& lease);
// The same, and if so it holds for the rest of the transaction and for `term`.
absl::StatusOr<bool> Renew(Transaction& transaction, const Lease& lease, absl::Duration term);
// Ends a lease that holds. The work is due again after `pause`, or without one is done.
absl::Status Release(Transaction& transaction, const Lease& lease,
                     std::optional<absl::Duration> pause);

// Whether a server is working on it now.
absl::StatusOr<bool> IsLeased(Transaction& transaction, const std::string& name);
// For a server that knows that there is no other.
absl::Status RevokeAllLeases(Transaction& transaction);

}  // namespace whenabouts::store
