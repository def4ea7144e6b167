#include "client/watch_splicer.h"

#include <utility>

#include "server/api/updates.h"

namespace whenabouts {
namespace {

template <typename Message>
bool AreEqual(const Message& left, const Message& right) {
  return left.SerializeAsString() == right.SerializeAsString();
}

// The work goes on elsewhere, and so does the watch.
template <typename Resource>
void Reopen(Resource& resource) {
  if (resource.update().stop_reason() == v1::STOP_REASON_SUSPENDED) {
    resource.mutable_update()->clear_stop_reason();
  }
}

void SupersedeIfOpen(v1::Monitor shown, v1::WatchMonitorsResponse& out) {
  if (!HasOpenUpdate(shown)) return;
  shown.mutable_update()->set_stop_reason(v1::STOP_REASON_SUPERSEDED);
  *out.add_monitors() = std::move(shown);
}

void DropEmpty(std::vector<v1::WatchMonitorsResponse>& responses) {
  std::erase_if(responses, [](const auto& response) { return response.ByteSizeLong() == 0; });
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

void MonitorSplicer::BeginStream() {
  for (const auto& [name, monitor] : shown_) unconfirmed_.insert(name);
}

std::vector<MonitorSplicer::Response> MonitorSplicer::Splice(const Response& response) {
  std::vector<Response> out(1);
  for (const v1::Monitor& monitor : response.monitors()) Show(monitor, out);
  for (const std::string& name : response.deleted()) Delete(name, out.back());
  if (response.caught_up()) {
    for (const std::string& name : std::exchange(unconfirmed_, {})) Delete(name, out.back());
    out.back().set_caught_up(!std::exchange(caught_up_, true));
  }
  DropEmpty(out);
  return out;
}

std::vector<MonitorSplicer::Response> MonitorSplicer::Vanish() {
  std::vector<Response> out(1);
  while (!shown_.empty()) Delete(std::string(shown_.begin()->first), out.back());
  DropEmpty(out);
  return out;
}

void MonitorSplicer::Show(v1::Monitor next, std::vector<Response>& out) {
  Reopen(next);
  unconfirmed_.erase(next.name());
  auto found = shown_.find(next.name());
  if (found != shown_.end() && !Follows(found->second, next)) {
    Delete(next.name(), out.back());
    found = shown_.end();
    // A message's deletions apply after its monitors.
    out.emplace_back();
  }
  if (over_) return;
  const v1::Monitor& shown =
      found == shown_.end() ? v1::Monitor::default_instance() : found->second;
  if (next.update_revision() > shown.update_revision()) SupersedeIfOpen(shown, out.back());
  CarryOver(shown, next);
  if (found != shown_.end() && AreEqual(found->second, next)) return;
  *out.back().add_monitors() = next;
  v1::Monitor& kept = shown_[next.name()];
  kept = std::move(next);
}

void MonitorSplicer::Delete(const std::string& name, Response& out) {
  auto known = shown_.extract(name);
  if (known.empty()) return;
  SupersedeIfOpen(std::move(known.mapped()), out);
  out.add_deleted(name);
  over_ = watches_one_;
}

}  // namespace whenabouts
