#include "server/service/board_rules.h"

#include "server/api/updates.h"
#include "server/store/monitors.h"

namespace whenabouts::board {
namespace {

// Both answer the same question.
v1::Update Merged(const v1::Update& shown, v1::Update next) {
  if (IsFinal(shown)) return shown;
  Tighten(next, shown);
  // The store's copy may lag behind what this server has shown of its own work.
  v1::Update if_only_older = next;
  if_only_older.set_elapsed_seconds(shown.elapsed_seconds());
  if_only_older.set_iteration(shown.iteration());
  return if_only_older.SerializeAsString() == shown.SerializeAsString() ? shown : next;
}

}  // namespace

bool Follows(const v1::Monitor& shown, const v1::Monitor& next) {
  return store::IsSameRevision(shown, next) ||
         (store::IsSameMonitor(shown, next) && shown.revision() < next.revision());
}

void CarryOver(const v1::Monitor& shown, v1::Monitor& next) {
  if (shown.update_revision() > next.update_revision()) {
    next.set_update_revision(shown.update_revision());
    *next.mutable_update() = shown.update();
  } else if (shown.has_update() && Refines(shown, next)) {
    *next.mutable_update() = Merged(shown.update(), next.update());
  }
  if (!HasOpenUpdate(next)) return;
  if (next.update_revision() < next.revision()) {
    next.mutable_update()->set_stop_reason(v1::STOP_REASON_SUPERSEDED);
  } else if (next.has_failure()) {
    next.mutable_update()->set_stop_reason(v1::STOP_REASON_CANCELLED);
  }
}

void CarryOver(const v1::Job& shown, v1::Job& next) {
  if (!shown.has_update()) return;
  *next.mutable_update() =
      next.has_update() ? Merged(shown.update(), next.update()) : shown.update();
  if (HasEnded(next) && HasOpenUpdate(next)) {
    next.mutable_update()->set_stop_reason(v1::STOP_REASON_CANCELLED);
  }
}

std::optional<v1::Monitor> WithUpdate(const v1::Monitor& shown, const v1::Monitor& basis,
                                      const v1::Update& update) {
  if (!store::IsSameRevision(shown, basis) || IsAnswered(shown)) return std::nullopt;
  v1::Monitor next = shown;
  next.set_update_revision(basis.revision());
  *next.mutable_update() = Brief(update);
  return next;
}

std::optional<v1::Job> WithUpdate(const v1::Job& shown, const v1::Job& /*basis*/,
                                  const v1::Update& update) {
  if (shown.state() != v1::JOB_STATE_RUNNING) return std::nullopt;
  v1::Job next = shown;
  *next.mutable_update() = update;
  return next;
}

bool Stands(const v1::Update& update) {
  return update.verdict() > v1::VERDICT_UNSETTLED ||
         (IsFinal(update) && update.stop_reason() != v1::STOP_REASON_SUPERSEDED);
}

MessagePtr ResponseOf(const Changes<v1::Monitor>& changes) {
  auto response = std::make_shared<v1::WatchMonitorsResponse>();
  for (const auto& state : changes.states) *response->add_monitors() = *state;
  response->mutable_deleted()->Assign(changes.deleted.begin(), changes.deleted.end());
  response->set_caught_up(changes.caught_up);
  return response;
}

MessagePtr ResponseOf(const Changes<v1::Job>& changes) {
  auto response = std::make_shared<v1::WatchJobResponse>();
  *response->mutable_job() = *changes.states.back();
  return response;
}

}  // namespace whenabouts::board
