#include "client/cli/output/text/monitor_text.h"

#include <algorithm>
#include <limits>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/cli/output/short_names.h"
#include "client/cli/output/text/brief_text.h"
#include "client/cli/output/text/due_text.h"
#include "client/cli/output/text/fit_text.h"
#include "client/cli/output/text/log_text.h"
#include "client/cli/output/text/result_text.h"
#include "proto/support/due.h"
#include "proto/support/updates.h"

namespace whenabouts::cli {
namespace {

constexpr std::size_t kMostObservedInBrief = 32;

// Its present enclosure is not settled, and does not rule it out.
bool IsPerhapsOverdue(const v1::Monitor& monitor, absl::Time now) {
  return HasCurrentBounds(monitor) && EarliestOf(monitor.update().due().some()) <= now;
}

int Severity(const v1::Monitor& monitor, absl::Time now) {
  if (monitor.has_failure()) return 5;
  if (monitor.update().verdict() == v1::VERDICT_ABOVE) return 4;
  if (IsOverdue(monitor, now)) return 3;
  switch (monitor.update().verdict()) {
    case v1::VERDICT_DEPENDS_ON_TIMING:
      return 2;
    case v1::VERDICT_UNSETTLED:
      return 1;
    default:
      return HasCurrentBounds(monitor) && !IsPerhapsOverdue(monitor, now) ? 0 : 1;
  }
}

std::string SettingsTable(const v1::Monitor& monitor) {
  const v1::MonitorSettings& settings = monitor.settings();
  std::vector<Row> rows = {{"Monitor", ShortName(monitor.name())},
                           {"Model", ShortName(settings.model())}};
  AppendQuestionRows(settings.question(), rows);
  if (!settings.constants().empty())
    rows.push_back({"Constants", ConstantsText(settings.constants())});
  if (settings.has_log_format()) rows.push_back({"Log format", FormatText(settings.log_format())});
  if (const double period = settings.follow_period_seconds(); period > 0) {
    rows.push_back(
        {"Follows", "the present, every " + absl::FormatDuration(absl::Seconds(period))});
  }
  rows.push_back(
      {"Revision", absl::StrCat(monitor.revision(), ", of ", UtcText(monitor.revision_time()))});
  if (IsOverdue(monitor, absl::Now()))
    rows.push_back({"OVERDUE", "since " + UtcText(monitor.overdue_time())});
  return Table(rows);
}

std::string ObservationTable(const v1::GetMonitorResponse& response) {
  if (response.observations().empty()) return "No observations.\n";
  std::vector<Row> rows = {{"ID", "Observed", "Action", "Window", "Source"}};
  for (const v1::Observation& each : response.observations()) {
    rows.push_back(
        {absl::StrCat(each.id()), each.observed(), each.action(), WindowText(each), each.place()});
  }
  DropColumnIfEmpty("Action", rows);
  return "Observations\n" + Table(rows, "  ");
}

std::string AnswerText(const v1::GetMonitorResponse& response) {
  const v1::Monitor& monitor = response.monitor();
  AskedQuestion asked{monitor.settings().question(), response.observations()};
  if (!HasCurrentBounds(monitor)) {
    const std::string none = absl::StrCat("Revision ", monitor.revision(), " has no bounds",
                                          monitor.has_failure() ? "." : " yet.");
    if (!monitor.has_update()) return none + "\n";
    return absl::StrCat(none, " Those of revision ", monitor.update_revision(),
                        " are OUTDATED: ", StandingOf(monitor).bounds, "\n");
  }
  if (!IsFinal(monitor.update())) return OpenResultText(asked, monitor.update());
  for (v1::Observation& each : asked.observations) each.set_place(absl::StrCat("ID ", each.id()));
  return ResultText(asked, monitor.update());
}

std::string ChangeText(const v1::Revision& revision) {
  std::string cause = EnumWords(v1::RevisionCause_Name(revision.cause()), "REVISION_CAUSE_");
  if (!revision.has_replaced_observation()) return cause;
  const v1::Observation& before = revision.replaced_observation();
  return absl::StrCat(cause, " ", before.id(), " (was ", ObservationText(before), ")");
}

Standing StandingOfBounds(const v1::Monitor& monitor) {
  const v1::Update& update = monitor.update();
  const v1::Question& question = monitor.settings().question();
  const std::string failure = "FAILED: " + monitor.failure().message();
  if (!monitor.has_update()) return {.note = monitor.has_failure() ? failure : "no bounds yet"};
  if (HasCurrentBounds(monitor)) {
    return {BriefBounds(question, update), VerdictWord(update), InspectByCell(question, update),
            monitor.has_failure() ? failure : Caveat(update)};
  }
  // Not in per cent, since the question may have been another.
  const std::string verdict = VerdictWord(update);
  return {"was " + BriefBounds({}, update), verdict.empty() ? "" : "was " + verdict, "",
          absl::StrCat("OUTDATED: of revision ", monitor.update_revision(),
                       monitor.has_failure() ? "; " + failure : "")};
}

}  // namespace

bool HasCurrentBounds(const v1::Monitor& monitor) {
  return monitor.has_update() && monitor.update_revision() == monitor.revision();
}

void SortWorstFirst(v1::ListMonitorsResponse& list) {
  const auto badness = [now = absl::Now()](const v1::Monitor* monitor) {
    return std::tuple(Severity(*monitor, now),
                      IsOverdue(*monitor, now) ? now - FromTimestamp(monitor->overdue_time())
                                               : absl::ZeroDuration(),
                      monitor->has_update() ? monitor->update().max().upper()
                                            : std::numeric_limits<double>::infinity());
  };
  auto& monitors = *list.mutable_monitors();
  std::stable_sort(
      monitors.pointer_begin(), monitors.pointer_end(),
      [&](const auto* left, const auto* right) { return badness(left) > badness(right); });
}

Standing StandingOf(const v1::Monitor& monitor) {
  const absl::Time now = absl::Now();
  const v1::Update& update = monitor.update();
  Standing standing = StandingOfBounds(monitor);
  const bool current = HasCurrentBounds(monitor);
  const bool below = current && update.verdict() == v1::VERDICT_BELOW;
  const auto add_note = [&standing](const char* note) {
    absl::StrAppend(&standing.note, standing.note.empty() ? "" : "; ", note);
  };
  if (IsOverdue(monitor, now)) {
    standing.verdict = current ? OverdueVerdict(update) : "OVERDUE";
    if (below && !update.has_at()) add_note("the bounds are as of the last observation");
  } else if (below && IsPerhapsOverdue(monitor, now)) {
    standing.verdict = "PERHAPS OVERDUE";
  } else if (below && !update.has_due() && monitor.settings().question().has_calendar()) {
    add_note("no due date");
  }
  return standing;
}

std::string ObservationText(const v1::Observation& observation) {
  if (observation.window().empty()) return "";
  return SeenAndDone(observation, kMostObservedInBrief) + " at " + WindowText(observation);
}

std::string MonitorText(const v1::GetMonitorResponse& response) {
  return absl::StrCat(SettingsTable(response.monitor()), "\n", ObservationTable(response), "\n",
                      AnswerText(response));
}

std::string MonitorListText(const v1::ListMonitorsResponse& list) {
  if (list.monitors().empty()) {
    return "No monitors. Make one with: whenabouts monitor create NAME --model NAME --property P\n";
  }
  std::vector<Row> rows = {{"Name", "Bounds", "Verdict", "Inspect by", "Estimated 95% range",
                            "Revision", "Last observation", "Note"}};
  for (const v1::Monitor& monitor : list.monitors()) {
    const Standing standing = StandingOf(monitor);
    const std::string range = HasCurrentBounds(monitor)
                                  ? BriefRange(monitor.update().estimated_range(),
                                               AskedQuestion{monitor.settings().question()}.scale())
                                  : "";
    rows.push_back({ShortName(monitor.name()), standing.bounds, standing.verdict, standing.due,
                    range, absl::StrCat(monitor.revision()),
                    ObservationText(monitor.last_observation()), standing.note});
  }
  DropColumnIfEmpty("Inspect by", rows);
  DropColumnIfEmpty("Estimated 95% range", rows);
  return Table(rows);
}

std::string HistoryText(const v1::Monitor& monitor, const v1::ListRevisionsResponse& history) {
  std::vector<Row> rows = {{"Revision", "Made", "Change", "Last observation", "Bounds", "Verdict",
                            "Inspect by", "Note"}};
  v1::Question question = monitor.settings().question();
  for (const v1::Revision& revision : history.revisions()) {
    const v1::Update& update = revision.update();
    rows.push_back({absl::StrCat(revision.revision()), UtcText(revision.create_time()),
                    ChangeText(revision), ObservationText(revision.last_observation()),
                    BriefBounds(question, update), VerdictWord(update),
                    InspectByCell(question, update),
                    revision.has_update() ? Caveat(update) : "no final bounds"});
    if (revision.has_replaced_settings()) question = revision.replaced_settings().question();
  }
  DropColumnIfEmpty("Inspect by", rows);
  return Table(rows);
}

std::string ImportText(const v1::ImportMonitorsResponse& response) {
  if (response.monitors().empty()) return "The log has no rows, so nothing was imported.\n";
  std::vector<Row> rows = {{"Monitor", "", "Added", "Skipped"}};
  std::string failures;
  for (const v1::ImportedMonitor& each : response.monitors()) {
    if (each.has_failure()) {
      failures += FailureText(ShortName(each.name()), each.failure());
      continue;
    }
    rows.push_back({ShortName(each.name()), each.created() ? "new" : "",
                    Grouped(each.added_observations()), Grouped(each.skipped_observations())});
  }
  return absl::StrCat(rows.size() > 1 ? Table(rows) : "",
                      rows.size() > 1 && !failures.empty() ? "\n" : "",
                      failures.empty() ? "" : "Not imported\n", failures);
}

}  // namespace whenabouts::cli
