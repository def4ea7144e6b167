#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/input/files.h"
#include "client/cli/input/read_request.h"
#include "client/cli/invocation.h"
#include "client/cli/output/text/log_text.h"
#include "client/cli/output/text/model_text.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

constexpr char kCtrlCStops[] = "stops with these bounds";

absl::Status Analyze(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const v1::AnalyzeRequest request, ReadAnalysis(command));
  WHENABOUTS_ASSIGN(Client* const client, run.Connect());
  run.WarnOfThresholdOutOfReach(command.question);
  AskedQuestion asked{command.question};
  bool gave_bounds = false;
  run.Await(asked, kCtrlCStops);
  const absl::Status status =
      client->Analyze(request, run.stop(), [&](const v1::AnalyzeResponse& response) {
        if (!std::exchange(gave_bounds, true)) {
          asked.observations = response.observations();
          run.Tell(response.remarks());
          if (!command.evidence.empty() && asked.observations.empty()) {
            run.Warn(EmptyLogWarning(command));
          }
        }
        run.Show(asked, response.update(), kCtrlCStops);
      });
  if (!gave_bounds) return ExplainMissingModel(command, status);
  if (!status.ok()) run.Warn(std::string(status.message()));
  return absl::OkStatus();
}

absl::Status InspectLog(const Command& command, v1::AnalyzeRequest subject, Invocation& run) {
  auto request = TakeModelAndEvidence<v1::InspectLogRequest>(subject);
  if (command.question.has_calendar()) *request.mutable_calendar() = command.question.calendar();
  const auto response = run.Call(&Client::InspectLog, request);
  if (!response.ok()) return ExplainMissingModel(command, response.status());
  WHENABOUTS_TRY(run.Print(*response, LogText(*response, request.evidence().log().name(),
                                              /*model_times=*/!command.question.start_at_first())));
  run.Tell(response->remarks());
  if (response->problem_count() == 0) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(NameOfInput(command.evidence), " has ",
                                                 Counted(response->problem_count(), "problem")));
}

absl::Status Inspect(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(v1::AnalyzeRequest subject, ReadAnalysis(command));
  if (!command.evidence.empty()) return InspectLog(command, std::move(subject), run);
  if (subject.has_model()) {
    if (!command.constants.empty()) {
      return absl::InvalidArgumentError(
          OneLine(command.model) +
          " is not a file, and --const cannot change a model on the server");
    }
    const auto response = run.Call(&Client::GetModel, About<v1::GetModelRequest>(subject.model()));
    if (!response.ok()) return ExplainMissingModel(command, response.status());
    return run.Print(response->model(), ModelText(response->model()));
  }
  v1::InspectModelRequest request;
  request.mutable_definition()->Swap(subject.mutable_definition());
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::InspectModel, request));
  return run.Print(response.model(), ModelText(response.model()));
}

}  // namespace

void AddAnalysisCommands(const Flags& program, Command& command) {
  const auto add = [&](const char* name, const char* help, Action action) {
    return AddAction(program, {name, help, action, /*runs_in_process=*/true}, command);
  };
  AddAnalysis(add("analyze", "Bound the risk over all timings of the evidence", Analyze), command);
  const Flags inspect =
      add("inspect", "Show a model's size and names, or a log as understood", Inspect);
  AddModelFile(inspect, "MODEL", "A model's file, or its name on the server", command);
  AddEvidence(inspect, command);
  AddCalendar(inspect, Asker::kAnalysis, command.question);
  inspect.Needs("--start", "LOG");
}

}  // namespace whenabouts::cli
