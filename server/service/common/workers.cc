#include "server/service/common/workers.h"

#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/memory.h"
#include "core/base/status_macros.h"
#include "proto/support/errors.h"
#include "server/service/common/deadline.h"

namespace whenabouts {

void Workers::Start(Lane lane, std::stop_token stop, Work work,
                    std::function<void(absl::Status)> done) {
  if (absl::Status refusal = Admit(lane); !refusal.ok()) return done(std::move(refusal));
  auto job = [this, lane, stop, work = std::move(work), done = std::move(done)]() mutable {
    absl::Status status = Run(lane, stop, work);
    work = nullptr;
    {
      // Before `done`, so that a client which has its answer finds the place free.
      const MutexLock lock(mutex_);
      --running_[static_cast<int>(lane)];
      ended_.NotifyAll();
    }
    done(std::move(status));
  };
  pool_.Submit(std::move(job), std::move(stop));
}

absl::Status Workers::Admit(Lane lane) {
  const MutexLock lock(mutex_);
  std::size_t& running = running_[static_cast<int>(lane)];
  if (draining_) return ShuttingDown();
  if (lane == Lane::kAnalysis && running >= options_.max_analyses) {
    return Busy(absl::StrCat("the server has its limit of ", running, " analyses at a time"));
  }
  if (lane == Lane::kCall && running >= options_.max_calls) {
    return Busy(absl::StrCat("the server has its limit of ", running, " calls at a time"));
  }
  ++running;
  return absl::OkStatus();
}

absl::Status Workers::Run(Lane lane, const std::stop_token& stop, const Work& work) {
  std::stop_source either;
  const auto forward = [&either] { either.request_stop(); };
  const std::stop_callback on_cancel(stop, forward);
  const std::stop_callback on_shutdown(shutdown_.get_token(), forward);
  const WorkContext context{either.get_token(), DeadlineIn(options_.max_time), &pool_};
  MemoryAccount account(options_.max_job_memory, options_.max_memory);
  const MemoryAccount::Scope charge(&account);
  absl::Status status = CatchOutOfMemory([&] {
    if (lane != Lane::kLeased) WHENABOUTS_TRY(context.Check());
    return work(context);
  });
  return absl::IsCancelled(status) && shutdown_.stop_requested() ? ShuttingDown() : status;
}

void Workers::Drain(absl::Duration grace) {
  const auto idle = [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return running_ == decltype(running_){};
  };
  {
    const MutexLock lock(mutex_);
    draining_ = true;
    ended_.WaitFor(mutex_, absl::ToChronoMilliseconds(std::min(grace, absl::Hours(24))),
                   [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return hurried_ || idle(); });
    mutex_.WhileUnlocked([this] { shutdown_.request_stop(); });
    ended_.Wait(mutex_, idle);
  }
  pool_.Wait();
}

void Workers::Hurry() {
  const MutexLock lock(mutex_);
  hurried_ = true;
  ended_.NotifyAll();
}

std::size_t Workers::Running(Lane lane) const {
  const MutexLock lock(mutex_);
  return running_[static_cast<int>(lane)];
}

absl::Status CatchOutOfMemory(const std::function<absl::Status()>& work) {
  absl::Status status = CatchExceptions(work);
  if (absl::IsDeadlineExceeded(status)) {
    return LimitExceeded("this takes longer than the server's limit on time");
  }
  if (!absl::IsResourceExhausted(status)) return status;
  absl::Status memory = CheckMemory();
  return memory.ok() ? status : WithReason("OUT_OF_MEMORY", std::move(memory));
}

}  // namespace whenabouts
