#include "client/cli/output/monitor_feed.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/cli/output/json_object.h"
#include "client/cli/output/short_names.h"
#include "client/cli/output/text/due_text.h"
#include "client/cli/output/text/monitor_text.h"
#include "proto/support/due.h"
#include "proto/support/updates.h"
#include "proto/support/wire_text.h"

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

std::string StandingLine(const v1::Monitor& monitor) {
  const Standing standing = StandingOf(monitor);
  std::string line = absl::StrCat("revision ", monitor.revision());
  for (const std::string& cell :
       {standing.bounds, standing.verdict, DuePhrase(standing.due), standing.note}) {
    if (!cell.empty()) absl::StrAppend(&line, "   ", cell);
  }
  return line;
}

JsonObject JsonAbout(const std::string& name) { return JsonObject().AddText("name", name); }

}  // namespace

void MonitorFeed::Show(const v1::WatchMonitorsResponse& response) {
  for (const v1::Monitor& monitor : response.monitors()) {
    Shown& shown = shown_[monitor.name()];
    json_ ? PrintJson(shown.monitor, monitor) : PrintText(shown, monitor);
    shown.monitor = monitor;
    PrintOverdue(shown, absl::Now());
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
                                            : update.elapsed_seconds() >= shown.next_line_seconds;
  if (!new_revision && !HasNewFailure(before, monitor) &&
      !(current && worth_a_line && HasNewUpdate(before, monitor))) {
    return;
  }
  // Ever more rarely, since a long refinement gains ever less.
  shown.next_line_seconds = std::max(1.0, current ? 2 * update.elapsed_seconds() : 0);
  v1::Monitor without_old_news = monitor;
  if (!current && !HasNewUpdate(before, monitor)) without_old_news.clear_update();
  shown.overdue = IsOverdue(monitor, absl::Now());
  PrintLine(monitor.name(), StandingLine(without_old_news));
}

void MonitorFeed::ShowNewlyOverdue() {
  const absl::Time now = absl::Now();
  for (auto& [name, shown] : shown_) PrintOverdue(shown, now);
}

void MonitorFeed::PrintOverdue(Shown& shown, absl::Time now) {
  const v1::Monitor& monitor = shown.monitor;
  if (IsOverdue(monitor, now) == shown.overdue) return;
  shown.overdue = !shown.overdue;
  if (!json_) return PrintLine(monitor.name(), StandingLine(monitor));
  JsonAbout(monitor.name()).Add("overdue", shown.overdue ? "true" : "false").WriteLine(out_);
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
