#include "server/service/work/leased_run.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "core/base/memory.h"
#include "proto/support/updates.h"
#include "server/service/common/workers.h"

namespace whenabouts {
namespace {

using store::Transaction;
using Stage = store::Outcome::Stage;

// Work that keeps killing its server must not go round the cluster for ever.
constexpr std::int64_t kMaxAttempts = 10;
constexpr absl::Duration kSavePeriod = absl::Seconds(1);
constexpr std::chrono::milliseconds kSaveRetryPause{250};

bool IsStoreOutage(const absl::Status& status) {
  const std::string reason = ReasonOf(status);
  return reason == "STORE_UNAVAILABLE" || reason == "STORE_FULL" || reason == "CONFLICT";
}

LogEvent EndEvent(const LeasedWork& work, const store::Outcome& outcome,
                  const absl::StatusOr<bool>& held) {
  const absl::Status& error = held.ok() ? outcome.error : held.status();
  const char* verb = outcome.stage == Stage::kEnded ? "ended" : "stopped";
  if (!error.ok()) verb = held.ok() ? "failed" : "could not be saved";
  LogEvent event = work.Event(verb);
  if (outcome.update && IsFinal(*outcome.update)) {
    const std::string& reason = v1::StopReason_Name(outcome.update->stop_reason());
    event.fields.emplace_back("stop_reason", absl::StripPrefix(reason, "STOP_REASON_"));
    event.fields.emplace_back("seconds",
                              absl::StrFormat("%.3f", outcome.update->elapsed_seconds()));
  }
  if (error.ok()) return event;
  event.level = absl::IsInternal(error) ? LogEvent::Level::kError : LogEvent::Level::kWarning;
  event.fields.emplace_back("error", error.message());
  return event;
}

}  // namespace

LeasedRun::LeasedRun(store::Lease lease, const ServiceOptions& options, const Storage& storage,
                     const QueryRunner& runner, Mirror& mirror)
    : lease_(std::move(lease)),
      options_(options),
      storage_(storage),
      runner_(runner),
      work_(LeasedWork::For(lease_, options, storage, runner, mirror)) {}

bool LeasedRun::Run(const WorkContext& context, const std::stop_token& shutdown) {
  MemoryAccount* const account = MemoryAccount::Current();
  // The limits are for the analysis. Work that is past them must still be able to say so.
  const MemoryAccount::Scope unlimited(nullptr);
  const auto loaded = CatchExceptions([&] { return work_->Load(context); });
  if (!loaded.ok()) {
    // A lease that still holds runs out, and the work is leased again.
    if (!absl::IsNotFound(loaded.status())) options_.log(EndEvent(*work_, {}, loaded.status()));
    return false;
  }
  options_.log(work_->Event(lease_.attempts > 1 ? "taken over" : "started"));
  const store::Outcome outcome = [&] {
    const MemoryAccount::Scope charge(account);
    return Refine(*loaded, context);
  }();
  const absl::StatusOr<bool> held = SaveLast(outcome, context, shutdown);
  options_.log(EndEvent(*work_, outcome, held));
  return held.value_or(false) && outcome.stage == Stage::kEnded;
}

store::Outcome LeasedRun::Refine(const LeasedWork::Loaded& loaded, const WorkContext& context) {
  const absl::Status status = CatchOutOfMemory([&] {
    if (lease_.attempts > kMaxAttempts) {
      return WithReason(store::kAbandoned, absl::AbortedError(absl::StrCat(
                                               "its server died or lost the store ", kMaxAttempts,
                                               " times while working on it")));
    }
    WHENABOUTS_TRY(loaded.parsed.status());
    fields_ = UpdateFields::Of(*loaded.parsed);
    earlier_ = loaded.earlier;
    WHENABOUTS_ASSIGN(const BuiltModel model, work_->BuildModel(*loaded.parsed, context));
    return runner_.Run(model, *loaded.parsed, start_, context,
                       [this](std::shared_ptr<const TimedUpdate> timed) {
                         const MutexLock lock(mutex_);
                         newest_.swap(timed);
                       });
  });
  const MemoryAccount::Scope unlimited(nullptr);
  const std::shared_ptr<const TimedUpdate> last = Newest();
  const bool stopped = status.ok() ? last->update.stop_reason == StopReason::kCancelled
                                   : absl::IsCancelled(status) || IsStoreOutage(status);
  store::Outcome outcome{stopped ? Stage::kGivenBack : Stage::kEnded};
  if (!stopped) outcome.error = status;
  if (last != nullptr) outcome.update = UpdateOf(*last, fields_, /*final=*/!stopped);
  return outcome;
}

absl::StatusOr<bool> LeasedRun::SaveLast(const store::Outcome& outcome, const WorkContext& context,
                                         const std::stop_token& shutdown) const {
  while (true) {
    absl::StatusOr<bool> held =
        storage_.Write(context, [&](Transaction& t) { return work_->Save(t, outcome); });
    if (!IsStoreOutage(held.status()) || shutdown.stop_requested()) return held;
    context.WhileBlocked([] { std::this_thread::sleep_for(kSaveRetryPause); });
  }
}

void LeasedRun::Show() {
  std::shared_ptr<const TimedUpdate> newest = Newest();
  if (newest == shown_ || newest->update.stop_reason != StopReason::kRunning) return;
  UpdateFields fields = fields_;
  // Dating long witnesses would hold up the thread that serves all watchers.
  fields.witnesses = !work_->IsShownInBrief();
  if (work_->Show(UpdateOf(*newest, fields, /*final=*/false))) shown_ = std::move(newest);
}

void LeasedRun::SaveAndRenewLease() {
  const absl::Duration period = std::min(kSavePeriod, options_.lease_term / 3);
  const bool due = absl::FromChrono(Clock::now() - renewed_) >= period;
  if (!due && !lease_check_requested_) return;
  lease_check_requested_ = false;
  const std::shared_ptr<const TimedUpdate> newest = Newest();
  std::optional<store::Outcome> progress;
  if (due && newest != saved_) progress = {.update = UpdateOf(*newest, fields_, /*final=*/false)};
  const auto is_wanted = [&](Transaction& t) -> absl::StatusOr<bool> {
    absl::StatusOr<bool> held = progress ? work_->Save(t, *progress)
                                : due    ? store::Renew(t, lease_, options_.lease_term)
                                         : store::Holds(t, lease_);
    if (!held.value_or(false)) return held;
    WHENABOUTS_ASSIGN(const bool cancelled, work_->IsCancelled(t));
    return !cancelled;
  };
  if (due) renewed_ = Clock::now();
  const absl::StatusOr<bool> wanted =
      storage_.Transact(due ? store::Access::kWriteUnsynced : store::Access::kRead, {}, is_wanted);
  // While the store is away the work goes on: its bounds are good whoever holds the lease.
  if (!wanted.ok()) return;
  if (progress) saved_ = newest;
  if (!*wanted) stop_.request_stop();
}

std::shared_ptr<const TimedUpdate> LeasedRun::Newest() const {
  const MutexLock lock(mutex_);
  return newest_;
}

v1::Update LeasedRun::UpdateOf(const TimedUpdate& timed, const UpdateFields& fields,
                               bool final) const {
  v1::Update update = ToProto(timed, fields);
  if (!final) {
    update.clear_stop_reason();
    update.clear_advice();
    update.clear_estimated_range();
  }
  if (earlier_) Tighten(update, *earlier_);
  return update;
}

}  // namespace whenabouts
