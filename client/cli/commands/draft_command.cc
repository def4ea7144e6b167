#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/input/read_request.h"
#include "client/cli/invocation.h"
#include "client/cli/output/csv.h"
#include "client/cli/output/text/brief_text.h"
#include "client/cli/output/text/draft_text.h"
#include "client/cli/output/text/log_text.h"
#include "client/cli/output/write_file.h"
#include "core/draft/draft.h"
#include "core/flags/values.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

// Where the parts of a draft go, or else what the advice calls them.
struct DraftPaths {
  explicit DraftPaths(const Command& command)
      : model(command.output.empty() ? "model.prism" : command.output),
        legend(std::filesystem::path(model).replace_extension(".legend.csv")),
        fit(std::filesystem::path(model).replace_extension(".fit.json")) {}

  std::string model;
  std::string legend;
  std::string fit;
};

// It reads the log as this command did.
// Otherwise taking each asset's likeliest start would bias the fit.
bool ARowSettlesTheState(const v1::DraftModelRequest& request) {
  return !request.misreadings() && request.phases() <= 1;
}

std::string NextCommand(const Command& command, const v1::DraftModelResponse& draft) {
  const DraftPaths paths(command);
  std::vector<std::string> words = {"whenabouts", "fit", paths.model,
                                    command.evidence.empty() ? "LOG" : command.evidence};
  const auto add = [&words](const char* flag, const std::string& value) {
    if (!value.empty()) words.insert(words.end(), {flag, value});
  };
  const v1::LogFormat& format = command.log_format;
  for (const v1::Column& column : format.columns()) {
    add("--column", RoleName(column.role()) + "=" + column.heading());
  }
  add("--legend", draft.legend().empty() ? command.legend : paths.legend);
  for (const std::string& sheet : format.sheets()) add("--sheet", sheet);
  if (format.whole_days()) words.emplace_back("--whole-days");
  if (format.fill_down()) words.emplace_back("--fill-down");
  add("--asset", command.asset);
  const v1::Question& question = command.question;
  if (question.has_calendar()) {
    const v1::Calendar& calendar = question.calendar();
    add("--start", calendar.start());
    add("--time-unit", EnumWords(v1::TimeUnit_Name(calendar.time_unit()), "TIME_UNIT_"));
    if (calendar.date_order() != v1::DATE_ORDER_UNSPECIFIED) {
      add("--date-order", calendar.date_order() == v1::DATE_ORDER_DAY_FIRST ? "dmy" : "mdy");
    }
  } else if (question.start_at_first()) {
    add("--start", "first");
  }
  // Nothing says that an asset is new at its first row.
  if (question.start_at_first() && ARowSettlesTheState(command.draft)) add("--initial", "any");
  add("--fit", absl::StrJoin(draft.parameters(), ","));
  add("--save", paths.fit);
  return ShellLine(words);
}

absl::Status WriteDraft(const DraftPaths& paths, const v1::DraftModelResponse& draft) {
  const bool has_legend = !draft.legend().empty();
  // Both or neither.
  for (const std::string& path : {paths.model, has_legend ? paths.legend : ""}) {
    std::error_code ignored;
    if (!std::filesystem::exists(path, ignored)) continue;
    return absl::InvalidArgumentError(OneLine(path) +
                                      " exists already; remove it, or choose another --output");
  }
  WHENABOUTS_TRY(WriteFile(paths.model, draft.text(), IfPresent::kRefuse));
  if (!has_legend) return absl::OkStatus();
  return WriteFile(paths.legend, CsvFile(LegendCsv(draft)), IfPresent::kRefuse);
}

std::string DraftAdvice(const Command& command, const v1::DraftModelResponse& draft) {
  const DraftPaths paths(command);
  const bool written = !command.output.empty();
  std::string text =
      (written ? "wrote the model to " : "save the model as ") + OneLine(paths.model);
  if (!draft.legend().empty()) {
    absl::StrAppend(&text, written ? ", and its legend to " : ", and this legend as ",
                    OneLine(paths.legend));
    if (!written) {
      absl::StrAppend(&text, "; --output FILE writes both\n",
                      absl::StripSuffix(LegendCsv(draft), "\n"));
    }
  }
  absl::StrAppend(&text, "\nTo estimate its constants, run:\n",
                  OneLine(NextCommand(command, draft)));
  const bool at_first = command.question.start_at_first();
  const bool settled = ARowSettlesTheState(command.draft);
  if (at_first && settled) return text;
  return absl::StrCat(
      text, "\nThat takes every asset to be in the best grade at ",
      at_first ? "its first row" : "time 0", ". If they are not, give ",
      at_first ? "" : "--start first and ",
      settled ? "--initial any."
              : "--initial an expression for each state's share, which may have constants to fit.");
}

absl::Status DraftFirstModel(const Command& command, Invocation& run) {
  v1::DraftModelRequest request = command.draft;
  WHENABOUTS_ASSIGN(*request.mutable_evidence(), ReadEvidence(command));
  if (command.question.has_calendar()) *request.mutable_calendar() = command.question.calendar();
  WHENABOUTS_ASSIGN(const auto draft, run.Call(&Client::DraftModel, request));
  run.Tell(draft.remarks());
  if (!command.output.empty()) WHENABOUTS_TRY(WriteDraft(DraftPaths(command), draft));
  WHENABOUTS_TRY(run.Print(draft, command.output.empty() ? draft.text() : ""));
  run.out().flush();
  run.Warn(DraftAdvice(command, draft));
  return absl::OkStatus();
}

}  // namespace

void AddDraftCommand(const Flags& model, Command& command) {
  v1::DraftModelRequest& request = command.draft;
  const auto needs_grades = [&command] {
    if (!command.draft.grades().empty() || !command.evidence.empty()) return;
    Flags::Refuse("--grades", "give the grades, such as Good,Fair,Poor,Failed, or a LOG");
  };
  const Flags draft = AddAction(model,
                                {"draft", "Write a first model, from grades or a log's codes",
                                 DraftFirstModel, /*runs_in_process=*/true, needs_grades},
                                command);
  AddEvidence(draft, command);
  draft.AddList({"--grades", "G1,G2,...", "From the best to the worst (default: as the log shows)"},
                [&request](const std::string& text) {
                  request.add_grades(std::string(absl::StripAsciiWhitespace(text)));
                });
  draft.AddSwitch({"--recovery", "", "An asset may get better by a grade of its own accord"},
                  [&request] { request.set_recovery(true); });
  draft.AddSwitch({"--misreadings", "", "A reading may be one grade off"},
                  [&request] { request.set_misreadings(true); });
  draft.AddText(
      {"--phases", "N", "Steps in each grade: with more, its time varies less (default: 1)"},
      [&request](const std::string& text) {
        const absl::StatusOr<std::size_t> phases = ParseCountFlag(text, 1, kMaxPhases);
        if (!phases.ok()) Flags::Refuse("--phases", std::string(phases.status().message()));
        request.set_phases(*phases);
      });
  draft.AddPath({"--output", "FILE", "A new file for the model (default: standard output)"},
                command.output);
  AddCalendar(draft, Asker::kFleet, command.question);
}

}  // namespace whenabouts::cli
