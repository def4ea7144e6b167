#include "server/store/work.h"

#include <random>

#include "core/base/status_macros.h"

namespace whenabouts::store {
namespace {

// Random rather than counted, since a lease that a power cut undid would be counted again.
std::int64_t NewToken() {
  thread_local std::random_device device;
  return std::uniform_int_distribution<std::int64_t>()(device);
}

absl::StatusOr<bool> HasRows(const absl::StatusOr<Rows>& rows) {
  WHENABOUTS_TRY(rows.status());
  return !rows->empty();
}

}  // namespace

absl::Status Enqueue(Transaction& transaction, WorkKind kind, const std::string& name) {
  return transaction.Execute(
      "INSERT INTO work VALUES ($1, $2, $3, NULL, 0) ON CONFLICT (name) DO UPDATE "
      "SET due = CASE WHEN work.due < $3 THEN work.due ELSE $3 END, lease = NULL, attempts = 0",
      {name, static_cast<std::int64_t>(kind), transaction.now()});
}

absl::Status Dequeue(Transaction& transaction, const std::string& name) {
  return transaction.Execute("DELETE FROM work WHERE name = $1", {name});
}

absl::StatusOr<std::vector<Lease>> AcquireLeases(Transaction& transaction, WorkKind kind,
                                                 std::size_t count, absl::Duration term) {
  WHENABOUTS_ASSIGN(
      const Rows due,
      transaction.Query(
          "SELECT name, attempts FROM work WHERE kind = $1 AND due <= $2 "
          "ORDER BY due LIMIT $3 FOR UPDATE SKIP LOCKED",
          {static_cast<std::int64_t>(kind), transaction.now(), static_cast<std::int64_t>(count)}));
  std::vector<Lease> leases;
  for (const Row& row : due) {
    const Lease& lease = leases.emplace_back(row[0].bytes, NewToken(), row[1].integer + 1);
    WHENABOUTS_TRY(
        transaction.Execute("UPDATE work SET due = $2, lease = $3, attempts = $4 WHERE name = $1",
                            {lease.name, transaction.now() + term, lease.token, lease.attempts}));
  }
  return leases;
}

absl::StatusOr<bool> Holds(Transaction& transaction, const Lease& lease) {
  return HasRows(transaction.Query("SELECT due FROM work WHERE name = $1 AND lease = $2",
                                   {lease.name, lease.token}));
}

absl::StatusOr<bool> Renew(Transaction& transaction, const Lease& lease, absl::Duration term) {
  return HasRows(
      transaction.Query("UPDATE work SET due = $3 WHERE name = $1 AND lease = $2 RETURNING due",
                        {lease.name, lease.token, transaction.now() + term}));
}

absl::Status Release(Transaction& transaction, const Lease& lease,
                     std::optional<absl::Duration> pause) {
  if (!pause) {
    return transaction.Execute("DELETE FROM work WHERE name = $1 AND lease = $2",
                               {lease.name, lease.token});
  }
  return transaction.Execute(
      "UPDATE work SET due = $3, lease = NULL, attempts = 0 WHERE name = $1 AND lease = $2",
      {lease.name, lease.token, transaction.now() + *pause});
}

absl::StatusOr<bool> IsLeased(Transaction& transaction, const std::string& name) {
  return HasRows(
      transaction.Query("SELECT due FROM work WHERE name = $1 AND lease IS NOT NULL AND due > $2",
                        {name, transaction.now()}));
}

absl::Status RevokeAllLeases(Transaction& transaction) {
  return transaction.Execute("UPDATE work SET due = 0, lease = NULL WHERE lease IS NOT NULL");
}

}  // namespace whenabouts::store
