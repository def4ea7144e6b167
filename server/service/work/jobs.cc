#include "server/service/work/jobs.h"

#include <functional>
#include <utility>

#include "proto/support/digest.h"
#include "proto/support/names.h"
#include "server/service/messages/log_messages.h"
#include "server/service/messages/paging.h"
#include "server/store/jobs.h"

namespace whenabouts {
namespace {

using store::Transaction;

// A job is taken without waiting for its model. What shows only with that fails the job later, but
// is remarked on now if the model is quick to build.
absl::Status CheckLogBriefly(const QueryRunner& runner, const ModelReference& reference,
                             ParsedQuery& parsed, const WorkContext& context) {
  const absl::Status status = runner.Prepare(reference, parsed, context, /*hurried=*/true).status();
  if (absl::IsDeadlineExceeded(status)) {
    parsed.remarks.Add({topics::kCodesUnchecked, "",
                        "the model is not built yet, so there may be more to warn of; to see it, "
                        "run 'whenabouts inspect MODEL LOG'"});
  }
  return parsed.remarks.Has(topics::kBadRow) ? status : absl::OkStatus();
}

// Reads the evidence and "now" once, so that the job means the same whenever it runs.
absl::StatusOr<store::NewJob> NewJobOf(const v1::SubmitJobRequest& request,
                                       const QueryRunner& runner, const WorkContext& context) {
  WHENABOUTS_TRY(CheckRequestId(request.request_id()));
  WHENABOUTS_ASSIGN(const ModelReference reference, ModelReference::Of(request));
  WHENABOUTS_ASSIGN(ParsedQuery parsed, ParseQuery(request.question()));
  WHENABOUTS_ASSIGN(parsed, runner.Read(reference, request.evidence(), std::move(parsed), context));
  if (request.evidence().has_log())
    WHENABOUTS_TRY(CheckLogBriefly(runner, reference, parsed, context));
  const Evidence& evidence = parsed.query.evidence;
  store::NewJob job{.request_id = request.request_id(), .digest = DigestOf(request)};
  for (const Observation& observation : evidence) {
    *job.evidence.add_observations() = ToProto(observation, parsed.time.calendar);
  }
  job.evidence.mutable_constants()->insert(parsed.constants.begin(), parsed.constants.end());
  v1::Question& question = *job.request.mutable_question() = request.question();
  if (parsed.query.at) question.set_at(*parsed.query.at);
  *job.job.mutable_question() = question;
  job.job.mutable_question()->clear_weights();
  job.job.set_observation_count(evidence.size());
  if (request.has_model()) {
    job.request.set_model(request.model());
    job.job.set_model(request.model());
  } else {
    *job.request.mutable_definition() = request.definition();
    const auto& files = request.definition().source().files();
    if (!files.empty()) job.job.set_model(files[0].name());
  }
  WHENABOUTS_TRY(CheckListedSize(job.job, "the job's question"));
  *job.job.mutable_remarks() = ToProto(parsed.remarks);
  return job;
}

}  // namespace

absl::StatusOr<v1::SubmitJobResponse> Jobs::Submit(const v1::SubmitJobRequest& request,
                                                   const WorkContext& context) {
  WHENABOUTS_ASSIGN(const store::NewJob job, NewJobOf(request, runner_, context));
  v1::SubmitJobResponse response;
  WHENABOUTS_ASSIGN(*response.mutable_job(), storage_.Write(context, [&](Transaction& t) {
    return store::AddJob(t, job, options_.max_unfinished_jobs);
  }));
  options_.log({.message = "job submitted", .fields = {{"job", IdOf(response.job().name())}}});
  return response;
}

absl::StatusOr<v1::GetJobResponse> Jobs::Get(const v1::GetJobRequest& request,
                                             const WorkContext& context) {
  WHENABOUTS_TRY(CheckName(kJobPrefix, request.name()));
  return storage_.Read(context, [&](Transaction& t) -> absl::StatusOr<v1::GetJobResponse> {
    WHENABOUTS_ASSIGN(store::StoredJob stored, store::FindJob(t, request.name()));
    WHENABOUTS_ASSIGN(v1::Evidence evidence, store::ReadJobEvidence(t, request.name()));
    v1::GetJobResponse response;
    *response.mutable_job() = std::move(stored.job);
    response.mutable_observations()->Swap(evidence.mutable_observations());
    return response;
  });
}

absl::StatusOr<v1::ListJobsResponse> Jobs::List(const v1::ListJobsRequest& request,
                                                const WorkContext& context) {
  WHENABOUTS_ASSIGN(const Page page, Page::Of(request.page_size(), request.page_token()));
  WHENABOUTS_ASSIGN(auto jobs, storage_.Read(context, [&](Transaction& t) {
    return store::ListJobs(t, page.after, page.rows_to_read(), request.unfinished_only());
  }));
  v1::ListJobsResponse response;
  response.set_next_page_token(
      page.Fill(jobs, *response.mutable_jobs(), std::mem_fn(&v1::Job::name)));
  return response;
}

absl::StatusOr<v1::CancelJobResponse> Jobs::Cancel(const v1::CancelJobRequest& request,
                                                   const WorkContext& context) {
  WHENABOUTS_TRY(CheckName(kJobPrefix, request.name()));
  return storage_.Write(context, [&](Transaction& t) -> absl::StatusOr<v1::CancelJobResponse> {
    WHENABOUTS_TRY(store::CancelJob(t, request.name(), options_.job_retention));
    WHENABOUTS_ASSIGN(store::StoredJob stored, store::FindJob(t, request.name()));
    v1::CancelJobResponse response;
    *response.mutable_job() = std::move(stored.job);
    return response;
  });
}

}  // namespace whenabouts
