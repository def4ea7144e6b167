#include "server/store/jobs.h"

#include <random>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/support/errors.h"
#include "proto/support/names.h"
#include "proto/support/updates.h"
#include "server/store/models.h"

namespace whenabouts::store {
namespace {

// The time and then chance, so that names sort by age.
std::string NewJobName(absl::Time now) {
  constexpr char kDigits[] = "0123456789abcdefghjkmnpqrstvwxyz";
  std::string id;
  for (int shift = 50; shift >= 0; shift -= 5) id += kDigits[absl::ToUnixMicros(now) >> shift & 31];
  const unsigned chance = std::random_device()();
  for (int shift = 0; shift < 15; shift += 5) id += kDigits[chance >> shift & 31];
  return JobName(id);
}

absl::StatusOr<StoredJob> SelectJob(Transaction& transaction, const std::string& name,
                                    const char* lock) {
  WHENABOUTS_ASSIGN(const Rows rows,
                    transaction.Query(absl::StrCat("SELECT job, answer, cancel_requested FROM jobs "
                                                   "WHERE name = $1 AND (expire_time IS NULL OR "
                                                   "expire_time > $2)",
                                                   lock),
                                      {name, transaction.now()}));
  if (rows.empty()) return NotFound(name);
  StoredJob stored{.cancel_requested = rows[0][2].integer != 0};
  WHENABOUTS_TRY(rows[0][0].ParseInto(stored.job));
  if (!rows[0][1].is_null()) WHENABOUTS_TRY(rows[0][1].ParseInto(*stored.job.mutable_update()));
  return stored;
}

absl::Status WriteJob(Transaction& transaction, v1::Job job) {
  const Value answer = job.has_update() ? Value(job.update()) : Value();
  if (job.has_update()) *job.mutable_update() = Brief(job.update());
  WHENABOUTS_TRY(transaction.Execute("UPDATE jobs SET job = $2, answer = $3 WHERE name = $1",
                                     {job.name(), job, answer}));
  return transaction.Announce(job.name());
}

absl::Status EndJob(Transaction& transaction, v1::Job job, v1::JobState state,
                    absl::Duration retention) {
  const absl::Time expiry = transaction.now() + retention;
  job.set_state(state);
  *job.mutable_end_time() = ToTimestamp(transaction.now());
  *job.mutable_expire_time() = ToTimestamp(expiry);
  if (HasOpenUpdate(job)) job.mutable_update()->set_stop_reason(v1::STOP_REASON_CANCELLED);
  WHENABOUTS_TRY(transaction.Execute(
      "UPDATE jobs SET model = NULL, expire_time = $2 WHERE name = $1", {job.name(), expiry}));
  WHENABOUTS_TRY(
      transaction.Execute("UPDATE job_inputs SET request = NULL WHERE job = $1", {job.name()}));
  WHENABOUTS_TRY(Dequeue(transaction, job.name()));
  return WriteJob(transaction, std::move(job));
}

// The job that an earlier try of the same request made, if there was one.
absl::StatusOr<std::optional<v1::Job>> EarlierTry(Transaction& transaction, const NewJob& job) {
  if (job.request_id.empty()) return std::nullopt;
  const Value request_id = Value::Bytes(job.request_id);
  WHENABOUTS_TRY(transaction.Execute("DELETE FROM jobs WHERE request_id = $1 AND expire_time <= $2",
                                     {request_id, transaction.now()}));
  WHENABOUTS_ASSIGN(
      const Rows rows,
      transaction.Query("SELECT name, digest FROM jobs WHERE request_id = $1", {request_id}));
  if (rows.empty()) return std::nullopt;
  if (rows[0][1].bytes != job.digest) return RequestIdReused(job.request_id);
  WHENABOUTS_ASSIGN(StoredJob stored, FindJob(transaction, rows[0][0].bytes));
  return std::move(stored.job);
}

}  // namespace

absl::StatusOr<v1::Job> AddJob(Transaction& transaction, const NewJob& job,
                               std::size_t max_unfinished) {
  WHENABOUTS_ASSIGN(auto earlier, EarlierTry(transaction, job));
  if (earlier) return *std::move(earlier);
  const bool from_catalog = job.request.has_model();
  if (from_catalog) WHENABOUTS_TRY(HoldModel(transaction, job.request.model()).status());
  WHENABOUTS_ASSIGN(const std::size_t unfinished, CountUnfinishedJobs(transaction));
  if (unfinished >= max_unfinished) {
    return Busy(absl::StrCat("the limit of ", max_unfinished, " unfinished jobs is reached"));
  }
  v1::Job added = job.job;
  added.set_name(NewJobName(transaction.now()));
  added.set_state(v1::JOB_STATE_QUEUED);
  *added.mutable_create_time() = ToTimestamp(transaction.now());
  WHENABOUTS_TRY(
      transaction.Execute("INSERT INTO jobs VALUES ($1, $2, $3, $4, 0, NULL, $5, NULL)",
                          {added.name(), from_catalog ? Value(job.request.model()) : Value(),
                           job.request_id.empty() ? Value() : Value::Bytes(job.request_id),
                           Value::Bytes(job.digest), added}));
  WHENABOUTS_TRY(transaction.Execute("INSERT INTO job_inputs VALUES ($1, $2, $3)",
                                     {added.name(), job.evidence, job.request}));
  WHENABOUTS_TRY(Enqueue(transaction, WorkKind::kJob, added.name()));
  WHENABOUTS_TRY(transaction.Announce(added.name()));
  return added;
}

absl::StatusOr<StoredJob> FindJob(Transaction& transaction, const std::string& name) {
  return SelectJob(transaction, name, "");
}

absl::StatusOr<v1::Evidence> ReadJobEvidence(Transaction& transaction, const std::string& name) {
  WHENABOUTS_ASSIGN(auto found, transaction.Messages<v1::Evidence>(
                                    "SELECT evidence FROM job_inputs WHERE job = $1", {name}));
  if (found.empty()) return NotFound(name);
  return std::move(found[0]);
}

absl::StatusOr<v1::AnalyzeRequest> ReadJobRequest(Transaction& transaction,
                                                  const std::string& name) {
  WHENABOUTS_ASSIGN(
      auto found,
      transaction.Messages<v1::AnalyzeRequest>(
          "SELECT request FROM job_inputs WHERE job = $1 AND request IS NOT NULL", {name}));
  if (found.empty()) return NotFound(name);
  WHENABOUTS_ASSIGN(*found[0].mutable_evidence(), ReadJobEvidence(transaction, name));
  return std::move(found[0]);
}

absl::StatusOr<std::vector<v1::Job>> ListJobs(Transaction& transaction, const std::string& after,
                                              std::int64_t count, bool unfinished_only) {
  return transaction.Messages<v1::Job>(
      "SELECT job FROM jobs WHERE name < $1 AND (expire_time IS NULL OR expire_time > $2) "
      "ORDER BY name DESC LIMIT $3",
      {after.empty() ? JobName("~") : after,
       unfinished_only ? absl::InfiniteFuture() : transaction.now(), count});
}

absl::StatusOr<std::size_t> CountUnfinishedJobs(Transaction& transaction) {
  return transaction.Count("SELECT count(*) FROM jobs WHERE expire_time IS NULL");
}

absl::Status CancelJob(Transaction& transaction, const std::string& name,
                       absl::Duration retention) {
  WHENABOUTS_ASSIGN(StoredJob stored, SelectJob(transaction, name, " FOR UPDATE"));
  if (HasEnded(stored.job)) return absl::OkStatus();
  WHENABOUTS_ASSIGN(const bool leased, IsLeased(transaction, name));
  if (!leased)
    return EndJob(transaction, std::move(stored.job), v1::JOB_STATE_CANCELLED, retention);
  WHENABOUTS_TRY(
      transaction.Execute("UPDATE jobs SET cancel_requested = 1 WHERE name = $1", {name}));
  return transaction.Announce(name);
}

absl::StatusOr<bool> SaveJobOutcome(Transaction& transaction, const Lease& lease,
                                    const Outcome& outcome, absl::Duration term,
                                    absl::Duration retention) {
  auto stored = SelectJob(transaction, lease.name, " FOR UPDATE");
  if (absl::IsNotFound(stored.status())) return false;
  WHENABOUTS_TRY(stored.status());
  WHENABOUTS_ASSIGN(const bool held, Renew(transaction, lease, term));
  if (!held) return false;

  v1::Job& job = stored->job;
  if (outcome.update) *job.mutable_update() = *outcome.update;
  const bool running = outcome.stage == Outcome::Stage::kRunning;
  if (outcome.stage == Outcome::Stage::kEnded || (!running && stored->cancel_requested)) {
    v1::JobState state = v1::JOB_STATE_SUCCEEDED;
    if (!outcome.error.ok()) {
      state = v1::JOB_STATE_FAILED;
      *job.mutable_failure() = FailureOf(outcome.error);
      if (WithdrawsBounds(job.failure())) job.clear_update();
    } else if (!IsFinal(job.update())) {
      state = v1::JOB_STATE_CANCELLED;
    }
    WHENABOUTS_TRY(EndJob(transaction, std::move(job), state, retention));
    return true;
  }
  if (!running) WHENABOUTS_TRY(Release(transaction, lease, absl::ZeroDuration()));
  job.set_state(running ? v1::JOB_STATE_RUNNING : v1::JOB_STATE_QUEUED);
  WHENABOUTS_TRY(WriteJob(transaction, std::move(job)));
  return true;
}

absl::Status DeleteExpiredJobs(Transaction& transaction) {
  return transaction.Execute("DELETE FROM jobs WHERE expire_time <= $1", {transaction.now()});
}

}  // namespace whenabouts::store
