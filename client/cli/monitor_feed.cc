#include "client/cli/monitor_feed.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/cli/json_object.h"
#include "client/cli/monitor_text.h"
#include "client/cli/short_names.h"
#include "server/api/updates.h"
#include "server/api/wire_text.h"

namespace whenabouts::cli {
namespace {

bool HasNewUpdate(const v1::Monitor& before, const v1::Monitor& monitor) {
  return monitor.has_update() &&
         (monitor.update_revision() != before.update_revision() ||
          monitor.update().SerializeAsString() != before.update().SerializeAsString());
}

bool HasNewFailure(const v1::Monitor& before, const v1::Monitor& monitor) {
  return monitor.has_failure() &&
         (!before.has_failure() || before.revision() != monitor.revision());
}

JsonObject JsonAbout(const std::string& name) { return JsonObject().AddText("name", name); }

}  // namespace

void MonitorFeed::Show(const v1::WatchMonitorsResponse& response) {
  for (const v1::Monitor& monitor : response.monitors()) {
    Shown& shown = shown_[monitor.name()];
    json_ ? PrintJson(shown.monitor, monitor) : PrintText(shown, monitor);
    shown.monitor = monitor;
  }
  for (const std::string& name : response.deleted()) {
    shown_.erase(name);
    PrintDeletion(name);
  }
  if (!response.caught_up()) return;
  caught_up_ = true;
  if (shown_.empty() && !json_) out_ << "No monitors yet.\n";
}

void MonitorFeed::PrintJson(const v1::Monitor& before, const v1::Monitor& monitor) {
  // What was outdated before the watch began is no news, and would pass for the present state.
  const bool old_news = !caught_up_ && !before.has_update() && !HasCurrentBounds(monitor);
  if (HasNewUpdate(before, monitor) && !old_news) {
    JsonAbout(monitor.name())
        .Add("revision", absl::StrCat(monitor.update_revision()))
        .Add("latestRevision", absl::StrCat(monitor.revision()))
        .Merge(monitor.update())
        .WriteLine(out_);
  }
  if (HasNewFailure(before, monitor)) {
    JsonAbout(monitor.name())
        .Add("revision", absl::StrCat(monitor.revision()))
        .Add("failure", monitor.failure())
        .WriteLine(out_);
  }
}

void MonitorFeed::PrintText(Shown& shown, const v1::Monitor& monitor) {
  const v1::Monitor& before = shown.monitor;
  const v1::Update& update = monitor.update();
  const bool current = HasCurrentBounds(monitor);
  const bool new_revision = monitor.revision() != before.revision();
  const bool worth_a_line = IsFinal(update) ? update.stop_reason() != v1::STOP_REASON_SUPERSEDED
                                            : update.elapsed_seconds() >= shown.due_seconds;
  if (!new_revision && !HasNewFailure(before, monitor) &&
      !(current && worth_a_line && HasNewUpdate(before, monitor))) {
    return;
  }
  // Ever more rarely, since a long refinement gains ever less.
  shown.due_seconds = std::max(1.0, current ? 2 * update.elapsed_seconds() : 0);
  std::string news = absl::StrCat("revision ", monitor.revision());
  v1::Monitor without_old_news = monitor;
  if (!current && !HasNewUpdate(before, monitor)) without_old_news.clear_update();
  for (const std::string& cell : StandingCells(without_old_news)) {
    if (!cell.empty()) absl::StrAppend(&news, "   ", cell);
  }
  PrintLine(monitor.name(), news);
}

void MonitorFeed::PrintDeletion(const std::string& name) {
  if (!json_) return PrintLine(name, "removed");
  JsonAbout(name).Add("deleted", "true").WriteLine(out_);
}

void MonitorFeed::PrintLine(const std::string& name, const std::string& news) {
  out_ << absl::FormatTime("%Y-%m-%d %H:%M:%S UTC   ", absl::Now(), absl::UTCTimeZone())
       << OneLine(ShortName(name) + "   " + news) << '\n';
}

}  // namespace whenabouts::cli
