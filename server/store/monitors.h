#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "server/store/database.h"
#include "whenabouts/v1/monitor.pb.h"

// Reads the monitors' tables; monitor_writes.h changes them. The types are plain values.
namespace whenabouts::store {

struct StoredMonitor {
  v1::Monitor monitor;  // In brief.
  std::uint32_t last_observation_id = 0;
};

// What a request with an id did.
struct Receipt {
  std::string digest;                      // Of the request.
  v1::AppendObservationsResponse outcome;  // Without the monitor.
};

enum class RowLock { kNone, kForUpdate };

// Fails with MONITOR_NOT_FOUND.
absl::StatusOr<StoredMonitor> FindMonitor(Transaction& transaction, const std::string& name,
                                          RowLock lock = RowLock::kNone);
// As FindMonitor, but with all of its update.
absl::StatusOr<v1::Monitor> ReadFullMonitor(Transaction& transaction, const std::string& name);
// In brief: the first `count` whose names sort after `after`.
absl::StatusOr<std::vector<v1::Monitor>> ListMonitors(Transaction& transaction,
                                                      const std::string& after, std::int64_t count);
absl::StatusOr<std::size_t> CountMonitors(Transaction& transaction);

// Oldest first.
absl::StatusOr<std::vector<v1::Observation>> ReadObservations(Transaction& transaction,
                                                              const std::string& name);
// Each has a window, in ascending order. The order is by time, and then by id.
void SortObservations(std::vector<v1::Observation>& observations);

// The newest first: up to `count` below `revision`.
absl::StatusOr<std::vector<v1::Revision>> ListRevisions(Transaction& transaction,
                                                        const std::string& name,
                                                        std::int64_t revision, std::int64_t count);

absl::StatusOr<std::optional<Receipt>> FindReceipt(Transaction& transaction,
                                                   const std::string& name,
                                                   const std::string& request_id);
absl::StatusOr<std::set<std::string>> ReadImportedRows(Transaction& transaction,
                                                       const std::string& name);

}  // namespace whenabouts::store
