#include "core/base/thread_pool.h"

#include <algorithm>
#include <chrono>
#include <exception>
#include <memory>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "core/base/machine.h"
#include "core/base/memory.h"

namespace whenabouts {
namespace {

using Clock = std::chrono::steady_clock;

// Waking a sleeping thread can take as long as a whole step of a kernel, so a thread stays awake
// for about the pause between two steps.
constexpr std::chrono::microseconds kSpinTime{200};

// A slice lasts this long if a much younger job waits, and this long among equals.
constexpr std::chrono::milliseconds kShortSlice{4};
constexpr std::chrono::milliseconds kLongSlice{25};
constexpr std::chrono::milliseconds kLookPeriod{1};
constexpr std::chrono::seconds kOldAge{1};
constexpr std::size_t kGrantsPerLongestWaiter = 4;

bool SpinUntil(absl::FunctionRef<bool()> condition) {
  const auto end = Clock::now() + kSpinTime;
  while (!condition()) {
    if (Clock::now() >= end) return false;
    std::this_thread::yield();
  }
  return true;
}

}  // namespace

struct ThreadPool::Job {
  // The job of the lowest rank gets the next core.
  Clock::duration Rank() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(&ThreadPool::mutex_) {
    return stop.stop_requested() ? Clock::duration() : std::min<Clock::duration>(used, kOldAge);
  }

