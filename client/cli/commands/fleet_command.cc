#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/input/files.h"
#include "client/cli/input/read_request.h"
#include "client/cli/invocation.h"
#include "client/cli/output/json_object.h"
#include "client/cli/output/text/fleet_text.h"
#include "core/text/utf8.h"

namespace whenabouts::cli {
namespace {

absl::Status AnalyzeFleet(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(v1::AnalyzeRequest analysis, ReadAnalysis(command));
  auto request = TakeModelAndEvidence<v1::AnalyzeFleetRequest>(analysis);
  *request.mutable_question() = command.question;
  WHENABOUTS_ASSIGN(Client* const client, run.Connect());
  run.WarnOfThresholdOutOfReach(command.question);
  run.ShowProgress("Reading the log and preparing the model");
  v1::AnalyzeFleetResponse fleet;
  const absl::Status status =
      client->AnalyzeFleet(request, run.stop(), [&](v1::AnalyzeFleetResponse& part) {
        run.Tell(part.remarks());
        for (v1::AssetAnswer& asset : *part.mutable_assets()) fleet.add_assets()->Swap(&asset);
        part.clear_assets();
        fleet.MergeFrom(part);
        run.ShowProgress("answered", fleet.assets_size(), fleet.asset_count());
      });
  run.EndView();
  if (!status.ok() && fleet.assets().empty()) return ExplainMissingModel(command, status);
  if (fleet.assets().empty()) {
    return absl::InvalidArgumentError(NameOfInput(command.evidence) + " has no observations");
  }

  SortWorstFirst(fleet);
  if (command.sort_by_due) SortSoonestDueFirst(fleet);
  if (command.json) {
    JsonObject()
        .AddList("assets", fleet.assets())
        .Add("assetCount", absl::StrCat(fleet.asset_count()))
        .AddList("remarks", fleet.remarks())
        .WriteLine(run.out());
  } else {
    run.out() << (command.csv ? FleetCsv : FleetText)(command.question, fleet) << std::flush;
  }
  const auto failed = std::ranges::count_if(fleet.assets(), &v1::AssetAnswer::has_failure);
  const std::string all = Counted(fleet.asset_count(), "asset");
  if (!status.ok()) {
    const std::string how_far = absl::StrCat(Grouped(fleet.assets_size()), " of ", all,
                                             "; the others are missing from the list");
    if (!absl::IsCancelled(status) || !run.stop().stop_requested()) {
      return {status.code(), absl::StrCat(status.message(), "\nthat was after ", how_far)};
    }
    run.Warn(kInterruptedAfter + how_far);
  }
  if (failed == fleet.assets_size()) return absl::InvalidArgumentError("no asset has an answer");
  if (failed > 0) run.Warn(absl::StrCat("no answer for ", Grouped(failed), " of ", all));
  return absl::OkStatus();
}

}  // namespace

void AddFleetCommand(const Flags& program, Command& command) {
  const auto imply_due = [&command] {
    if (!command.sort_by_due) return;
    if (!command.question.has_threshold()) Flags::Refuse("--sort", "'due' requires --threshold");
    command.question.set_due(true);
  };
  const Flags fleet = AddAction(program,
                                {"fleet", "Bound the risk of every asset of a log, worst first",
                                 AnalyzeFleet, /*runs_in_process=*/true, imply_due},
                                command);
  AddModelFile(fleet, "MODEL", "A model's file, or its name on the server", command);
  AddEvidence(fleet, command, /*required=*/true);
  AddQuestion(fleet, Asker::kFleet, command.question);
  fleet.AddSwitch({"--csv", "", "Print CSV, for a spreadsheet"},
                  [&command] { command.csv = true; });
  fleet.AddText(
      {"--sort", "risk|due", "The highest risk first, or the soonest due (default: risk)"},
      [&command](const std::string& text) {
        if (text != "risk" && text != "due") {
          Flags::Refuse("--sort", Quoted(text) + " is not one of risk|due");
        }
        command.sort_by_due = text == "due";
      });
  fleet.Excludes("--csv", "--json");
}

}  // namespace whenabouts::cli
