#include "server/service/watch/mirror.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "proto/support/names.h"
#include "proto/support/updates.h"
#include "server/service/common/response_channel.h"
#include "server/store/jobs.h"
#include "server/store/monitors.h"

namespace whenabouts {
namespace {

using store::Transaction;

constexpr std::chrono::milliseconds kRetryPause{250};
constexpr std::size_t kRowsPerTransaction = 1000;

struct States {
  std::vector<v1::Monitor> monitors;
  std::vector<v1::Job> jobs;
  std::vector<std::string> gone;
};

absl::Status ReadState(Transaction& transaction, const std::string& name, States& states) {
  absl::Status status;
  if (name.starts_with(kJobPrefix)) {
    auto stored = store::FindJob(transaction, name);
    if (stored.ok()) states.jobs.push_back(std::move(stored->job));
    status = stored.status();
  } else {
    auto stored = store::FindMonitor(transaction, name);
    if (stored.ok()) states.monitors.push_back(std::move(stored->monitor));
    status = stored.status();
  }
  if (!absl::IsNotFound(status)) return status;
  states.gone.push_back(name);
  return absl::OkStatus();
}

}  // namespace

Mirror::Mirror(const ServiceOptions& options, const Storage& storage)
    : options_(options), storage_(storage) {
  if (storage.exists()) ticker_.Start(kRetryPause, [this] { CatchUp(); });
}

void Mirror::OnStoreChange(const std::string& name) {
  const MutexLock lock(mutex_);
  if (name == store::kEverything) {
    backlog_.everything = true;
  } else if (name.starts_with(kMonitorPrefix) ||
             (name.starts_with(kJobPrefix) && jobs_.watchers() > 0)) {
    backlog_.names.insert(name);
  }
  ticker_.Wake();
}

void Mirror::SetConnected(bool connected) {
  const MutexLock lock(mutex_);
  connected_ = connected;
  backlog_.everything = true;
  ticker_.Wake();
}

ResponseStream Mirror::WatchMonitors(const std::string& name, const std::stop_token& stop) {
  const absl::Status status = name.empty() ? absl::OkStatus() : CheckName(kMonitorPrefix, name);
  return status.ok() ? Watch(monitors_, name, stop) : Answered(status);
}

ResponseStream Mirror::WatchJob(const std::string& name, const std::stop_token& stop) {
  const absl::Status status = CheckName(kJobPrefix, name);
  return status.ok() ? Watch(jobs_, name, stop) : Answered(status);
}

template <typename Resource>
ResponseStream Mirror::Watch(Board<Resource>& board, const std::string& name,
                             const std::stop_token& stop) {
  if (!storage_.exists()) return Answered(storage_.CheckExists());
  const MutexLock lock(mutex_);
  if (watchers() >= options_.max_watchers) {
    return Answered(
        Busy(absl::StrCat("the server has its limit of ", options_.max_watchers, " watchers")));
  }
  auto [stream, begin] = board.Add(name, stop);
  if (!name.empty()) backlog_.names.insert(name);
  backlog_.watches_to_begin.push_back(std::move(begin));
  ticker_.Wake();
  return std::move(stream);
}

void Mirror::Close() {
  ticker_.Stop();
  if (storage_.exists()) {
    // What this server has just saved may not have been announced back to it yet.
    for (const std::string& name : jobs_.Names()) OnStoreChange(name);
    for (const auto& [monitor, for_alerts] : monitors_.Entries()) {
      if (!IsAnswered(*monitor)) OnStoreChange(monitor->name());
    }
    CatchUp();
  }
  monitors_.Close();
  jobs_.Close();
}

void Mirror::CatchUp() {
  Backlog backlog;
  bool connected = false;
  {
    const MutexLock lock(mutex_);
    backlog = std::exchange(backlog_, {.everything = false});
    connected = connected_;
  }

  const absl::Status status = CatchExceptions([&] {
    if (!connected) return store::Unavailable("the connection to it was lost");
    if (backlog.everything) WHENABOUTS_TRY(ReadAll(backlog.names));
    return Read(backlog.names);
  });
  current_ = status.ok();
  if (!status.ok()) {
    const MutexLock lock(mutex_);
    backlog_.everything = true;
  }
  for (const auto& begin : backlog.watches_to_begin) begin(status);
  TrackOutage(status);
}

void Mirror::TrackOutage(const absl::Status& status) {
  if (status.ok()) {
    if (std::exchange(away_since_, std::nullopt)) options_.log({.message = "the store is back"});
    return;
  }
  if (!away_since_) {
    away_since_ = absl::Now();
    options_.log(
        {LogEvent::Level::kError, "the store is away", {{"error", std::string(status.message())}}});
  }
  if (absl::Now() - *away_since_ < options_.longest_outage) return;
  // Other servers may be taking changes, and a silent watch would say that there are none.
  monitors_.EndWatches(status);
  jobs_.EndWatches(status);
}

// Adds to `names` those that have to be read one by one.
absl::Status Mirror::ReadAll(std::set<std::string>& names) {
  const std::vector<std::string> known = monitors_.Names();
  std::set<std::string> missing(known.begin(), known.end());
  for (std::string after;;) {
    WHENABOUTS_ASSIGN(auto monitors, storage_.Read({}, [&](Transaction& t) {
      return store::ListMonitors(t, after, kRowsPerTransaction);
    }));
    if (monitors.empty()) break;
    after = monitors.back().name();
    for (v1::Monitor& monitor : monitors) {
      missing.erase(monitor.name());
      monitors_.Put(std::move(monitor));
    }
  }
  names.merge(missing);
  for (std::string& name : jobs_.Names()) names.insert(std::move(name));
  return absl::OkStatus();
}

absl::Status Mirror::Read(std::set<std::string>& names) {
  while (!names.empty()) {
    const auto end =
        std::next(names.begin(), static_cast<int>(std::min(names.size(), kRowsPerTransaction)));
    WHENABOUTS_ASSIGN(States states,
                      storage_.Read({}, [&](Transaction& t) -> absl::StatusOr<States> {
                        States read;
                        for (auto name = names.begin(); name != end; ++name)
                          WHENABOUTS_TRY(ReadState(t, *name, read));
                        return read;
                      }));
    names.erase(names.begin(), end);
    for (v1::Monitor& monitor : states.monitors) monitors_.Put(std::move(monitor));
    for (v1::Job& job : states.jobs) jobs_.Put(std::move(job));
    for (const std::string& name : states.gone) {
      name.starts_with(kJobPrefix) ? jobs_.Remove(name) : monitors_.Remove(name);
    }
  }
  return absl::OkStatus();
}

}  // namespace whenabouts
