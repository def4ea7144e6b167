#include "server/service/work/dispatcher.h"

#include <algorithm>
#include <utility>

#include "server/store/jobs.h"
#include "server/store/monitor_writes.h"

namespace whenabouts {
namespace {

using std::chrono::milliseconds;
using store::Transaction;

constexpr milliseconds kTickPause{50};
constexpr milliseconds kShowPeriod{100};
// For work that becomes due by the clock, which nobody announces.
constexpr milliseconds kPollPeriod{250};
constexpr milliseconds kCountPeriod{1000};
constexpr milliseconds kClearingPeriod{60'000};

// A server leases only what it can begin at once, and leaves the rest to others. Work that has
// turned out long does not count for that, so short work passes it, up to a limit.
constexpr std::size_t kYoungPerWorker = 2;
constexpr milliseconds kYoungFor{200};
constexpr std::size_t kRunningPerWorker = 8;

bool IsDueEvery(std::chrono::steady_clock::time_point& next, milliseconds period) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next) return false;
  next = now + period;
  return true;
}

}  // namespace

Dispatcher::Dispatcher(const ServiceOptions& options, const Storage& storage,
                       const QueryRunner& runner, Mirror& mirror, Workers& workers)
    : options_(options), storage_(storage), runner_(runner), mirror_(mirror), workers_(workers) {
  store_ticker_.Start(kTickPause, [this] { Tick(); });
  show_ticker_.Start(kShowPeriod, [this] {
    for (const auto& run : Running()) run->Show();
    mirror_.monitors().Broadcast();
  });
}

void Dispatcher::OnStoreChange(const std::string& name) {
  Queue& queue = name.starts_with(kJobPrefix) ? jobs_ : monitors_;
  queue.may_have_work = true;
  const MutexLock lock(mutex_);
  for (const auto& run : queue.running) {
    if (run->lease().name == name) run->RequestLeaseCheck();
  }
  store_ticker_.Wake();
}

void Dispatcher::StopLeasing() {
  const MutexLock lock(leasing_mutex_);
  leasing_ = false;
}

void Dispatcher::Stop() {
  store_ticker_.Stop();
  show_ticker_.Stop();
}

void Dispatcher::AddStats(ServiceStats& stats) const {
  const MutexLock lock(mutex_);
  stats.running_jobs = jobs_.running.size();
  stats.running_monitors = monitors_.running.size();
  stats.unfinished_jobs = unfinished_jobs_;
  stats.ended_jobs = jobs_.ended;
  stats.answered_revisions = monitors_.ended;
  stats.takeovers = takeovers_;
}

// The mirror reports a store that is away. Whatever fails here is tried again.
void Dispatcher::Tick() {
  if (!leases_revoked_) {
    // A sole server need not wait for the leases of its own past life to run out.
    leases_revoked_ = storage_.is_shared() || storage_.Write({}, &store::RevokeAllLeases).ok();
    if (!leases_revoked_) return;
  }
  for (const auto& run : Running()) run->SaveAndRenewLease();
  if (IsDueEvery(next_poll_, kPollPeriod)) jobs_.may_have_work = monitors_.may_have_work = true;
  AcquireLeases(monitors_);
  AcquireLeases(jobs_);
  if (IsDueEvery(next_count_, kCountPeriod)) {
    unfinished_jobs_ =
        storage_.Read({}, &store::CountUnfinishedJobs).value_or(unfinished_jobs_.load());
  }
  if (!IsDueEvery(next_clearing_, kClearingPeriod)) return;
  storage_
      .Transact(store::Access::kWriteUnsynced, {},
                [](Transaction& t) {
                  WHENABOUTS_TRY(store::DeleteExpiredJobs(t));
                  return store::DeleteExpiredReceipts(t);
                })
      .IgnoreError();
}

void Dispatcher::AcquireLeases(Queue& queue) {
  const MutexLock lock(leasing_mutex_);
  const std::size_t room = RoomIn(queue);
  if (!leasing_ || room == 0 || !queue.may_have_work.exchange(false)) return;
  auto leases = storage_.Transact(store::Access::kWriteUnsynced, {}, [&](Transaction& t) {
    return store::AcquireLeases(t, queue.kind, room, options_.lease_term);
  });
  if (!leases.ok()) return;
  if (leases->size() == room) queue.may_have_work = true;
  for (store::Lease& lease : *leases) Start(queue, std::move(lease));
}

std::size_t Dispatcher::RoomIn(const Queue& queue) const {
  const MutexLock lock(mutex_);
  const std::size_t young = std::ranges::count_if(
      queue.running,
      [now = Clock::now()](const auto& each) { return now - each->start() < kYoungFor; });
  return std::min(kYoungPerWorker * options_.workers - young,
                  kRunningPerWorker * options_.workers - queue.running.size());
}

void Dispatcher::Start(Queue& queue, store::Lease lease) {
  if (lease.attempts > 1) ++takeovers_;
  const auto run =
      std::make_shared<LeasedRun>(std::move(lease), options_, storage_, runner_, mirror_);
  {
    const MutexLock lock(mutex_);
    queue.running.push_back(run);
  }
  workers_.Start(
      Lane::kLeased, run->stop(),
      [this, &queue, run](const WorkContext& context) {
        if (run->Run(context, workers_.shutdown())) ++queue.ended;
        return absl::OkStatus();
      },
      [this, &queue, run](const absl::Status&) {
        const MutexLock lock(mutex_);
        std::erase(queue.running, run);
        if (queue.may_have_work) store_ticker_.Wake();
      });
}

std::vector<std::shared_ptr<LeasedRun>> Dispatcher::Running() const {
  const MutexLock lock(mutex_);
  std::vector<std::shared_ptr<LeasedRun>> all = jobs_.running;
  all.insert(all.end(), monitors_.running.begin(), monitors_.running.end());
  return all;
}

}  // namespace whenabouts
