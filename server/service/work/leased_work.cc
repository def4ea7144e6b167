#include "server/service/work/leased_work.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "proto/support/updates.h"
#include "server/service/monitors/monitor_query.h"
#include "server/store/jobs.h"
#include "server/store/monitor_writes.h"

namespace whenabouts {
namespace {

using store::Transaction;

struct Dependencies {
  store::Lease lease;
  const ServiceOptions& options;
  const Storage& storage;
  const QueryRunner& runner;
  Mirror& mirror;
};

absl::Status CheckHeld(const absl::StatusOr<bool>& held) {
  WHENABOUTS_TRY(held.status());
  return *held ? absl::OkStatus() : absl::NotFoundError("the lease is void");
}

// Damaged input fails the work, since no later lease would find it any better.
absl::Status SetAsideDataLoss(const absl::Status& status, absl::Status& damage) {
  if (!absl::IsDataLoss(status)) return status;
  damage = status;
  return absl::OkStatus();
}

class LeasedJob final : public LeasedWork {
 public:
  explicit LeasedJob(Dependencies deps) : deps_(std::move(deps)) {}

  absl::StatusOr<Loaded> Load(const WorkContext& context) override {
    const std::string& name = deps_.lease.name;
    WHENABOUTS_TRY(deps_.storage.Transact(store::Access::kWriteUnsynced, context,
                                          [&](Transaction& t) { return CheckHeld(Save(t, {})); }));
    absl::Status damage;
    WHENABOUTS_TRY(deps_.storage.Read(context, [&](Transaction& t) {
      WHENABOUTS_ASSIGN(store::StoredJob stored, store::FindJob(t, name));
      basis_ = std::move(stored.job);
      request_ = store::ReadJobRequest(t, name);
      return SetAsideDataLoss(request_.status(), damage);
    }));
    if (!damage.ok()) return Loaded{damage};
    Loaded loaded{ReadQuery(context)};
    if (basis_.has_update()) loaded.earlier = basis_.update();
    return loaded;
  }

  // The catalog keeps the model until the job has ended.
  absl::StatusOr<BuiltModel> BuildModel(const ParsedQuery& parsed,
                                        const WorkContext& context) const override {
    WHENABOUTS_ASSIGN(const ModelReference reference, ModelReference::Of(*request_));
    return deps_.runner.ModelOf(reference, parsed, context);
  }

  absl::StatusOr<bool> IsCancelled(Transaction& transaction) const override {
    const auto stored = store::FindJob(transaction, deps_.lease.name);
    if (absl::IsNotFound(stored.status())) return true;
    WHENABOUTS_TRY(stored.status());
    return stored->cancel_requested;
  }

  absl::StatusOr<bool> Save(Transaction& transaction,
                            const store::Outcome& outcome) const override {
    return store::SaveJobOutcome(transaction, deps_.lease, outcome, deps_.options.lease_term,
                                 deps_.options.job_retention);
  }

  bool Show(const v1::Update& update) const override {
    // A watcher who comes later gets it from the store.
    return deps_.mirror.jobs().Show(basis_, update) || deps_.mirror.jobs().watchers() == 0;
  }

  bool IsShownInBrief() const override { return false; }

  LogEvent Event(const std::string& verb) const override {
    return {LogEvent::Level::kInfo, "job " + verb, {{"job", IdOf(deps_.lease.name)}}};
  }

 private:
  absl::StatusOr<ParsedQuery> ReadQuery(const WorkContext& context) const {
    WHENABOUTS_ASSIGN(const ModelReference reference, ModelReference::Of(*request_));
    WHENABOUTS_ASSIGN(ParsedQuery question, ParseQuery(request_->question()));
    return deps_.runner.Read(reference, request_->evidence(), std::move(question), context);
  }

  const Dependencies deps_;
  v1::Job basis_;
  absl::StatusOr<v1::AnalyzeRequest> request_;
};

class LeasedMonitor final : public LeasedWork {
 public:
  explicit LeasedMonitor(Dependencies deps) : deps_(std::move(deps)) {}

  absl::StatusOr<Loaded> Load(const WorkContext& context) override {
    std::vector<v1::Observation> observations;
    const auto read_input = [&](Transaction& t) {
      // With the revision, since after a later one the model's name is free for another.
      WHENABOUTS_ASSIGN(model_, store::FindModel(t, basis_.settings().model()));
      WHENABOUTS_ASSIGN(observations, store::ReadObservations(t, deps_.lease.name));
      return absl::OkStatus();
    };
    absl::Status damage;
    const auto read = [&](Transaction& t) {
      WHENABOUTS_TRY(CheckHeld(store::Holds(t, deps_.lease)));
      WHENABOUTS_ASSIGN(basis_, store::ReadFullMonitor(t, deps_.lease.name));
      return IsAnswered(basis_) ? absl::OkStatus() : SetAsideDataLoss(read_input(t), damage);
    };
    WHENABOUTS_TRY(deps_.storage.Read(context, read));
    if (IsAnswered(basis_)) {
      WHENABOUTS_TRY(deps_.storage.Write(context, [&](Transaction& t) {
        return store::AdvanceClock(t, deps_.lease, deps_.options.lease_term,
                                   static_cast<std::int64_t>(deps_.options.clock_history));
      }));
      WHENABOUTS_TRY(deps_.storage.Read(context, read));
    }
    if (!damage.ok()) return Loaded{damage};
    // "Now" is the revision's time, so that every server which takes it up answers the same.
    Loaded loaded{
        ParseQuery(basis_.settings(), observations, FromTimestamp(basis_.revision_time()))};
    if (basis_.update_revision() == basis_.revision()) loaded.earlier = basis_.update();
    return loaded;
  }

  absl::StatusOr<BuiltModel> BuildModel(const ParsedQuery& parsed,
                                        const WorkContext& context) const override {
    return deps_.runner.ModelOf(model_, parsed, context);
  }

  absl::StatusOr<bool> IsCancelled(Transaction& /*transaction*/) const override { return false; }

  absl::StatusOr<bool> Save(Transaction& transaction,
                            const store::Outcome& outcome) const override {
    return store::SaveMonitorOutcome(transaction, deps_.lease, basis_, outcome,
                                     deps_.options.lease_term);
  }

  bool Show(const v1::Update& update) const override {
    return deps_.mirror.monitors().Show(basis_, update);
  }

  bool IsShownInBrief() const override { return true; }

  LogEvent Event(const std::string& verb) const override {
    return {LogEvent::Level::kDebug,
            "refresh " + verb,
            {{"monitor", IdOf(deps_.lease.name)}, {"revision", absl::StrCat(basis_.revision())}}};
  }

 private:
  const Dependencies deps_;
  v1::Monitor basis_;
  store::StoredModel model_;
};

}  // namespace

std::unique_ptr<LeasedWork> LeasedWork::For(store::Lease lease, const ServiceOptions& options,
                                            const Storage& storage, const QueryRunner& runner,
                                            Mirror& mirror) {
  const bool job = lease.name.starts_with(kJobPrefix);
  Dependencies deps{std::move(lease), options, storage, runner, mirror};
  if (job) return std::make_unique<LeasedJob>(std::move(deps));
  return std::make_unique<LeasedMonitor>(std::move(deps));
}

}  // namespace whenabouts
