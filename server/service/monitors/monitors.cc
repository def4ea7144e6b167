#include "server/service/monitors/monitors.h"

#include <functional>
#include <limits>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "proto/support/digest.h"
#include "proto/support/names.h"
#include "proto/support/updates.h"
#include "server/service/messages/log_messages.h"
#include "server/service/messages/paging.h"
#include "server/service/monitors/monitor_query.h"

namespace whenabouts {
namespace {

using store::Transaction;

template <typename Request>
MonitorEdit EditFor(const Request& request, const std::string& name, v1::RevisionCause cause,
                    std::function<absl::Status(MonitorDraft&)> apply) {
  return {.name = name,
          .request_id = request.request_id(),
          .request_digest = request.request_id().empty() ? "" : DigestOf(request),
          .may_create = cause == v1::REVISION_CAUSE_CREATED,
          .apply = [cause, apply = std::move(apply)](MonitorDraft& draft) {
            draft.SetCause(cause);
            return apply(draft);
          }};
}

template <typename Response>
Response WithMonitorOf(v1::AppendObservationsResponse& outcome) {
  Response response;
  response.mutable_monitor()->Swap(outcome.mutable_monitor());
  if constexpr (requires { response.revision(); }) response.set_revision(outcome.revision());
  return response;
}

}  // namespace

absl::StatusOr<v1::CreateMonitorResponse> Monitors::Create(const v1::CreateMonitorRequest& request,
                                                           const WorkContext& context) {
  WHENABOUTS_TRY(CheckMonitorId(request.monitor_id()));
  Remarks remarks;
  const auto create = [&](MonitorDraft& draft) {
    if (draft.exists()) return AlreadyExists(draft.base().name());
    // A log's format and the asset's constants may come with the settings or with the evidence.
    v1::MonitorSettings settings = request.settings();
    v1::Evidence given = request.evidence();
    if (given.has_log_format()) *settings.mutable_log_format() = given.log_format();
    if (given.has_log()) *given.mutable_log_format() = settings.log_format();
    for (const auto& [name, value] : settings.constants())
      (*given.mutable_constants())[name] = value;
    WHENABOUTS_TRY(draft.SetSettings(settings));
    WHENABOUTS_TRY(editor_.CheckRoomFor(1, context));
    const ModelReference subject{settings.model()};
    WHENABOUTS_ASSIGN(ParsedQuery parsed, ParseQuery(draft.settings()));
    WHENABOUTS_ASSIGN(parsed, runner_.Read(subject, given, std::move(parsed), context));
    WHENABOUTS_TRY(runner_.Prepare(subject, parsed, context).status());
    remarks = std::move(parsed.remarks);
    settings.mutable_constants()->insert(parsed.constants.begin(), parsed.constants.end());
    WHENABOUTS_TRY(draft.SetSettings(settings));
    for (int index = 0; const Observation& observation : parsed.query.evidence) {
      const bool has_place = given.has_log() || !given.observations(index++).place().empty();
      WHENABOUTS_TRY(draft.Add(observation, has_place, parsed.time));
    }
    return absl::OkStatus();
  };
  auto outcome = editor_.Commit(
      EditFor(request, MonitorName(request.monitor_id()), v1::REVISION_CAUSE_CREATED, create),
      context);
  if (!outcome.ok()) return remarks.WithWarnings(outcome.status());
  auto response = WithMonitorOf<v1::CreateMonitorResponse>(*outcome);
  *response.mutable_remarks() = ToProto(remarks);
  return response;
}

absl::StatusOr<v1::GetMonitorResponse> Monitors::Get(const v1::GetMonitorRequest& request,
                                                     const WorkContext& context) {
  WHENABOUTS_TRY(CheckName(kMonitorPrefix, request.name()));
  return storage_.Read(context, [&](Transaction& t) -> absl::StatusOr<v1::GetMonitorResponse> {
    v1::GetMonitorResponse response;
    WHENABOUTS_ASSIGN(*response.mutable_monitor(), store::ReadFullMonitor(t, request.name()));
    if (request.wait() && !IsAnswered(response.monitor())) return response;
    WHENABOUTS_ASSIGN(auto observations, store::ReadObservations(t, request.name()));
    for (v1::Observation& each : observations) *response.add_observations() = std::move(each);
    return response;
  });
}

absl::StatusOr<v1::ListMonitorsResponse> Monitors::List(const v1::ListMonitorsRequest& request,
                                                        const WorkContext& context) {
  WHENABOUTS_ASSIGN(const Page page, Page::Of(request.page_size(), request.page_token()));
  WHENABOUTS_ASSIGN(auto monitors, storage_.Read(context, [&](Transaction& t) {
    return store::ListMonitors(t, page.after, page.rows_to_read());
  }));
  v1::ListMonitorsResponse response;
  response.set_next_page_token(
      page.Fill(monitors, *response.mutable_monitors(), std::mem_fn(&v1::Monitor::name)));
  return response;
}

absl::StatusOr<v1::UpdateMonitorResponse> Monitors::Update(const v1::UpdateMonitorRequest& request,
                                                           const WorkContext& context) {
  const auto update = [&](MonitorDraft& draft) {
    if (request.has_expected_settings() &&
        DigestOf(request.expected_settings()) != DigestOf(draft.settings())) {
      return WithReason("MONITOR_MISMATCH", absl::FailedPreconditionError(
                                                "someone else has changed the monitor's settings "
                                                "in the meantime; look at them, and try again"));
    }
    return draft.SetSettings(request.settings());
  };
  // A client that reads again before it retries expects what its first try has set.
  v1::UpdateMonitorRequest change = request;
  change.clear_expected_settings();
  WHENABOUTS_ASSIGN(auto outcome, editor_.Commit(EditFor(change, request.name(),
                                                         v1::REVISION_CAUSE_SETTINGS, update),
                                                 context));
  return WithMonitorOf<v1::UpdateMonitorResponse>(outcome);
}

absl::StatusOr<v1::DeleteMonitorResponse> Monitors::Delete(const v1::DeleteMonitorRequest& request,
                                                           const WorkContext& context) {
  WHENABOUTS_TRY(CheckName(kMonitorPrefix, request.name()));
  WHENABOUTS_TRY(storage_.Write(
      context, [&](Transaction& t) { return store::DeleteMonitor(t, request.name()); }));
  options_.log({.message = "monitor deleted", .fields = {{"monitor", IdOf(request.name())}}});
  return v1::DeleteMonitorResponse();
}

absl::StatusOr<v1::AppendObservationsResponse> Monitors::Append(
    const v1::AppendObservationsRequest& request, const WorkContext& context) {
  if (request.observations().empty()) return InvalidRequest("there are no observations to append");
  WHENABOUTS_TRY(CheckObservationCount(request.observations().size(), options_.max_observations));
  const auto append = [&](MonitorDraft& draft) {
    WHENABOUTS_ASSIGN(const TimeOptions time, draft.Time());
    for (int number = 0; const v1::Observation& given : request.observations()) {
      const std::string place = request.observations_size() == 1
                                    ? "the new observation"
                                    : absl::StrCat("new observation ", ++number);
      WHENABOUTS_ASSIGN(const Observation observation, ObservationOf(given, place, time));
      WHENABOUTS_TRY(draft.Add(observation, !given.place().empty(), time));
    }
    return absl::OkStatus();
  };
  return editor_.Commit(EditFor(request, request.name(), v1::REVISION_CAUSE_APPENDED, append),
                        context);
}

absl::StatusOr<v1::UpdateObservationResponse> Monitors::Correct(
    const v1::UpdateObservationRequest& request, const WorkContext& context) {
  const auto correct = [&](MonitorDraft& draft) { return draft.Correct(request); };
  WHENABOUTS_ASSIGN(auto outcome, editor_.Commit(EditFor(request, request.name(),
                                                         v1::REVISION_CAUSE_CORRECTED, correct),
                                                 context));
  auto response = WithMonitorOf<v1::UpdateObservationResponse>(outcome);
  *response.mutable_observation() = outcome.observations().at(0);
  return response;
}

absl::StatusOr<v1::DeleteObservationResponse> Monitors::Remove(
    const v1::DeleteObservationRequest& request, const WorkContext& context) {
  const auto remove = [&](MonitorDraft& draft) { return draft.Remove(request.observation_id()); };
  WHENABOUTS_ASSIGN(auto outcome, editor_.Commit(EditFor(request, request.name(),
                                                         v1::REVISION_CAUSE_REMOVED, remove),
                                                 context));
  return WithMonitorOf<v1::DeleteObservationResponse>(outcome);
}

absl::StatusOr<v1::ListRevisionsResponse> Monitors::History(const v1::ListRevisionsRequest& request,
                                                            const WorkContext& context) {
  WHENABOUTS_TRY(CheckName(kMonitorPrefix, request.name()));
  WHENABOUTS_ASSIGN(const Page page, Page::Of(request.page_size(), request.page_token()));
  std::int64_t below = std::numeric_limits<std::int64_t>::max();
  if (!page.after.empty() && !absl::SimpleAtoi(page.after, &below)) return Page::BadToken();
  const auto read = [&](Transaction& t) -> absl::StatusOr<std::vector<v1::Revision>> {
    WHENABOUTS_TRY(store::FindMonitor(t, request.name()).status());
    return store::ListRevisions(t, request.name(), below, page.rows_to_read());
  };
  WHENABOUTS_ASSIGN(auto revisions, storage_.Read(context, read));
  v1::ListRevisionsResponse response;
  response.set_next_page_token(
      page.Fill(revisions, *response.mutable_revisions(),
                [](const v1::Revision& last) { return absl::StrCat(last.revision()); }));
  return response;
}

}  // namespace whenabouts
