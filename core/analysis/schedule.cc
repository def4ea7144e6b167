#include "core/analysis/schedule.h"

#include <algorithm>
#include <chrono>
#include <stop_token>

#include "absl/cleanup/cleanup.h"
#include "core/base/mutex.h"
#include "core/base/status_macros.h"

namespace whenabouts {
namespace {

using Clock = std::chrono::steady_clock;

class Schedule {
 public:
  Schedule(std::vector<Task>& tasks, UpdatePublisher& publisher, const WorkContext& outer)
      : tasks_(tasks), publisher_(publisher), context_(outer), relay_(outer.stop, Relay{halt_}) {
    context_.stop = halt_.get_token();
    for (const Task& task : tasks) turns_.push_back({.finished = task.IsFinished()});
  }

  absl::Status Run() {
    // The first update waits for each side's first step, so that it says something about both.
    const auto sides = std::ranges::count(tasks_, 0U, &Task::curve);
    context_.ParallelFor(sides, [&](std::size_t index) {
      if (!tasks_[index].IsFinished()) Step(index);
    });
    // A thread never waits for a busy task: it leaves, and is then free to help with its products.
    context_.ParallelFor(std::min(tasks_.size(), context_.Concurrency()), [&](std::size_t) {
      for (std::size_t index = TakeIdleTask(); index < tasks_.size(); index = TakeIdleTask())
        Step(index);
    });
    const MutexLock lock(mutex_);
    return publisher_.IsSettled() ? absl::OkStatus() : error_;
  }

 private:
  struct Turn {
    Clock::duration spent{};
    bool busy = false;
    bool finished = false;
  };
  struct Relay {
    std::stop_source& halt;
    void operator()() const { halt.request_stop(); }
  };

  // The idle task that has had the least time, or the number of tasks.
  std::size_t TakeIdleTask() {
    const MutexLock lock(mutex_);
    std::size_t next = turns_.size();
    if (!error_.ok() || publisher_.IsSettled() || publisher_.IsContradictory()) return next;
    if (!std::ranges::all_of(turns_, &Turn::finished)) publisher_.Publish();
    for (std::size_t index = 0; index < turns_.size(); ++index) {
      if (turns_[index].busy || turns_[index].finished) continue;
      if (next == turns_.size() || turns_[index].spent < turns_[next].spent) next = index;
    }
    if (next < turns_.size()) turns_[next].busy = true;
    return next;
  }

  void Step(std::size_t index) {
    Task& task = tasks_[index];
    const Clock::time_point start = Clock::now();
    absl::Cleanup halt_on_exception = [&] { halt_.request_stop(); };
    const absl::Status ready = context_.Check();
    const absl::StatusOr<StepResult> result =
        ready.ok() ? task.refiner->Step(task.bracket, context_) : ready;
    std::move(halt_on_exception).Cancel();
    if (result.ok()) task.last_step = *result;
    if (task.IsFinished()) task.refiner.reset();

    const MutexLock lock(mutex_);
    turns_[index] = {turns_[index].spent + (Clock::now() - start), false, task.IsFinished()};
    publisher_.Record(task);
    if (result.ok()) publisher_.CountStep();
    error_.Update(result.status());
    if (!error_.ok() || publisher_.IsSettled()) halt_.request_stop();
  }

  std::vector<Task>& tasks_;
  UpdatePublisher& publisher_ ABSL_GUARDED_BY(mutex_);
  std::stop_source halt_;
  WorkContext context_;
  std::stop_callback<Relay> relay_;
  Mutex mutex_;
  std::vector<Turn> turns_ ABSL_GUARDED_BY(mutex_);
  absl::Status error_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

absl::Status RefineTasks(std::vector<Task>& tasks, UpdatePublisher& publisher,
                         const WorkContext& context) {
  return Schedule(tasks, publisher, context).Run();
}

}  // namespace whenabouts
