#include "client/watch_splicer.h"

#include <utility>

#include "proto/support/updates.h"

namespace whenabouts {
namespace {

template <typename Message>
bool AreEqual(const Message& left, const Message& right) {
  return left.SerializeAsString() == right.SerializeAsString();
}

// Nearly every message has news, and these few fields show it without serializing.
bool IsRepeat(const v1::Monitor& shown, const v1::Monitor& next) {
  return shown.revision() == next.revision() && shown.update_revision() == next.update_revision() &&
         shown.update().iteration() == next.update().iteration() &&
         shown.update().stop_reason() == next.update().stop_reason() && AreEqual(shown, next);
}

// The work goes on elsewhere, and so does the watch.
template <typename Resource>
void Reopen(Resource& resource) {
  if (resource.update().stop_reason() == v1::STOP_REASON_SUSPENDED) {
    resource.mutable_update()->clear_stop_reason();
  }
}

void SupersedeIfOpen(const v1::Monitor& shown, v1::WatchMonitorsResponse& out) {
  if (!HasOpenUpdate(shown)) return;
  v1::Monitor& closed = *out.add_monitors() = shown;
  closed.mutable_update()->set_stop_reason(v1::STOP_REASON_SUPERSEDED);
}

void DropEmpty(std::vector<v1::WatchMonitorsResponse>& responses) {
  std::erase_if(responses, [](const auto& response) {
    return response.monitors().empty() && response.deleted().empty() && !response.caught_up();
  });
}

}  // namespace

std::vector<JobSplicer::Response> JobSplicer::Splice(Response response) {
  v1::Job& job = *response.mutable_job();
  Reopen(job);
  CarryOver(shown_ && AreEqual(shown_->create_time(), job.create_time())
                ? *shown_
                : v1::Job::default_instance(),
            job);
  if (shown_ && AreEqual(*shown_, job)) return {};
  shown_ = job;
  return {std::move(response)};
}

bool JobSplicer::IsOver() const { return shown_ && HasEnded(*shown_); }

std::vector<MonitorSplicer::Response> MonitorSplicer::Splice(Response response) {
  std::vector<Response> out(1);
  for (v1::Monitor& monitor : *response.mutable_monitors()) Show(monitor, out);
  for (const std::string& name : response.deleted()) Delete(name, out.back());
  if (response.caught_up()) {
    DeleteUnconfirmed(out.back());
    out.back().set_caught_up(!std::exchange(caught_up_, true));
  }
  DropEmpty(out);
  return out;
}

std::vector<MonitorSplicer::Response> MonitorSplicer::SpliceNotFound() {
  std::vector<Response> out(1);
  while (!shown_.empty()) Delete(std::string(shown_.begin()->first), out.back());
  DropEmpty(out);
  return out;
}

void MonitorSplicer::Show(v1::Monitor& next, std::vector<Response>& out) {
  Reopen(next);
  auto found = shown_.find(next.name());
  if (found != shown_.end() && !Follows(found->second.monitor, next)) {
    Delete(next.name(), out.back());
    found = shown_.end();
    // A message's deletions apply after its monitors.
    out.emplace_back();
  }
  if (over_) return;
  const bool known = found != shown_.end();
  Shown& shown = known ? found->second : shown_[next.name()];
  shown.stream = stream_;
  if (next.update_revision() > shown.monitor.update_revision() ||
      WithdrawsBounds(shown.monitor, next)) {
    SupersedeIfOpen(shown.monitor, out.back());
  }
  CarryOver(shown.monitor, next);
  if (known && IsRepeat(shown.monitor, next)) return;
  shown.monitor = next;
  out.back().add_monitors()->Swap(&next);
}

void MonitorSplicer::Delete(const std::string& name, Response& out) {
  const auto known = shown_.extract(name);
  if (known.empty()) return;
  SupersedeIfOpen(known.mapped().monitor, out);
  out.add_deleted(name);
  over_ = watches_one_;
}

void MonitorSplicer::DeleteUnconfirmed(Response& out) {
  std::vector<std::string> gone;
  for (const auto& [name, shown] : shown_) {
    if (shown.stream != stream_) gone.push_back(name);
  }
  for (const std::string& name : gone) Delete(name, out);
}

}  // namespace whenabouts
