#include "server/service/monitors/monitor_editor.h"

#include <chrono>
#include <optional>
#include <random>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "proto/support/names.h"

namespace whenabouts {
namespace {

using store::Transaction;

constexpr int kMaxAttempts = 20;
constexpr std::chrono::milliseconds kStopPollPeriod{50};

struct Snapshot {
  store::StoredMonitor stored;
  std::optional<store::Receipt> receipt;
  std::vector<v1::Observation> observations;
  std::set<std::string> imported_rows;
};

absl::StatusOr<Snapshot> ReadSnapshot(Transaction& transaction, const MonitorEdit& edit) {
  Snapshot snapshot;
  auto stored = store::FindMonitor(transaction, edit.name);
  if (absl::IsNotFound(stored.status()) && edit.may_create) {
    snapshot.stored.monitor.set_name(edit.name);
    return snapshot;
  }
  WHENABOUTS_ASSIGN(snapshot.stored, std::move(stored));
  if (!edit.request_id.empty()) {
    WHENABOUTS_ASSIGN(snapshot.receipt,
                      store::FindReceipt(transaction, edit.name, edit.request_id));
    if (snapshot.receipt) return snapshot;
  }
  WHENABOUTS_ASSIGN(snapshot.observations, store::ReadObservations(transaction, edit.name));
  if (edit.needs_imported_rows) {
    WHENABOUTS_ASSIGN(snapshot.imported_rows, store::ReadImportedRows(transaction, edit.name));
  }
  return snapshot;
}

// What is left of possible evidence is possible, unless what goes has moved the state or the start.
bool LeavesRestPossible(const v1::Observation& removed, const Query& query) {
  return removed.action().empty() && !query.start_at_first &&
         !absl::StrContains(absl::AsciiStrToLower(removed.observed()), "becomes");
}

// By chance, so that two servers do not clash again and again.
void BackOff(int attempt) {
  std::random_device chance;
  std::this_thread::sleep_for(std::chrono::microseconds(chance() % (2000U * attempt)));
}

}  // namespace

absl::StatusOr<v1::AppendObservationsResponse> MonitorEditor::Commit(const MonitorEdit& edit,
                                                                     const WorkContext& context) {
  WHENABOUTS_TRY(CheckName(kMonitorPrefix, edit.name));
  WHENABOUTS_TRY(CheckRequestId(edit.request_id));
  WHENABOUTS_TRY(TakeTurn(edit.name, context));
  const absl::Cleanup end_turn = [&] {
    const MutexLock lock(mutex_);
    being_edited_.erase(edit.name);
    turn_ended_.NotifyAll();
  };
  for (int attempt = 1;; ++attempt) {
    auto response = Attempt(edit, /*commit=*/true, context);
    if (!absl::IsAborted(response.status()) || attempt == kMaxAttempts) return response;
    context.WhileBlocked([attempt] { BackOff(attempt); });
  }
}

absl::Status MonitorEditor::DryRun(const MonitorEdit& edit, const WorkContext& context) {
  return Attempt(edit, /*commit=*/false, context).status();
}

absl::Status MonitorEditor::CheckRoomFor(std::size_t count, const WorkContext& context) const {
  if (count == 0) return absl::OkStatus();
  WHENABOUTS_ASSIGN(const std::size_t present, storage_.Read(context, &store::CountMonitors));
  if (present + count <= options_.max_monitors) return absl::OkStatus();
  return LimitExceeded(absl::StrCat("there would be ", present + count,
                                    " monitors, but the limit is ", options_.max_monitors));
}

absl::StatusOr<v1::AppendObservationsResponse> MonitorEditor::Attempt(const MonitorEdit& edit,
                                                                      bool commit,
                                                                      const WorkContext& context) {
  WHENABOUTS_ASSIGN(Snapshot snapshot,
                    storage_.Read(context, [&](Transaction& t) { return ReadSnapshot(t, edit); }));
  v1::AppendObservationsResponse response;
  if (snapshot.receipt) {
    if (snapshot.receipt->digest != edit.request_digest) return RequestIdReused(edit.request_id);
    response = std::move(snapshot.receipt->outcome);
    *response.mutable_monitor() = std::move(snapshot.stored.monitor);
    return response;
  }
  MonitorDraft draft(std::move(snapshot.stored), std::move(snapshot.observations),
                     std::move(snapshot.imported_rows));
  WHENABOUTS_TRY(edit.apply(draft));
  if (draft.has_cause()) WHENABOUTS_TRY(Check(draft, context));
  WHENABOUTS_TRY(context.Check());
  store::MonitorChange& change = draft.change();
  if (!commit || (!draft.has_cause() && change.imported_rows.empty())) return response;
  if (!draft.has_cause()) {
    WHENABOUTS_TRY(
        storage_.Write(context, [&](Transaction& t) { return store::MarkImported(t, change); }));
    return response;
  }
  change.request_id = edit.request_id;
  change.request_digest = edit.request_digest;
  WHENABOUTS_ASSIGN(*response.mutable_monitor(), storage_.Write(context, [&](Transaction& t) {
    return store::CommitChange(t, change);
  }));
  response.set_revision(response.monitor().revision());
  for (v1::Observation& written : change.written) *response.add_observations() = std::move(written);
  return response;
}

absl::Status MonitorEditor::Check(MonitorDraft& draft, const WorkContext& context) {
  WHENABOUTS_ASSIGN(const ParsedQuery parsed, draft.Finish(options_.max_observations));
  WHENABOUTS_ASSIGN(const BuiltModel model,
                    catalog_.Load(draft.settings().model(), parsed.constants, context));
  WHENABOUTS_TRY(model.CheckUnit(parsed.time));
  draft.change().model_digest = model.digest;
  if (draft.change().removed &&
      LeavesRestPossible(draft.change().entry.replaced_observation(), parsed.query)) {
    return absl::OkStatus();
  }
  return Blame(Input::kQuestion, model.analyzer->Check(parsed.query, context));
}

absl::Status MonitorEditor::TakeTurn(const std::string& name, const WorkContext& context) {
  const auto take = [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return being_edited_.insert(name).second;
  };
  bool taken = false;
  {
    const MutexLock lock(mutex_);
    taken = take();
  }
  while (!taken) {
    WHENABOUTS_TRY(context.Check());
    context.WhileBlocked([&] {
      const MutexLock waiting(mutex_);
      taken = turn_ended_.WaitFor(mutex_, kStopPollPeriod, take);
    });
  }
  return absl::OkStatus();
}

}  // namespace whenabouts
