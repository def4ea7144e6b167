#include "server/service/assignment.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "server/api/updates.h"
#include "server/service/monitor_inquiry.h"
#include "server/store/jobs.h"
#include "server/store/monitor_writes.h"

namespace whenabouts {
namespace {

using store::Transaction;

struct Surroundings {
  store::Lease lease;
  const ServiceOptions& options;
  const Storage& storage;
  const Analyst& analyst;
  Mirror& mirror;
};

absl::Status CheckHeld(const absl::StatusOr<bool>& held) {
  WHENABOUTS_TRY(held.status());
  return *held ? absl::OkStatus() : absl::NotFoundError("the lease is void");
}

// Damaged input fails the work, since no later claim would find it any better.
absl::Status UnlessDamage(const absl::Status& status, absl::Status& damage) {
  if (!absl::IsDataLoss(status)) return status;
  damage = status;
  return absl::OkStatus();
}

class JobAssignment final : public Assignment {
 public:
  explicit JobAssignment(Surroundings around) : around_(std::move(around)) {}

  absl::StatusOr<Loaded> Load(const WorkContext& context) override {
    const std::string& name = around_.lease.name;
    WHENABOUTS_TRY(
        around_.storage.Transact(store::Access::kWriteUnsynced, context,
                                 [&](Transaction& t) { return CheckHeld(Save(t, {})); }));
    absl::Status damage;
    WHENABOUTS_TRY(around_.storage.Read(context, [&](Transaction& t) {
      WHENABOUTS_ASSIGN(store::StoredJob stored, store::FindJob(t, name));
      basis_ = std::move(stored.job);
      request_ = store::ReadJobRequest(t, name);
      return UnlessDamage(request_.status(), damage);
    }));
    if (!damage.ok()) return Loaded{damage};
    Loaded loaded{around_.analyst.Read(*request_)};
    if (basis_.has_update()) loaded.earlier = basis_.update();
    return loaded;
  }

  // The catalog keeps the model until the job has ended.
  absl::StatusOr<BuiltModel> BuildModel(const Inquiry& inquiry,
                                        const WorkContext& context) const override {
    return around_.analyst.ModelOf(*request_, inquiry, context);
  }

  absl::StatusOr<bool> IsCancelled(Transaction& transaction) const override {
    const auto stored = store::FindJob(transaction, around_.lease.name);
    if (absl::IsNotFound(stored.status())) return true;
    WHENABOUTS_TRY(stored.status());
    return stored->cancel_requested;
  }

  absl::StatusOr<bool> Save(Transaction& transaction,
                            const store::Outcome& outcome) const override {
    return store::SaveJobOutcome(transaction, around_.lease, outcome, around_.options.lease_term,
                                 around_.options.job_retention);
  }

  bool Show(const v1::Update& update) const override {
    // A watcher who comes later gets it from the store.
    return around_.mirror.jobs().Show(basis_, update) || around_.mirror.jobs().watchers() == 0;
  }

  bool IsShownInBrief() const override { return false; }

  LogEvent Event(const std::string& verb) const override {
    return {LogEvent::Level::kInfo, "job " + verb, {{"job", IdOf(around_.lease.name)}}};
  }

 private:
  const Surroundings around_;
  v1::Job basis_;
  absl::StatusOr<v1::AnalyzeRequest> request_;
};

class MonitorAssignment final : public Assignment {
 public:
  explicit MonitorAssignment(Surroundings around) : around_(std::move(around)) {}

  absl::StatusOr<Loaded> Load(const WorkContext& context) override {
    std::vector<v1::Observation> observations;
    const auto read_input = [&](Transaction& t) {
      // With the revision, since after a later one the model's name is free for another.
      WHENABOUTS_ASSIGN(model_, store::FindModel(t, basis_.settings().model()));
      WHENABOUTS_ASSIGN(observations, store::ReadObservations(t, around_.lease.name));
      return absl::OkStatus();
    };
    absl::Status damage;
    const auto read = [&](Transaction& t) {
      WHENABOUTS_TRY(CheckHeld(store::Holds(t, around_.lease)));
      WHENABOUTS_ASSIGN(basis_, store::ReadFullMonitor(t, around_.lease.name));
      return IsAnswered(basis_) ? absl::OkStatus() : UnlessDamage(read_input(t), damage);
    };
    WHENABOUTS_TRY(around_.storage.Read(context, read));
    if (IsAnswered(basis_)) {
      WHENABOUTS_TRY(around_.storage.Write(context, [&](Transaction& t) {
        return store::AdvanceClock(t, around_.lease, around_.options.lease_term,
                                   static_cast<std::int64_t>(around_.options.clock_history));
      }));
      WHENABOUTS_TRY(around_.storage.Read(context, read));
    }
    if (!damage.ok()) return Loaded{damage};
    // "Now" is the revision's time, so that every server which takes it up answers the same.
    Loaded loaded{
        InquiryOf(basis_.settings(), observations, FromTimestamp(basis_.revision_time()))};
    if (basis_.update_revision() == basis_.revision()) loaded.earlier = basis_.update();
    return loaded;
  }

  absl::StatusOr<BuiltModel> BuildModel(const Inquiry& /*inquiry*/,
                                        const WorkContext& context) const override {
    return around_.analyst.ModelOf(model_, context);
  }

  absl::StatusOr<bool> IsCancelled(Transaction& /*transaction*/) const override { return false; }

  absl::StatusOr<bool> Save(Transaction& transaction,
                            const store::Outcome& outcome) const override {
    return store::SaveMonitorOutcome(transaction, around_.lease, basis_, outcome,
                                     around_.options.lease_term);
  }

  bool Show(const v1::Update& update) const override {
    return around_.mirror.monitors().Show(basis_, update);
  }

  bool IsShownInBrief() const override { return true; }

  LogEvent Event(const std::string& verb) const override {
    return {LogEvent::Level::kDebug,
            "refresh " + verb,
            {{"monitor", IdOf(around_.lease.name)}, {"revision", absl::StrCat(basis_.revision())}}};
  }

 private:
  const Surroundings around_;
  v1::Monitor basis_;
  store::StoredModel model_;
};

}  // namespace

std::unique_ptr<Assignment> Assignment::For(store::Lease lease, const ServiceOptions& options,
                                            const Storage& storage, const Analyst& analyst,
                                            Mirror& mirror) {
  const bool job = lease.name.starts_with(kJobPrefix);
  Surroundings around{std::move(lease), options, storage, analyst, mirror};
  if (job) return std::make_unique<JobAssignment>(std::move(around));
  return std::make_unique<MonitorAssignment>(std::move(around));
}

}  // namespace whenabouts
