#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "server/store/monitors.h"
#include "server/store/outcome.h"
#include "server/store/work.h"

// Changes the monitors' tables. Every change is announced.
namespace whenabouts::store {

// A new revision, which its maker has checked. A plain value.
struct MonitorChange {
  v1::Monitor base;  // What was checked against. For a new monitor, only the name.
  v1::MonitorSettings settings;
  std::string model_digest;
  // Its cause, and what it says of observations.
  v1::Revision entry;
  std::vector<v1::Observation> written;  // New or replaced, by their ids.
  std::optional<std::uint32_t> removed;
  std::vector<std::string> imported_rows;
  bool forget_imported_rows = false;  // Those of earlier changes.
  // With an id, a receipt is kept that holds `written`.
  std::string request_id;
  std::string request_digest;
};

// Returns the monitor, which is now queued. Fails with CONFLICT if it or its model has changed
// since it was checked.
absl::StatusOr<v1::Monitor> CommitChange(Transaction& transaction, const MonitorChange& change);

// The same for a change that has only imported rows, and so makes no revision.
absl::Status MarkImported(Transaction& transaction, const MonitorChange& change);

// Gives an answered monitor a revision for the present time, if the lease holds. The history loses
// the revisions of this kind that lie more than `kept` back. If another answer would
// bring nothing new, the lease is ended instead.
absl::Status AdvanceClock(Transaction& transaction, const Lease& lease, absl::Duration term,
                          std::int64_t kept);

// Saves an outcome for the revision that `basis` is at, and returns whether the lease held. It then
// holds for `term`, if the work is still running. Without the lease, only bounds of a revision that
// has been superseded are saved, and never in place of a later revision's.
absl::StatusOr<bool> SaveMonitorOutcome(Transaction& transaction, const Lease& lease,
                                        const v1::Monitor& basis, const Outcome& outcome,
                                        absl::Duration term);

absl::Status DeleteMonitor(Transaction& transaction, const std::string& name);
absl::Status DeleteExpiredReceipts(Transaction& transaction);

}  // namespace whenabouts::store
