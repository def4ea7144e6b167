#include "client/cli/monitor_text.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/brief_text.h"
#include "client/cli/result_text.h"
#include "client/cli/short_names.h"
#include "server/api/updates.h"
#include "server/api/wire_text.h"

namespace whenabouts::cli {
namespace {

constexpr std::size_t kMostObservedInBrief = 32;

int Severity(const v1::Monitor& monitor) {
  if (monitor.has_failure()) return 4;
  switch (monitor.update().verdict()) {
    case v1::VERDICT_ABOVE:
      return 3;
    case v1::VERDICT_DEPENDS_ON_TIMING:
      return 2;
    case v1::VERDICT_UNSETTLED:
      return 1;
    default:
      return HasCurrentBounds(monitor) ? 0 : 1;
  }
}

std::string SettingsTable(const v1::Monitor& monitor) {
  const v1::MonitorSettings& settings = monitor.settings();
  std::vector<Row> rows = {{"Monitor", ShortName(monitor.name())},
                           {"Model", ShortName(settings.model())}};
  AppendQuestionRows(settings.question(), rows);
  if (const double period = settings.follow_period_seconds(); period > 0) {
    rows.push_back(
        {"Follows", "the present, every " + absl::FormatDuration(absl::Seconds(period))});
  }
  rows.push_back(
      {"Revision", absl::StrCat(monitor.revision(), ", of ", UtcText(monitor.revision_time()))});
  return Table(rows);
}

std::string ObservationTable(const v1::GetMonitorResponse& response) {
  if (response.observations().empty()) return "No observations.\n";
  std::vector<Row> rows = {{"ID", "Observed", "Window", "Source"}};
  for (const v1::Observation& each : response.observations()) {
    rows.push_back({absl::StrCat(each.id()), each.observed(), WindowText(each), each.place()});
  }
  return "Observations\n" + Table(rows, "  ");
}

std::string AnswerText(const v1::GetMonitorResponse& response) {
  const v1::Monitor& monitor = response.monitor();
  Topic topic{monitor.settings().question(), response.observations()};
  if (!HasCurrentBounds(monitor)) {
    const std::string none = absl::StrCat("Revision ", monitor.revision(), " has no bounds",
                                          monitor.has_failure() ? "." : " yet.");
    if (!monitor.has_update()) return none + "\n";
    return absl::StrCat(none, " Those of revision ", monitor.update_revision(),
                        " are OUTDATED: ", StandingCells(monitor)[0], "\n");
  }
  if (!IsFinal(monitor.update())) return OpenResultText(topic, monitor.update());
  for (v1::Observation& each : topic.observations) each.set_place(absl::StrCat("ID ", each.id()));
  return ResultText(topic, monitor.update());
}

std::string ChangeText(const v1::Revision& revision) {
  std::string cause = EnumWords(v1::RevisionCause_Name(revision.cause()), "REVISION_CAUSE_");
  if (!revision.has_replaced_observation()) return cause;
  const v1::Observation& before = revision.replaced_observation();
  return absl::StrCat(cause, " ", before.id(), " (was ", ObservationText(before), ")");
}

}  // namespace

bool HasCurrentBounds(const v1::Monitor& monitor) {
  return monitor.has_update() && monitor.update_revision() == monitor.revision();
}

void SortWorstFirst(v1::ListMonitorsResponse& list) {
  const auto badness = [](const v1::Monitor* monitor) {
    return std::pair(Severity(*monitor), monitor->has_update()
                                             ? monitor->update().max().upper()
                                             : std::numeric_limits<double>::infinity());
  };
  auto& monitors = *list.mutable_monitors();
  std::stable_sort(
      monitors.pointer_begin(), monitors.pointer_end(),
      [&](const auto* left, const auto* right) { return badness(left) > badness(right); });
}

Row StandingCells(const v1::Monitor& monitor) {
  const v1::Update& update = monitor.update();
  const std::string failure = "FAILED: " + monitor.failure().message();
  if (!monitor.has_update()) return {"", "", monitor.has_failure() ? failure : "no bounds yet"};
  if (HasCurrentBounds(monitor)) {
    return {BriefBounds(monitor.settings().question(), update), VerdictWord(update),
            monitor.has_failure() ? failure : Caveat(update)};
  }
  // Not in per cent, since the question may have been another.
  const std::string verdict = VerdictWord(update);
  return {"was " + BriefBounds({}, update), verdict.empty() ? "" : "was " + verdict,
          absl::StrCat("OUTDATED: of revision ", monitor.update_revision(),
                       monitor.has_failure() ? "; " + failure : "")};
}

std::string ObservationText(const v1::Observation& observation) {
  if (observation.window().empty()) return "";
  return WireText(observation.observed(), kMostObservedInBrief) + " at " + WindowText(observation);
}

std::string MonitorText(const v1::GetMonitorResponse& response) {
  return absl::StrCat(SettingsTable(response.monitor()), "\n", ObservationTable(response), "\n",
                      AnswerText(response));
}

std::string MonitorListText(const v1::ListMonitorsResponse& list) {
  if (list.monitors().empty()) {
    return "No monitors. Make one with: whenabouts monitor create NAME --model NAME --property P\n";
  }
  std::vector<Row> rows = {{"Name", "Bounds", "Verdict", "Revision", "Last observation", "Note"}};
  for (const v1::Monitor& monitor : list.monitors()) {
    const Row standing = StandingCells(monitor);
    rows.push_back({ShortName(monitor.name()), standing[0], standing[1],
                    absl::StrCat(monitor.revision()), ObservationText(monitor.last_observation()),
                    standing[2]});
  }
  return Table(rows);
}

std::string HistoryText(const v1::Monitor& monitor, const v1::ListRevisionsResponse& history) {
  std::vector<Row> rows = {
      {"Revision", "Made", "Change", "Last observation", "Bounds", "Verdict", "Note"}};
  v1::Question question = monitor.settings().question();
  for (const v1::Revision& revision : history.revisions()) {
    const v1::Update& update = revision.update();
    rows.push_back({absl::StrCat(revision.revision()), UtcText(revision.create_time()),
                    ChangeText(revision), ObservationText(revision.last_observation()),
                    BriefBounds(question, update), VerdictWord(update),
                    revision.has_update() ? Caveat(update) : "no final bounds"});
    if (revision.has_replaced_settings()) question = revision.replaced_settings().question();
  }
  return Table(rows);
}

std::string ImportText(const v1::ImportMonitorsResponse& response) {
  if (response.monitors().empty()) return "The log has no rows, so nothing was imported.\n";
  std::vector<Row> rows = {{"Monitor", "", "Added", "Skipped"}};
  for (const v1::ImportedMonitor& each : response.monitors()) {
    rows.push_back({ShortName(each.name()), each.created() ? "new" : "",
                    Grouped(each.added_observations()), Grouped(each.skipped_observations())});
  }
  return Table(rows);
}

}  // namespace whenabouts::cli
