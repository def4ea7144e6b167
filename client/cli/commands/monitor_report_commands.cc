#include <chrono>
#include <thread>
#include <utility>
#include <vector>

#include "absl/time/clock.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/output/json_object.h"
#include "client/cli/output/monitor_feed.h"
#include "client/cli/output/short_names.h"
#include "client/cli/output/text/monitor_text.h"
#include "core/base/mutex.h"
#include "proto/support/due.h"

namespace whenabouts::cli {
namespace {

absl::Status FailureOfMonitor(const v1::Monitor& monitor) {
  if (!monitor.has_failure()) return absl::OkStatus();
  return absl::UnknownError("the monitor " + ShortName(monitor.name()) +
                            " failed: " + monitor.failure().message());
}

JsonObject MonitorJson(const v1::Monitor& monitor) {
  return JsonObject().Merge(monitor).Add("overdue",
                                         IsOverdue(monitor, absl::Now()) ? "true" : "false");
}

// Only bounds for the present evidence come to the top level.
JsonObject Flattened(v1::GetMonitorResponse response) {
  v1::Monitor monitor = std::move(*response.mutable_monitor());
  response.clear_monitor();
  if (!HasCurrentBounds(monitor)) return MonitorJson(monitor).Merge(response);
  const v1::Update update = std::move(*monitor.mutable_update());
  monitor.clear_update();
  return MonitorJson(monitor).Merge(update).Merge(response);
}

absl::Status ListMonitors(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(auto all, run.List(&Client::ListMonitors, v1::ListMonitorsRequest()));
  SortWorstFirst(all);
  if (!command.json) return run.Print(all, MonitorListText(all));
  std::vector<JsonObject> monitors;
  for (const v1::Monitor& monitor : all.monitors()) monitors.push_back(MonitorJson(monitor));
  JsonObject().AddList("monitors", monitors).AddText("nextPageToken", "").WriteLine(run.out());
  return absl::OkStatus();
}

absl::Status ShowMonitor(const Command& command, Invocation& run) {
  auto request = About<v1::GetMonitorRequest>(command.name);
  request.set_wait(command.wait);
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::GetMonitor, request));
  if (command.json) {
    Flattened(response).WriteLine(run.out());
  } else {
    run.out() << MonitorText(response);
  }
  return FailureOfMonitor(response.monitor());
}

absl::Status ShowHistory(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const auto present,
                    run.Call(&Client::GetMonitor, About<v1::GetMonitorRequest>(command.name)));
  WHENABOUTS_ASSIGN(const auto all, run.List(&Client::ListRevisions,
                                             About<v1::ListRevisionsRequest>(command.name)));
  return run.Print(all, HistoryText(present.monitor(), all));
}

absl::Status WatchMonitors(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(Client* const client, run.Connect());
  std::stop_source leave;
  const std::stop_callback on_stop(run.stop(), [&leave] { leave.request_stop(); });
  struct {
    Mutex mutex;
    MonitorFeed feed ABSL_GUARDED_BY(mutex);
  } printing{.feed = MonitorFeed(run.out(), command.json)};
  // No message comes when a monitor falls overdue.
  const std::jthread clock([&](const std::stop_token& stop) {
    while (SleepUntil(std::chrono::steady_clock::now() + std::chrono::seconds(1), stop)) {
      const MutexLock lock(printing.mutex);
      printing.feed.ShowNewlyOverdue();
      run.StopIfUnheard();
    }
  });
  bool answered = false;
  absl::Status failure;
  const auto show = [&](const v1::WatchMonitorsResponse& response) {
    answered = true;
    {
      const MutexLock lock(printing.mutex);
      printing.feed.Show(response);
      run.StopIfUnheard();
    }
    // The watch of a fleet outlasts any one monitor.
    if (command.name.empty()) return;
    for (const v1::Monitor& monitor : response.monitors())
      failure.Update(FailureOfMonitor(monitor));
    if (!failure.ok()) leave.request_stop();
  };
  absl::Status status =
      client->WatchMonitors(About<v1::WatchMonitorsRequest>(command.name), leave.get_token(), show);
  WHENABOUTS_TRY(failure);
  if (!answered) return status;
  if (absl::IsNotFound(status)) {
    return absl::NotFoundError("the monitor " + ShortName(command.name) + " was removed");
  }
  return run.stop().stop_requested() ? absl::OkStatus() : status;
}

}  // namespace

void AddMonitorReportCommands(const Flags& monitor, Command& command) {
  AddAction(monitor, {"list", "List the monitors, the worst first", ListMonitors}, command);
  AddMonitorAction(monitor, {"show", "Wait for a monitor's answer, and show it", ShowMonitor},
                   command)
      .AddSwitch({"--no-wait", "", "Show what there is now"}, [&command] { command.wait = false; });
  AddMonitorAction(
      monitor, {"history", "List a monitor's revisions, the newest first", ShowHistory}, command);
  AddName(AddAction(monitor, {"watch", "Print new bounds as they come", WatchMonitors}, command),
          {"NAME", "", "The monitor (default: all)"}, kMonitorPrefix, command);
}

}  // namespace whenabouts::cli
