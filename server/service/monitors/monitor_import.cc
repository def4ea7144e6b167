#include "server/service/monitors/monitor_import.h"

#include <deque>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/text/utf8.h"
#include "proto/support/updates.h"
#include "server/service/messages/log_messages.h"
#include "server/service/monitors/asset_import.h"
#include "server/service/monitors/monitor_query.h"
#include "server/service/monitors/remembered_format.h"

namespace whenabouts {
namespace {

// Whether the next asset could fare better.
bool IsAssetsOwn(const absl::Status& status) {
  const std::string reason = ReasonOf(status);
  return absl::IsInvalidArgument(status) || absl::IsUnimplemented(status) ||
         reason == "IMPOSSIBLE_EVIDENCE" || reason == "MONITOR_MISMATCH" ||
         reason == "LIMIT_EXCEEDED" || reason == "CONFLICT";
}

// The reasons to refuse a whole import, as one error.
class Refusals {
 public:
  // For a failure that is not among the problems of the rows.
  void Add(const absl::Status& failure) {
    if (first_.ok()) first_ = failure;
    if (messages_.size() < Remarks::kMaxProblems) messages_.emplace(failure.message());
  }

  absl::Status With(const Remarks& remarks) const {
    if (remarks.problem_count() > 0 || first_.ok()) return RefusalOf(remarks);
    std::string message(first_.message());
    for (const std::string& other : messages_) {
      if (other != first_.message()) absl::StrAppend(&message, "\n", other);
    }
    return remarks.WithWarnings(WithReason(ReasonOf(first_), {first_.code(), message}));
  }

 private:
  absl::Status first_;
  std::set<std::string> messages_;
};

void WarnOfIgnoredSettings(const std::deque<AssetImport>& assets, Remarks& remarks) {
  std::set<std::string> settings;
  std::vector<std::string> monitors;
  for (const AssetImport& asset : assets) {
    if (asset.ignored_settings.empty()) continue;
    settings.insert(asset.ignored_settings.begin(), asset.ignored_settings.end());
    monitors.push_back(IdOf(asset.tally.name()));
  }
  if (monitors.empty()) return;
  constexpr std::size_t kListedMonitors = 3;
  remarks.Add({topics::kIgnoredSetting, "",
               absl::StrCat("monitors that exist keep their settings, so the given ",
                            absl::StrJoin(settings, ", "), settings.size() == 1 ? " is" : " are",
                            " ignored for ", ListQuoted(monitors, kListedMonitors),
                            "; change them with 'whenabouts monitor update'")});
}

}  // namespace

absl::StatusOr<v1::ImportMonitorsResponse> MonitorImporter::Import(
    const v1::ImportMonitorsRequest& request, const WorkContext& context) {
  v1::ImportMonitorsResponse response;
  WHENABOUTS_TRY(Run(request, context, [&response](const v1::StreamImportResponse& part) {
    response.mutable_monitors()->MergeFrom(part.monitors());
    response.mutable_remarks()->MergeFrom(part.remarks());
  }));
  return response;
}

absl::Status MonitorImporter::Run(const v1::ImportMonitorsRequest& request,
                                  const WorkContext& context, const Sender& send) {
  v1::MonitorSettings settings = request.settings();
  settings.clear_log_format();
  WHENABOUTS_TRY(CheckKnown(request));
  WHENABOUTS_ASSIGN(const ParsedQuery question, ParseQuery(settings));
  if (!request.has_log()) return InvalidRequest("the request needs a log");
  WHENABOUTS_ASSIGN(ImportReading reading,
                    ReadForImport(request, question.time, runner_, storage_, context));
  if (reading.format.ByteSizeLong() > 0) *settings.mutable_log_format() = reading.format;
  Remarks& remarks = reading.log.remarks;
  std::vector<AssetReading>& rows = reading.log.assets;
  const std::string name = request.log().name().empty() ? "log" : request.log().name();
  if (rows.size() == 1 && rows[0].name.empty() && rows[0].remarks.problem_count() == 0) {
    return remarks.WithWarnings(BlameAt(
        Input::kEvidence, name,
        absl::InvalidArgumentError("it needs an 'asset' column, which names each row's monitor; "
                                   "choose one with --column asset=HEADING")));
  }
  const ModelReference subject{settings.model()};
  WHENABOUTS_TRY(runner_.CheckForAll(subject, question, reading.log, context));

  v1::StreamImportResponse progress;
  progress.set_asset_count(rows.size());
  std::deque<AssetImport> assets;
  const auto edit_of = [&settings](AssetImport& asset) {
    return MonitorEdit{.name = asset.tally.name(),
                       .may_create = true,
                       .needs_imported_rows = true,
                       .apply = [&](MonitorDraft& draft) { return asset.Apply(settings, draft); }};
  };
  const auto check = [&](const std::string& id, AssetImport& asset) {
    WHENABOUTS_TRY(runner_.Prepare(subject, asset.parsed, context).status());
    if (const absl::Status bad = CheckMonitorId(id); !bad.ok()) {
      const Evidence& evidence = asset.parsed.query.evidence;
      return BlameAt(Input::kEvidence, evidence.empty() ? name : evidence[0].place, bad);
    }
    return editor_.DryRun(edit_of(asset), context);
  };
  const auto fail = [](AssetImport& asset, const absl::Status& status) {
    const std::string monitor = asset.tally.name();
    asset.tally.Clear();
    asset.tally.set_name(monitor);
    *asset.tally.mutable_failure() = FailureOf(status);
  };

  // All before any, so that a bad row changes nothing.
  Refusals refusals;
  std::size_t new_monitors = 0;
  for (AssetReading& each : rows) {
    const std::string id = request.prefix() + each.name;
    AssetImport& asset = assets.emplace_back(AssetImport{QueryAbout(std::move(each), question)});
    asset.tally.set_name(MonitorName(id));
    if (const absl::Status status = check(id, asset); !status.ok()) {
      if (!IsAssetsOwn(status)) return status;
      fail(asset, status);
      if (asset.parsed.remarks.problem_count() == 0) refusals.Add(status);
    }
    if (!asset.tally.has_failure()) remarks.Merge(asset.remarks);
    if (asset.tally.created()) ++new_monitors;
    remarks.Merge(std::exchange(asset.parsed.remarks, {}));
    progress.set_checked_count(assets.size());
    send(progress);
  }
  if (!request.keep_going()) WHENABOUTS_TRY(refusals.With(remarks));
  WHENABOUTS_TRY(editor_.CheckRoomFor(new_monitors, context));
  WarnOfIgnoredSettings(assets, remarks);
  *progress.mutable_remarks() = ToProto(remarks.WithoutProblems());
  send(progress);
  progress.clear_remarks();

  for (AssetImport& asset : assets) {
    const absl::Status status = asset.tally.has_failure()
                                    ? absl::OkStatus()
                                    : editor_.Commit(edit_of(asset), context).status();
    if (!status.ok() && !(request.keep_going() && IsAssetsOwn(status))) return status;
    if (!status.ok()) fail(asset, status);
    v1::StreamImportResponse stored = progress;
    *stored.add_monitors() = asset.tally;
    send(std::move(stored));
  }
  return absl::OkStatus();
}

}  // namespace whenabouts
