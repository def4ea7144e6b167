#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/store/database.h"
#include "server/store/outcome.h"
#include "server/store/work.h"
#include "whenabouts/v1/service.pb.h"

// The jobs' tables. Whatever takes a name fails with JOB_NOT_FOUND if there is no such job, or it
// has expired. Every change is announced.
namespace whenabouts::store {

// Plain values.
struct StoredJob {
  v1::Job job;  // In full.
  bool cancel_requested = false;
};
struct NewJob {
  v1::Job job;                 // Without name, state and times.
  v1::AnalyzeRequest request;  // Without evidence.
  v1::Evidence evidence;
  std::string request_id;
  std::string digest;  // Of the request as it came.
};

// For a retry it returns the earlier job. Fails with REQUEST_ID_REUSED, MODEL_NOT_FOUND, or BUSY
// past `max_unfinished`.
absl::StatusOr<v1::Job> AddJob(Transaction& transaction, const NewJob& job,
                               std::size_t max_unfinished);

absl::StatusOr<StoredJob> FindJob(Transaction& transaction, const std::string& name);
absl::StatusOr<v1::Evidence> ReadJobEvidence(Transaction& transaction, const std::string& name);
// With its evidence. Only an unfinished job has one.
absl::StatusOr<v1::AnalyzeRequest> ReadJobRequest(Transaction& transaction,
                                                  const std::string& name);
// In brief, the newest first: up to `count` that are older than `after`, unless that is empty.
absl::StatusOr<std::vector<v1::Job>> ListJobs(Transaction& transaction, const std::string& after,
                                              std::int64_t count, bool unfinished_only);
absl::StatusOr<std::size_t> CountUnfinishedJobs(Transaction& transaction);

// Ends the job if no server is working on it, and otherwise asks that server to. A job that has
// ended is kept for `retention`.
absl::Status CancelJob(Transaction& transaction, const std::string& name, absl::Duration retention);

// Changes nothing, and returns false, unless the lease holds. It then holds for `term`, if the job
// is still running.
absl::StatusOr<bool> SaveJobOutcome(Transaction& transaction, const Lease& lease,
                                    const Outcome& outcome, absl::Duration term,
                                    absl::Duration retention);

absl::Status DeleteExpiredJobs(Transaction& transaction);

}  // namespace whenabouts::store