  std::function<void()> run;
  std::stop_token stop;
  Clock::duration used ABSL_GUARDED_BY(&ThreadPool::mutex_){};
};

// One thread's part in a job: the job's own thread, or a helper in one of its loops.
struct ThreadPool::Strand {
  const ThreadPool* pool;
  Job* job;
  bool has_thread ABSL_GUARDED_BY(&ThreadPool::mutex_) = true;
  bool has_core = true;  // Others write it only while this strand waits, under the mutex.
  Clock::time_point slice_start = Clock::now();
  Clock::time_point next_look = slice_start + kShortSlice;
  CondVar granted;
};

struct ThreadPool::Loop {
  // Returns false once no task is left.
  bool RunNext() {
    const std::size_t index = next.fetch_add(1);
    if (index >= count) return false;
    try {
      task(index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
      next = count;
    }
    return true;
  }

  const std::size_t count;
  const absl::FunctionRef<void(std::size_t)> task;
  Job* const job;
  MemoryAccount* const account = MemoryAccount::Current();
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> helpers = 0;  // Written under the pool's mutex.
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
};

thread_local ThreadPool::Strand* ThreadPool::current_ = nullptr;

ThreadPool::ThreadPool(std::size_t cores) : cores_(cores == 0 ? AvailableCores() : cores) {
  // With one thread every job ends, should the system refuse more.
  idle_threads_ = 1;
  threads_.emplace_back([this] { Work(); });
}

ThreadPool::~ThreadPool() {
  Wait();
  {
    const MutexLock lock(mutex_);
    closing_ = true;
  }
  ++posts_;
  work_posted_.NotifyAll();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::Submit(std::function<void()> job, std::stop_token stop) {
  auto owned = std::make_unique<Job>(std::move(job), std::move(stop));
  auto strand = std::make_unique<Strand>(this, owned.get(), false, false);
  const MutexLock lock(mutex_);
  waiting_.push_back(strand.get());
  // RunJob takes both over.
  strand.release()->job = owned.release();
  ++jobs_;
  GrantCores();
}

void ThreadPool::Wait() {
  const MutexLock lock(mutex_);
  someone_left_.Wait(mutex_, [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return jobs_ == 0; });
}

void ThreadPool::GiveWay() {
  if (waiters_ == 0) return;
  Strand* const strand = StrandOfThisThread();
  const Clock::time_point now = Clock::now();
  if (strand == nullptr || !strand->has_core || now < strand->next_look) return;
  strand->next_look = now + kLookPeriod;
  const MutexLock lock(mutex_);
  const Clock::duration slice = now - strand->slice_start;
  const auto goes_first = [&, rank = strand->job->Rank() + slice](const Strand* other)
                              ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
                                return slice >= kLongSlice || 2 * other->job->Rank() < rank;
                              };
  if (std::ranges::none_of(waiting_, goes_first)) return;
  ReleaseCore(*strand);
  AwaitCore(*strand);
}

void ThreadPool::WhileBlocked(absl::FunctionRef<void()> wait) {
  Strand* const strand = StrandOfThisThread();
  if (strand == nullptr || !strand->has_core) return wait();
  const MutexLock lock(mutex_);
  ReleaseCore(*strand);
  const absl::Cleanup resume = [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { AwaitCore(*strand); };
  mutex_.WhileUnlocked(wait);
}

ThreadPool::Strand* ThreadPool::StrandOfThisThread() const {
  return current_ != nullptr && current_->pool == this ? current_ : nullptr;
}

void ThreadPool::AwaitCore(Strand& strand) {
  waiting_.push_back(&strand);
  GrantCores();
  strand.granted.Wait(mutex_, [&strand] { return strand.has_core; });
  strand.slice_start = Clock::now();
  strand.next_look = strand.slice_start + kShortSlice;
}

void ThreadPool::ReleaseCore(Strand& strand) {
  strand.job->used += Clock::now() - strand.slice_start;
  strand.has_core = false;
  --busy_;
  GrantCores();
  if (strand.has_thread && LoopToHelp() != nullptr && EnsureSpareThreads(1))
    work_posted_.NotifyOne();
}

void ThreadPool::GrantCores() {
  while (busy_ < cores_ && !waiting_.empty()) {
    auto next = waiting_.begin();
    if (++grants_ % kGrantsPerLongestWaiter != 0) {
      next = std::ranges::min_element(
          waiting_, {}, [](Strand* each) ABSL_EXCLUSIVE_LOCKS_REQUIRED(&ThreadPool::mutex_) {
            return each->job->Rank();
          });
    }
    if (!(*next)->has_thread && !EnsureSpareThreads(1)) {
      next = std::ranges::find_if(waiting_, &Strand::has_thread);
      if (next == waiting_.end()) break;
    }
    Strand& strand = **next;
    waiting_.erase(next);
    strand.has_core = true;
    ++busy_;
    if (strand.has_thread) {
      strand.granted.NotifyOne();
    } else {
      starting_.push_back(&strand);
      ++posts_;
      work_posted_.NotifyOne();
    }
  }
  waiters_ = waiting_.size();
}

bool ThreadPool::EnsureSpareThreads(std::size_t count) {
  try {
    for (; idle_threads_ < starting_.size() + count; ++idle_threads_) {
      threads_.emplace_back([this] { Work(); });
    }
  } catch (const std::system_error&) {
    return false;
  }
  return true;
}

void ThreadPool::ParallelFor(std::size_t count, absl::FunctionRef<void(std::size_t)> task) {
  if (count == 0) return;
  if (Strand* const strand = StrandOfThisThread()) {
    Loop loop{count, task, strand->job};
    Open(loop);
    while (loop.RunNext()) {
    }
    Close(loop, *strand);
    if (loop.failure) std::rethrow_exception(loop.failure);
    return;
  }
  // A caller from outside is computing already, so it counts as a job that holds a core.
  Job job;
  Strand strand{this, &job};
  Strand* const outer = std::exchange(current_, &strand);
  {
    const MutexLock lock(mutex_);
    ++busy_;
  }
  const absl::Cleanup leave = [&] {
    current_ = outer;
    const MutexLock lock(mutex_);
    ReleaseCore(strand);
  };
  ParallelFor(count, task);
}

void ThreadPool::Open(Loop& loop) {
  const auto [wanted, awake] = [&] {
    const MutexLock lock(mutex_);
    loops_.push_back(&loop);
    const std::size_t helpers = std::min(loop.count - 1, cores_ - std::min(cores_, busy_.load()));
    EnsureSpareThreads(helpers);
    return std::pair(helpers, spinning_);
  }();
  if (wanted > 0) ++posts_;
  for (std::size_t helper = awake; helper < wanted; ++helper) work_posted_.NotifyOne();
}

void ThreadPool::Close(Loop& loop, Strand& strand) {
  const auto alone = [&loop] { return loop.helpers == 0; };
  SpinUntil(alone);
  const MutexLock lock(mutex_);
  std::erase(loops_, &loop);
  if (alone()) return;
  // A helper has a long task. Its nested loops may have this core in the meantime.
  const bool had_core = strand.has_core;
  if (had_core) ReleaseCore(strand);
  someone_left_.Wait(mutex_, alone);
  if (had_core) AwaitCore(strand);
}

void ThreadPool::Work() {
  const MutexLock lock(mutex_);
  bool expecting_loop = false;
  while (!closing_) {
    if (!starting_.empty()) {
      RunJob();
      expecting_loop = false;
    } else if (Loop* const loop = LoopToHelp()) {
      Help(*loop);
      expecting_loop = true;
    } else if (expecting_loop && busy_ > 0 && busy_ + spinning_ < cores_) {
      expecting_loop = SpinForWork();
    } else {
      work_posted_.Wait(mutex_);
      // Even if it comes too late for the loop that woke it, another is likely to follow.
      expecting_loop = true;
    }
  }
}

void ThreadPool::RunJob() {
  const std::unique_ptr<Strand> strand(starting_.front());
  const std::unique_ptr<Job> job(strand->job);
  starting_.pop_front();
  --idle_threads_;
  strand->has_thread = true;
  strand->slice_start = Clock::now();
  strand->next_look = strand->slice_start + kShortSlice;
  current_ = strand.get();
  mutex_.WhileUnlocked([&job] {
    job->run();
    job->run = nullptr;  // What it holds may be large, so it is freed outside the mutex.
  });
  current_ = nullptr;
  ++idle_threads_;
  strand->has_thread = false;
  ReleaseCore(*strand);
  if (--jobs_ == 0) someone_left_.NotifyAll();
}

ThreadPool::Loop* ThreadPool::LoopToHelp() const {
  if (busy_ >= cores_) return nullptr;
  const auto found = std::ranges::find_if(loops_, [this](const Loop* loop) {
    return loop->next < loop->count && loop->helpers + 1 < cores_;
  });
  return found == loops_.end() ? nullptr : *found;
}

void ThreadPool::Help(Loop& loop) {
  Strand strand{this, loop.job};
  ++loop.helpers;
  ++busy_;
  --idle_threads_;
  current_ = &strand;
  mutex_.WhileUnlocked([&] {
    const MemoryAccount::Scope charge(loop.account);
    while (loop.RunNext() && waiters_ == 0 && busy_ <= cores_) {
    }
  });
  current_ = nullptr;
  ++idle_threads_;
  strand.has_thread = false;
  ReleaseCore(strand);
  if (--loop.helpers == 0) someone_left_.NotifyAll();
}

bool ThreadPool::SpinForWork() {
  const std::uint64_t seen = posts_;
  ++spinning_;
  const auto has_post = [&] { return posts_ != seen; };
  const bool posted = mutex_.WhileUnlocked([&] { return SpinUntil(has_post); });
  --spinning_;
  return posted;
}

}  // namespace whenabouts
