#include "absl/strings/str_cat.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/input/read_request.h"
#include "client/cli/invocation.h"
#include "client/cli/output/json_object.h"
#include "client/cli/output/short_names.h"
#include "client/cli/output/text/job_text.h"
#include "client/cli/output/text/result_text.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

constexpr char kCtrlCLeaves[] = "leaves the job running";

absl::Status FailureOfJob(const v1::Job& job) {
  if (job.state() != v1::JOB_STATE_FAILED) return absl::OkStatus();
  return absl::UnknownError("the job failed: " + job.failure().message());
}

absl::Status SubmitJob(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(v1::AnalyzeRequest analysis, ReadAnalysis(command));
  auto request = TakeModelAndEvidence<v1::SubmitJobRequest>(analysis);
  request.mutable_question()->Swap(analysis.mutable_question());
  request.set_request_id(command.request_id);
  const auto response = run.Call(&Client::SubmitJob, request);
  if (!response.ok()) return ExplainMissingModel(command, response.status());
  const v1::Job& job = response->job();
  run.Tell(job.remarks());
  if (!command.evidence.empty() && job.observation_count() == 0) run.Warn(EmptyLogWarning(command));
  run.WarnOfThresholdOutOfReach(command.question);
  // The id alone, for `job watch "$(whenabouts job submit ...)"`.
  return run.Print(job, OneLine(ShortName(job.name())) + "\n");
}

absl::Status ListJobs(const Command& command, Invocation& run) {
  v1::ListJobsRequest request;
  request.set_unfinished_only(command.unfinished_only);
  WHENABOUTS_ASSIGN(const auto all, run.List(&Client::ListJobs, request));
  return run.Print(all, JobListText(all));
}

absl::Status ShowJob(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(auto response,
                    run.Call(&Client::GetJob, About<v1::GetJobRequest>(command.name)));
  const v1::Job job = response.job();
  run.Tell(job.remarks());
  if (command.json) {
    response.clear_job();
    JsonObject().Merge(job).Merge(response).WriteLine(run.out());
  } else {
    run.out() << JobText(response);
  }
  return FailureOfJob(job);
}

absl::Status WatchJob(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const auto stored,
                    run.Call(&Client::GetJob, About<v1::GetJobRequest>(command.name)));
  WHENABOUTS_ASSIGN(Client* const client, run.Connect());
  run.Tell(stored.job().remarks());
  const AskedQuestion asked{stored.job().question(), stored.observations()};
  run.Await(asked, kCtrlCLeaves);
  v1::Job job;
  const absl::Status status = client->WatchJob(
      About<v1::WatchJobRequest>(command.name), run.stop(), [&](const v1::WatchJobResponse& next) {
        const v1::Update& update = next.job().update();
        if (update.SerializeAsString() != job.update().SerializeAsString()) {
          run.Show(asked, update, kCtrlCLeaves);
        }
        job = next.job();
      });
  if (absl::IsCancelled(status) && run.stop().stop_requested()) {
    run.EndView();
    if (job.has_update() && !command.json) run.out() << OpenResultText(asked, job.update());
    run.Warn("the job goes on; to stop it: whenabouts job cancel " + ShortName(command.name));
    return job.has_update() ? absl::OkStatus() : status;
  }
  WHENABOUTS_TRY(status);
  WHENABOUTS_TRY(FailureOfJob(job));
  if (job.has_update()) return absl::OkStatus();
  return absl::AbortedError("the job was cancelled before it had any bounds");
}

absl::Status CancelJob(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const auto response,
                    run.Call(&Client::CancelJob, About<v1::CancelJobRequest>(command.name)));
  const v1::Job& job = response.job();
  const std::string id = OneLine(ShortName(job.name()));
  return run.Print(job, job.state() == v1::JOB_STATE_CANCELLED
                            ? absl::StrCat("Cancelled ", id, ".\n")
                            : absl::StrCat(id, " had already ", StateText(job), ".\n"));
}

}  // namespace

void AddJobCommands(const Flags& job, Command& command) {
  const Flags submit =
      AddAction(job, {"submit", "Start an analysis, and print its id", SubmitJob}, command);
  AddAnalysis(submit, command);
  AddRequestId(submit, command);
  AddAction(job, {"list", "List the jobs, the newest first", ListJobs}, command)
      .AddSwitch({"--unfinished", "", "Leave out those that have ended"},
                 [&command] { command.unfinished_only = true; });
  const auto add_named = [&](const ActionSpec& spec) {
    AddName(AddAction(job, spec, command), {.name = "ID", .help = "The job's id", .required = true},
            kJobPrefix, command);
  };
  add_named({"show", "Describe a job, with its newest bounds", ShowJob});
  add_named({"watch", "Follow a job to its end", WatchJob});
  add_named({"cancel", "Stop a job, which keeps its bounds", CancelJob});
}

}  // namespace whenabouts::cli
