#include "server/store/monitor_writes.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "proto/support/due.h"
#include "proto/support/errors.h"
#include "proto/support/updates.h"
#include "server/store/models.h"

namespace whenabouts::store {
namespace {

constexpr absl::Duration kReceiptRetention = absl::Hours(30 * 24);
constexpr absl::Duration kPauseAfterFailure = absl::Minutes(1);

absl::Status Conflict() {
  return WithReason("CONFLICT", absl::AbortedError("the monitor keeps changing; try again"));
}

// `answer` is the present revision's update in full, or null.
absl::Status WriteMonitor(Transaction& transaction, const v1::Monitor& monitor,
                          const Value& answer) {
  WHENABOUTS_TRY(
      transaction.Execute("UPDATE monitors SET monitor = $2, answer = $3 WHERE name = $1",
                          {monitor.name(), monitor, answer}));
  return transaction.Announce(monitor.name());
}

absl::StatusOr<std::optional<v1::Revision>> FindRevision(Transaction& transaction,
                                                         const std::string& name,
                                                         std::int64_t revision) {
  WHENABOUTS_ASSIGN(auto entries, ListRevisions(transaction, name, revision + 1, 1));
  if (entries.empty() || entries[0].revision() != revision) return std::nullopt;
  return std::move(entries[0]);
}

absl::Status WriteRevision(Transaction& transaction, const std::string& name,
                           const v1::Revision& entry) {
  return transaction.Execute(
      "INSERT INTO revisions VALUES ($1, $2, $3, $4) "
      "ON CONFLICT (monitor, revision) DO UPDATE SET entry = excluded.entry",
      {name, entry.revision(), entry.cause() == v1::REVISION_CAUSE_CLOCK ? 1 : 0, entry});
}

// Gives the monitor's update a stop reason if it has none, and keeps it as history.
absl::Status CloseUpdate(Transaction& transaction, v1::Monitor& monitor, v1::StopReason reason) {
  if (HasOpenUpdate(monitor)) monitor.mutable_update()->set_stop_reason(reason);
  WHENABOUTS_ASSIGN(auto entry,
                    FindRevision(transaction, monitor.name(), monitor.update_revision()));
  if (!entry) return absl::OkStatus();
  *entry->mutable_update() = monitor.update();
  return WriteRevision(transaction, monitor.name(), *entry);
}

absl::Status BeginRevision(Transaction& transaction, v1::Monitor& monitor, v1::Revision entry) {
  if (HasOpenUpdate(monitor)) {
    WHENABOUTS_TRY(CloseUpdate(transaction, monitor, v1::STOP_REASON_SUPERSEDED));
  }
  monitor.set_revision(monitor.revision() + 1);
  *monitor.mutable_revision_time() = ToTimestamp(transaction.now());
  if (!monitor.has_waiting_since()) *monitor.mutable_waiting_since() = monitor.revision_time();
  monitor.clear_failure();
  if (!HasDueDate(monitor.settings().question())) monitor.clear_overdue_time();
  monitor.set_observation_count(entry.observation_count());
  monitor.clear_last_observation();
  if (entry.has_last_observation()) *monitor.mutable_last_observation() = entry.last_observation();
  entry.set_revision(monitor.revision());
  *entry.mutable_create_time() = monitor.revision_time();
  WHENABOUTS_TRY(WriteRevision(transaction, monitor.name(), entry));
  return WriteMonitor(transaction, monitor, {});
}

absl::StatusOr<StoredMonitor> LockOrCreate(Transaction& transaction, const MonitorChange& change) {
  auto stored = FindMonitor(transaction, change.base.name(), RowLock::kForUpdate);
  if (stored.ok() && !IsSameRevision(stored->monitor, change.base)) return Conflict();
  if (!absl::IsNotFound(stored.status())) return stored;
  if (change.base.revision() > 0) return Conflict();
  v1::Monitor monitor = change.base;
  *monitor.mutable_create_time() = ToTimestamp(transaction.now());
  WHENABOUTS_TRY(transaction.Execute("INSERT INTO monitors VALUES ($1, $2, 0, $3, NULL)",
                                     {monitor.name(), change.settings.model(), monitor}));
  return StoredMonitor{std::move(monitor)};
}

absl::Status WriteEvidence(Transaction& transaction, const MonitorChange& change) {
  const std::string& name = change.base.name();
  for (const v1::Observation& observation : change.written) {
    WHENABOUTS_TRY(transaction.Execute(
        "INSERT INTO observations VALUES ($1, $2, $3) "
        "ON CONFLICT (monitor, id) DO UPDATE SET observation = excluded.observation",
        {name, observation.id(), observation}));
  }
  if (change.forget_imported_rows)
    WHENABOUTS_TRY(transaction.Execute("DELETE FROM imported_rows WHERE monitor = $1", {name}));
  for (const std::string& digest : change.imported_rows) {
    WHENABOUTS_TRY(
        transaction.Execute("INSERT INTO imported_rows VALUES ($1, $2) ON CONFLICT DO NOTHING",
                            {name, Value::Bytes(digest)}));
  }
  if (!change.removed) return absl::OkStatus();
  return transaction.Execute("DELETE FROM observations WHERE monitor = $1 AND id = $2",
                             {name, *change.removed});
}

absl::Status WriteReceipt(Transaction& transaction, const MonitorChange& change,
                          std::uint32_t revision) {
  v1::AppendObservationsResponse outcome;
  outcome.set_revision(revision);
  outcome.mutable_observations()->Assign(change.written.begin(), change.written.end());
  return transaction.Execute(
      "INSERT INTO receipts VALUES ($1, $2, $3, $4, $5)",
      {change.base.name(), Value::Bytes(change.request_id), Value::Bytes(change.request_digest),
       transaction.now() + kReceiptRetention, outcome});
}

absl::Status SaveSuperseded(Transaction& transaction, v1::Monitor& monitor,
                            const v1::Monitor& basis, v1::Update update) {
  WHENABOUTS_ASSIGN(auto entry, FindRevision(transaction, monitor.name(), basis.revision()));
  if (!entry || FromTimestamp(entry->create_time()) != FromTimestamp(basis.revision_time())) {
    return absl::OkStatus();
  }
  if (entry->has_update()) {
    if (entry->update().stop_reason() != v1::STOP_REASON_SUPERSEDED) return absl::OkStatus();
    Tighten(update, entry->update());
  }
  if (!IsFinal(update)) update.set_stop_reason(v1::STOP_REASON_SUPERSEDED);
  *entry->mutable_update() = update;
  WHENABOUTS_TRY(WriteRevision(transaction, monitor.name(), *entry));
  if (monitor.update_revision() > basis.revision()) return absl::OkStatus();
  if (update.stop_reason() != v1::STOP_REASON_SUPERSEDED && monitor.has_waiting_since() &&
      FromTimestamp(monitor.waiting_since()) < FromTimestamp(basis.revision_time())) {
    *monitor.mutable_waiting_since() = basis.revision_time();
  }
  monitor.set_update_revision(basis.revision());
  *monitor.mutable_update() = std::move(update);
  SettleOverdueTime(monitor, transaction.now());
  return WriteMonitor(transaction, monitor, {});
}

absl::Status SaveFailure(Transaction& transaction, v1::Monitor& monitor,
                         const absl::Status& error) {
  *monitor.mutable_failure() = FailureOf(error);
  if (!HasOpenUpdate(monitor)) return WriteMonitor(transaction, monitor, {});
  if (WithdrawsBounds(monitor.failure())) {
    // Only bounds that proved the due date to have passed can have set it.
    if (LatestOf(monitor.update().due().some()) <= transaction.now()) monitor.clear_overdue_time();
    monitor.clear_update();
    monitor.clear_update_revision();
  } else {
    WHENABOUTS_TRY(CloseUpdate(transaction, monitor, v1::STOP_REASON_CANCELLED));
  }
  return WriteMonitor(transaction, monitor, {});
}

// Until an answered monitor's next refresh, if it follows the present.
std::optional<absl::Duration> PauseAfterAnswer(const v1::Monitor& monitor, absl::Time now) {
  if (monitor.settings().follow_period_seconds() == 0) return std::nullopt;
  const absl::Duration period = absl::Seconds(monitor.settings().follow_period_seconds());
  // The answer is as of the revision's time, which after an outage may be long past.
  const absl::Time taken_up = now - absl::Seconds(monitor.update().elapsed_seconds());
  return taken_up - FromTimestamp(monitor.revision_time()) > period ? absl::ZeroDuration() : period;
}

bool NeedsClockRevision(const v1::Monitor& answered) {
  if (answered.has_failure()) return answered.failure().reason() != kAbandoned;
  return answered.settings().follow_period_seconds() > 0 ||
         (HasDueDate(answered.settings().question()) && !answered.update().has_due());
}

absl::Status SaveUnderLease(Transaction& transaction, const Lease& lease, v1::Monitor& monitor,
                            const Outcome& outcome) {
  if (!outcome.error.ok()) {
    WHENABOUTS_TRY(SaveFailure(transaction, monitor, outcome.error));
    // What has been killing servers must not be let loose on them every minute.
    const bool abandoned = monitor.failure().reason() == kAbandoned;
    return Release(transaction, lease,
                   abandoned ? std::nullopt : std::optional(kPauseAfterFailure));
  }
  if (outcome.update) {
    monitor.set_update_revision(monitor.revision());
    *monitor.mutable_update() = Brief(*outcome.update);
    SettleOverdueTime(monitor, transaction.now());
    if (IsFinal(monitor.update())) {
      monitor.clear_waiting_since();
      WHENABOUTS_TRY(CloseUpdate(transaction, monitor, monitor.update().stop_reason()));
    }
    WHENABOUTS_TRY(WriteMonitor(transaction, monitor, *outcome.update));
  }
  if (outcome.stage == Outcome::Stage::kRunning) return absl::OkStatus();
  if (!IsAnswered(monitor)) {
    WHENABOUTS_TRY(transaction.Announce(lease.name));
    return Release(transaction, lease, absl::ZeroDuration());
  }
  return Release(transaction, lease, PauseAfterAnswer(monitor, transaction.now()));
}

}  // namespace

absl::StatusOr<v1::Monitor> CommitChange(Transaction& transaction, const MonitorChange& change) {
  WHENABOUTS_ASSIGN(const std::string digest, HoldModel(transaction, change.settings.model()));
  if (digest != change.model_digest) return Conflict();
  WHENABOUTS_ASSIGN(StoredMonitor stored, LockOrCreate(transaction, change));
  v1::Monitor& monitor = stored.monitor;
  std::uint32_t last_id = stored.last_observation_id;
  for (const v1::Observation& each : change.written) last_id = std::max(last_id, each.id());
  // Without the old answer, which SQLite would write again with the row.
  WHENABOUTS_TRY(transaction.Execute(
      "UPDATE monitors SET model = $2, last_observation_id = $3, answer = NULL WHERE name = $1",
      {monitor.name(), change.settings.model(), last_id}));
  *monitor.mutable_settings() = change.settings;
  WHENABOUTS_TRY(WriteEvidence(transaction, change));
  WHENABOUTS_TRY(BeginRevision(transaction, monitor, change.entry));
  if (!change.request_id.empty())
    WHENABOUTS_TRY(WriteReceipt(transaction, change, monitor.revision()));
  WHENABOUTS_TRY(Enqueue(transaction, WorkKind::kMonitor, monitor.name()));
  return std::move(monitor);
}

absl::Status MarkImported(Transaction& transaction, const MonitorChange& change) {
  WHENABOUTS_TRY(LockOrCreate(transaction, change).status());
  return WriteEvidence(transaction, change);
}

absl::Status AdvanceClock(Transaction& transaction, const Lease& lease, absl::Duration term,
                          std::int64_t kept) {
  WHENABOUTS_ASSIGN(StoredMonitor stored,
                    FindMonitor(transaction, lease.name, RowLock::kForUpdate));
  WHENABOUTS_ASSIGN(const bool held, Renew(transaction, lease, term));
  v1::Monitor& monitor = stored.monitor;
  if (!held || !IsAnswered(monitor)) return absl::OkStatus();
  if (!NeedsClockRevision(monitor)) return Release(transaction, lease, std::nullopt);
  v1::Revision entry;
  entry.set_cause(v1::REVISION_CAUSE_CLOCK);
  entry.set_observation_count(monitor.observation_count());
  if (monitor.has_last_observation())
    *entry.mutable_last_observation() = monitor.last_observation();
  WHENABOUTS_TRY(BeginRevision(transaction, monitor, std::move(entry)));
  return transaction.Execute(
      "DELETE FROM revisions WHERE monitor = $1 AND by_clock = 1 AND revision <= $2",
      {lease.name, monitor.revision() - kept});
}

absl::StatusOr<bool> SaveMonitorOutcome(Transaction& transaction, const Lease& lease,
                                        const v1::Monitor& basis, const Outcome& outcome,
                                        absl::Duration term) {
  auto stored = FindMonitor(transaction, lease.name, RowLock::kForUpdate);
  if (absl::IsNotFound(stored.status())) return false;
  WHENABOUTS_TRY(stored.status());
  v1::Monitor& monitor = stored->monitor;
  if (IsSameRevision(monitor, basis)) {
    WHENABOUTS_ASSIGN(const bool held, Renew(transaction, lease, term));
    if (held) WHENABOUTS_TRY(SaveUnderLease(transaction, lease, monitor, outcome));
    return held;
  }
  if (IsSameMonitor(monitor, basis) && basis.revision() < monitor.revision() && outcome.update &&
      outcome.error.ok()) {
    WHENABOUTS_TRY(SaveSuperseded(transaction, monitor, basis, Brief(*outcome.update)));
  }
  return false;
}

absl::Status DeleteMonitor(Transaction& transaction, const std::string& name) {
  WHENABOUTS_TRY(FindMonitor(transaction, name, RowLock::kForUpdate).status());
  WHENABOUTS_TRY(transaction.Execute("DELETE FROM monitors WHERE name = $1", {name}));
  WHENABOUTS_TRY(Dequeue(transaction, name));
  return transaction.Announce(name);
}

absl::Status DeleteExpiredReceipts(Transaction& transaction) {
  return transaction.Execute("DELETE FROM receipts WHERE expire_time <= $1", {transaction.now()});
}

}  // namespace whenabouts::store
