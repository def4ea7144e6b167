#include "server/service/monitor_import.h"

#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/evidence/read_log.h"
#include "core/text/utf8.h"
#include "server/api/names.h"
#include "server/service/digest.h"
#include "server/service/monitor_inquiry.h"

namespace whenabouts {
namespace {

// Names rows by what they say. Equal rows, such as two readings at one instant, are counted apart.
// The names are stored, so they must stay as they are.
class RowNames {
 public:
  std::string Next(const Observation& observation) {
    std::string text;
    for (const auto& [from, to] : observation.window)
      absl::StrAppendFormat(&text, "%a %a ", from, to);
    absl::StrAppend(&text, "\n", observation.observed);
    return DigestOf(absl::StrCat(++counts_[text], " ", text));
  }

 private:
  std::map<std::string, int> counts_;
};

absl::Status CheckFits(const MonitorDraft& draft, const v1::MonitorSettings& settings,
                       const TimeOptions& time) {
  WHENABOUTS_ASSIGN(const TimeOptions own, draft.Time());
  const char* other = nullptr;
  if (!IsSameClock(own, time)) other = "calendar";
  if (draft.settings().question().property() != settings.question().property()) other = "property";
  if (draft.settings().model() != settings.model()) other = "model";
  if (other == nullptr) return absl::OkStatus();
  return WithReason("MONITOR_MISMATCH",
                    absl::FailedPreconditionError(absl::StrCat(
                        "the monitor ", Quoted(IdOf(draft.base().name())), " exists with another ",
                        other, "; import with the same one, or under a prefix")));
}

absl::Status AddNewRows(const Evidence& rows, MonitorDraft& draft, v1::ImportedMonitor& tally) {
  WHENABOUTS_ASSIGN(const TimeOptions time, draft.Time());
  std::set<std::string> present;
  for (RowNames names; const v1::Observation& stored : draft.observations()) {
    WHENABOUTS_ASSIGN(const Observation observation, ObservationOf(stored, "", time));
    present.insert(names.Next(observation));
  }
  std::uint32_t added = 0;
  for (RowNames names; const Observation& row : rows) {
    const std::string name = names.Next(row);
    if (draft.WasImported(name)) continue;
    draft.MarkImported(name);
    if (present.contains(name)) continue;
    WHENABOUTS_TRY(draft.Add(row, /*keep_place=*/true, time));
    ++added;
  }
  tally.set_added_observations(added);
  tally.set_skipped_observations(rows.size() - added);
  if (added > 0 || !draft.exists()) draft.SetCause(v1::REVISION_CAUSE_IMPORTED);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<AssetLog>> ReadFleet(const v1::ImportMonitorsRequest& request,
                                                const TimeOptions& time) {
  if (!request.has_log()) return InvalidRequest("the request needs a log");
  const std::string name = request.log().name().empty() ? "log" : request.log().name();
  auto fleet = ReadFleetLog(name, request.log().contents(), {time});
  if (!fleet.ok()) return Blame(Input::kEvidence, fleet.status());
  for (const AssetLog& log : *fleet) {
    if (log.asset.empty()) {
      return BlameAt(
          Input::kEvidence, name,
          absl::InvalidArgumentError("it needs an 'asset' column, which names each row's monitor"));
    }
    if (const absl::Status bad = CheckMonitorId(request.prefix() + log.asset); !bad.ok()) {
      return BlameAt(Input::kEvidence, log.evidence.empty() ? name : log.evidence[0].place, bad);
    }
  }
  return fleet;
}

}  // namespace

absl::StatusOr<v1::ImportMonitorsResponse> MonitorImporter::Import(
    const v1::ImportMonitorsRequest& request, const WorkContext& context) {
  WHENABOUTS_ASSIGN(const Inquiry inquiry, InquiryOf(request.settings()));
  WHENABOUTS_ASSIGN(const auto fleet, ReadFleet(request, inquiry.time));
  v1::ImportMonitorsResponse response;
  std::vector<MonitorEdit> edits;
  std::size_t new_monitors = 0;
  for (const AssetLog& log : fleet) {
    v1::ImportedMonitor& tally = *response.add_monitors();
    tally.set_name(MonitorName(request.prefix() + log.asset));
    const auto apply = [&request, &inquiry, &log, &tally](MonitorDraft& draft) {
      tally.set_created(!draft.exists());
      WHENABOUTS_TRY(draft.exists() ? CheckFits(draft, request.settings(), inquiry.time)
                                    : draft.SetSettings(request.settings()));
      return AddNewRows(log.evidence, draft, tally);
    };
    edits.push_back(
        {.name = tally.name(), .may_create = true, .needs_imported_rows = true, .apply = apply});
    // All before any, so that a bad row changes nothing.
    WHENABOUTS_TRY(editor_.Rehearse(edits.back(), context));
    if (tally.created()) ++new_monitors;
  }
  WHENABOUTS_TRY(editor_.CheckRoomFor(new_monitors, context));
  for (const MonitorEdit& edit : edits) WHENABOUTS_TRY(editor_.Commit(edit, context).status());
  return response;
}

}  // namespace whenabouts
