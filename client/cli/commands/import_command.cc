#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/files.h"
#include "client/cli/input/monitor_settings.h"
#include "client/cli/input/read_request.h"
#include "client/cli/invocation.h"
#include "client/cli/output/text/monitor_text.h"

namespace whenabouts::cli {
namespace {

absl::Status ImportMonitors(const Command& command, Invocation& run) {
  v1::StreamImportRequest streamed;
  v1::ImportMonitorsRequest& request = *streamed.mutable_import_request();
  WHENABOUTS_ASSIGN(const v1::LogFormat format, ReadLogFormat(command));
  WHENABOUTS_ASSIGN(*request.mutable_log(), ReadFileOrInput(command.evidence));
  *request.mutable_settings() = ChangedSettings({}, command, format);
  request.set_prefix(command.prefix);
  request.set_keep_going(command.keep_going);
  WHENABOUTS_ASSIGN(Client* const client, run.Connect());
  run.ShowProgress("Reading the log");
  v1::ImportMonitorsResponse imported;
  std::size_t asset_count = 0;
  const absl::Status status =
      client->StreamImport(streamed, run.stop(), [&](const v1::StreamImportResponse& part) {
        run.Tell(part.remarks());
        imported.mutable_monitors()->MergeFrom(part.monitors());
        imported.mutable_remarks()->MergeFrom(part.remarks());
        asset_count = part.asset_count();
        if (imported.monitors().empty()) {
          run.ShowProgress("checked", part.checked_count(), asset_count);
        } else {
          run.ShowProgress("imported", imported.monitors_size(), asset_count);
        }
      });
  run.EndView();
  const std::string all = Counted(asset_count, "asset");
  // The server may be a few assets further than it has told.
  const std::string how_far = absl::StrCat("at least ", Grouped(imported.monitors_size()), " of ",
                                           all, " were imported; the same command does the rest");
  if (absl::IsCancelled(status) && asset_count > 0) {
    return absl::CancelledError(kInterruptedAfter + how_far);
  }
  if (!status.ok() && !imported.monitors().empty()) {
    return {status.code(), absl::StrCat(status.message(), "\n", how_far)};
  }
  WHENABOUTS_TRY(status);
  run.WarnOfThresholdOutOfReach(command.question);
  WHENABOUTS_TRY(run.Print(imported, ImportText(imported)));
  const auto failed = std::ranges::count_if(imported.monitors(), &v1::ImportedMonitor::has_failure);
  if (failed == 0) return absl::OkStatus();
  if (failed == imported.monitors_size())
    return absl::InvalidArgumentError("no asset was imported");
  run.Warn(absl::StrCat("left out ", Grouped(failed), " of ", all));
  return absl::OkStatus();
}

}  // namespace

void AddImportCommand(const Flags& monitor, Command& command) {
  const Flags flags = AddAction(
      monitor, {"import", "Make or extend a monitor for each asset of a log", ImportMonitors},
      command);
  flags.AddPath({.name = "LOG",
                 .help = "A log that names each row's asset; - for standard input",
                 .required = true},
                command.evidence);
  flags.AddText({"--prefix", "TEXT", "Goes before each asset's name"},
                [&command](const std::string& text) { command.prefix = text; });
  flags.AddSwitch({"--keep-going", "", "Import the other assets if one is refused"},
                  [&command] { command.keep_going = true; });
  AddLogFormat(flags, command);
  AddSheets(flags, command);
  AddSettings(flags, Asker::kNewMonitor, command);
}

}  // namespace whenabouts::cli
