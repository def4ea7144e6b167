#include <utility>

#include "client/cli/common_flags.h"
#include "client/cli/groups.h"
#include "client/cli/invocation.h"
#include "client/cli/model_text.h"
#include "client/cli/subject.h"

namespace whenabouts::cli {
namespace {

constexpr char kCtrlCStops[] = "stops with these bounds";

absl::Status Analyze(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const v1::AnalyzeRequest request, ReadAnalysis(command));
  WHENABOUTS_ASSIGN(Client* const client, run.Connect());
  run.WarnOfThresholdOutOfReach(command.question);
  Topic topic{command.question};
  bool gave_bounds = false;
  run.Await(topic, kCtrlCStops);
  const absl::Status status =
      client->Analyze(request, run.stop(), [&](const v1::AnalyzeResponse& response) {
        if (!std::exchange(gave_bounds, true)) {
          topic.observations = response.observations();
          if (!command.evidence.empty() && topic.observations.empty()) {
            run.Warn(EmptyLogWarning(command));
          }
        }
        run.Show(topic, response.update(), kCtrlCStops);
      });
  if (!gave_bounds) return ExplainMissingModel(command, status);
  if (!status.ok()) run.Warn(std::string(status.message()));
  return absl::OkStatus();
}

absl::Status Inspect(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(v1::AnalyzeRequest subject, ReadAnalysis(command));
  if (subject.has_model()) {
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
  AddModelFile(add("inspect", "Show a model's size and names", Inspect), "MODEL",
               "A model's file, or its name on the server", command);
}

}  // namespace whenabouts::cli
