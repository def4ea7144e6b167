#include "core/base/work_context.h"

#include <atomic>
#include <utility>

#include "core/base/memory.h"

namespace whenabouts {

absl::Status WorkContext::Check() const {
  if (executor != nullptr) executor->GiveWay();
  if (stop.stop_requested()) return absl::CancelledError("cancelled");
  if (deadline && std::chrono::steady_clock::now() >= *deadline) {
    return absl::DeadlineExceededError("the time limit was reached");
  }
  return CheckMemory();
}

void WorkContext::WhileBlocked(absl::FunctionRef<void()> wait) const {
  executor == nullptr ? wait() : executor->WhileBlocked(wait);
}

void WorkContext::ParallelFor(std::size_t count, absl::FunctionRef<void(std::size_t)> task) const {
  if (executor != nullptr && count > 1) {
    executor->ParallelFor(count, task);
    return;
  }
  for (std::size_t index = 0; index < count; ++index) task(index);
}

absl::Status WorkContext::TryEach(std::size_t count,
                                  absl::FunctionRef<absl::Status(std::size_t)> task) const {
  std::atomic<bool> failed = false;
  absl::Status first_error;
  ParallelFor(count, [&](std::size_t index) {
    if (failed) return;
    absl::Status status = Check();
    if (status.ok()) status = task(index);
    if (!status.ok() && !failed.exchange(true)) first_error = std::move(status);
  });
  return first_error;
}

bool IsInterruption(const absl::Status& status) {
  return absl::IsCancelled(status) || absl::IsDeadlineExceeded(status);
}

}  // namespace whenabouts
