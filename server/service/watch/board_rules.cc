#include "server/service/watch/board_rules.h"

namespace whenabouts::board {

std::optional<v1::Monitor> WithUpdate(const v1::Monitor& shown, const v1::Monitor& basis,
                                      const v1::Update& update) {
  if (!IsSameRevision(shown, basis) || IsAnswered(shown)) return std::nullopt;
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

bool IsFitForAlerts(const v1::Monitor* for_alerts, const v1::Monitor& next) {
  if (for_alerts != nullptr && WithdrawsBounds(*for_alerts, next)) return true;
  // The same bounds beside a later revision may be beside another threshold.
  if (for_alerts != nullptr && Refines(*for_alerts, next) &&
      next.update_revision() < next.revision())
    return false;
  const v1::Update& update = next.update();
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
