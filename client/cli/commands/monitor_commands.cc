#include "absl/strings/str_cat.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/input/files.h"
#include "client/cli/input/monitor_settings.h"
#include "client/cli/input/read_request.h"
#include "client/cli/invocation.h"
#include "client/cli/output/short_names.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

absl::Status CreateMonitor(const Command& command, Invocation& run) {
  v1::CreateMonitorRequest request;
  request.set_monitor_id(IdOf(command.name));
  *request.mutable_settings() = ChangedSettings({}, command);
  request.set_request_id(command.request_id);
  WHENABOUTS_ASSIGN(*request.mutable_evidence(), ReadEvidence(command));
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::CreateMonitor, request));
  run.Tell(response.remarks());
  run.WarnOfThresholdOutOfReach(command.question);
  const v1::Monitor& monitor = response.monitor();
  if (!command.evidence.empty() && monitor.observation_count() == 0) {
    run.Warn(NameOfInput(command.evidence) + " has no observations");
  }
  return run.Print(monitor,
                   absl::StrCat("Created ", OneLine(ShortName(monitor.name())), " with ",
                                Counted(monitor.observation_count(), "observation"), ".\n"));
}

absl::Status UpdateMonitor(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const v1::LogFormat format, ReadLogFormat(command));
  WHENABOUTS_ASSIGN(const auto present,
                    run.Call(&Client::GetMonitor, About<v1::GetMonitorRequest>(command.name)));
  auto request = About<v1::UpdateMonitorRequest>(command.name);
  *request.mutable_expected_settings() = present.monitor().settings();
  *request.mutable_settings() = ChangedSettings(present.monitor().settings(), command, format);
  request.set_request_id(command.request_id);
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::UpdateMonitor, request));
  run.WarnOfThresholdOutOfReach(request.settings().question());
  return run.Print(response.monitor(),
                   absl::StrCat("Updated ", OneLine(ShortName(command.name)),
                                ". It is at revision ", response.monitor().revision(), ".\n"));
}

absl::Status RemoveMonitor(const Command& command, Invocation& run) {
  const auto request = About<v1::DeleteMonitorRequest>(command.name);
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::DeleteMonitor, request));
  return run.Print(response, absl::StrCat("Removed ", OneLine(ShortName(command.name)),
                                          ", with its observations and history.\n"));
}

}  // namespace

void AddMonitorCommands(const Flags& monitor, Command& command) {
  const Flags create =
      AddMonitorAction(monitor, {"create", "Make a monitor for one asset", CreateMonitor}, command);
  AddEvidence(create, command);
  AddSettings(create, Asker::kNewMonitor, command);
  AddRequestId(create, command);

  const auto need_change = [&command] {
    if (command.model.empty() && command.question.ByteSizeLong() == 0 && !command.follow_seconds &&
        command.unset.empty() && command.constants.empty() && command.legend.empty() &&
        command.log_format.ByteSizeLong() == 0) {
      Flags::Refuse("update", "give a setting to change, such as --threshold");
    }
  };
  const Flags update = AddMonitorAction(monitor,
                                        {.name = "update",
                                         .help = "Change the given settings, and keep the rest",
                                         .action = UpdateMonitor,
                                         .finish = need_change,
                                         .changes_question = true},
                                        command);
  AddSettings(update, Asker::kChangedMonitor, command);
  AddLogFormat(update, command);
  AddUnset(update, command);
  AddRequestId(update, command);

  AddMonitorAction(monitor,
                   {"remove", "Remove a monitor, with its observations and history", RemoveMonitor},
                   command);
}

}  // namespace whenabouts::cli
