#include <filesystem>
#include <optional>
#include <set>
#include <sstream>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/input/read_request.h"
#include "client/cli/invocation.h"
#include "client/cli/output/json_object.h"
#include "client/cli/output/text/fit_text.h"
#include "client/cli/output/write_file.h"
#include "core/text/utf8.h"
#include "proto/support/fit.h"
#include "proto/support/json.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

// Before the fit, which may take long.
absl::Status CheckSavePath(const Command& command) {
  if (command.output.empty()) return absl::OkStatus();
  std::error_code ignored;
  for (const std::string* input : {&command.model, &command.evidence, &command.legend}) {
    if (!std::filesystem::equivalent(*input, command.output, ignored)) continue;
    return absl::InvalidArgumentError("--save would replace " + OneLine(*input) +
                                      ", which the fit reads; choose another file");
  }
  const std::filesystem::path folder = std::filesystem::path(command.output).parent_path();
  if (folder.empty() || is_directory(folder, ignored)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("cannot write ", OneLine(command.output), ": there is no such folder"));
}

absl::StatusOr<v1::FitModelRequest> ReadFitRequest(const Command& command) {
  WHENABOUTS_ASSIGN(v1::AnalyzeRequest analysis, ReadAnalysis(command));
  auto request = TakeModelAndEvidence<v1::FitModelRequest>(analysis);
  request.mutable_parameters()->Assign(command.parameters.begin(), command.parameters.end());
  const v1::Question& question = command.question;
  if (question.has_calendar()) *request.mutable_calendar() = question.calendar();
  request.set_initial(question.initial());
  request.set_start_at_first(question.start_at_first());
  if (question.has_time_limit_seconds()) {
    request.set_time_limit_seconds(question.time_limit_seconds());
  }
  return request;
}

void WriteFitJson(v1::FitModelResponse response, std::ostream& out) {
  JsonObject line;
  line.Merge(response.fit());
  response.clear_fit();
  line.Merge(response).WriteLine(out);
}

// Also with --json, where a script may not look for these.
void WarnOfDoubts(const v1::FitModelResponse& response, Invocation& run) {
  if (const std::size_t count = response.left_out_count(); count > 0) {
    run.Warn(absl::StrCat("warning: the fit leaves out ", Grouped(count), " of ",
                          Counted(count + response.fit().asset_count(), "asset")));
  }
  std::vector<std::string> doubtful;
  for (const v1::FittedParameter& each : response.fit().parameters()) {
    if (HasDoubt(each)) doubtful.push_back(each.name());
  }
  if (doubtful.empty()) return;
  run.Warn("warning: the log does not settle " + ListQuoted(doubtful, doubtful.size()));
}

absl::Status SaveFit(const v1::Fit& fit, const std::string& path) {
  std::ostringstream json;
  WriteJsonLine(fit, json);
  if (json.fail()) return absl::InternalError("the fit cannot be written as JSON");
  return WriteFile(path, json.str(), IfPresent::kReplace);
}

absl::Status FitToLog(const Command& command, Invocation& run) {
  WHENABOUTS_TRY(CheckSavePath(command));
  WHENABOUTS_ASSIGN(const v1::FitModelRequest request, ReadFitRequest(command));
  WHENABOUTS_ASSIGN(Client* const client, run.Connect());
  run.ShowProgress("Reading the log and preparing the model");
  std::optional<v1::FitModelResponse> last;
  std::set<std::string> told;
  const auto show = [&](const v1::FitModelResponse& response) {
    google::protobuf::RepeatedPtrField<v1::Remark> news;
    for (const v1::Remark& remark : response.remarks()) {
      if (told.insert(remark.message()).second) *news.Add() = remark;
    }
    run.Tell(news);
    if (IsFinal(response.fit())) {
      last = response;
    } else if (command.json) {
      run.EndView();
      WriteFitJson(response, run.out());
      run.StopIfUnheard();
    } else {
      run.ShowProgress(FitProgressText(response));
    }
  };
  const absl::Status status = client->FitModel(request, run.stop(), show);
  run.EndView();
  if (!last) return ExplainMissingModel(command, status);

  if (command.json) {
    WriteFitJson(*last, run.out());
  } else {
    run.out() << FitText(*last) << std::flush;
  }
  WarnOfDoubts(*last, run);
  const v1::Fit& fit = last->fit();
  if (fit.state() == v1::FIT_STATE_CONVERGED) {
    return command.output.empty() ? absl::OkStatus() : SaveFit(fit, command.output);
  }
  const std::string unsaved = command.output.empty() ? "" : "\nnothing was saved";
  if (fit.state() == v1::FIT_STATE_CANCELLED && run.stop().stop_requested()) {
    return absl::CancelledError(absl::StrCat(kInterruptedAfter,
                                             Counted(fit.evaluations(), "evaluation"), "; ",
                                             ShortfallText(fit), unsaved));
  }
  return absl::AbortedError(
      absl::StrCat(status.message(), status.ok() ? "" : "\n", ShortfallText(fit), unsaved));
}

v1::FreeParameter FreeParameterIn(const std::string& text) {
  const std::size_t equals = text.find('=');
  v1::FreeParameter parameter;
  parameter.set_name(std::string(absl::StripAsciiWhitespace(text.substr(0, equals))));
  double guess = 0;
  if (parameter.name().empty() ||
      (equals != std::string::npos && !absl::SimpleAtod(text.substr(equals + 1), &guess))) {
    Flags::Refuse("--fit", Quoted(text) + " is not NAME or NAME=GUESS, with a number as the guess");
  }
  if (equals != std::string::npos) parameter.set_guess(guess);
  return parameter;
}

}  // namespace

void AddFitCommand(const Flags& program, Command& command) {
  const Flags fit = AddAction(program,
                              {"fit", "Estimate a model's open constants from a fleet's log",
                               FitToLog, /*runs_in_process=*/true},
                              command);
  AddModelFile(fit, "MODEL", "A model's file, or its name on the server", command);
  AddEvidence(fit, command, /*required=*/true);
  fit.AddList(
      {"--fit", "NAME[=GUESS],...", "The open constants to estimate", /*required=*/true},
      [&command](const std::string& text) { command.parameters.push_back(FreeParameterIn(text)); });
  fit.AddPath({"--save", "FILE", "Write the fit there, for --fitted"}, command.output);
  AddTimeLimit(fit, "Stop searching after this long (default: 60)", command.question);
  AddInitial(fit, command.question);
  AddCalendar(fit, Asker::kFleet, command.question);
}

}  // namespace whenabouts::cli
