#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "absl/status/statusor.h"
#include "core/analysis/update.h"
#include "core/evidence/observation.h"

namespace whenabouts {

// An update as a job's reader gets it. A plain value.
struct Report {
  Update update;
  double elapsed_seconds = 0;
  std::shared_ptr<const Evidence> evidence;  // As it was read. Never null.
};

// Carries one job's reports to one reader, and blocks neither. A reader that falls behind misses
// reports, but never the first or the last. Thread-safe.
class ReportChannel {
 public:
  // A report; or, at the end, null if the job succeeded and its error if not.
  using Item = absl::StatusOr<std::shared_ptr<const Report>>;
  using Reader = std::function<void(Item)>;

  // For the job: any number of Publish calls, one at a time, and then one Close.
  void Publish(std::shared_ptr<const Report> report);
  void Close(absl::Status status);

  // Calls `reader` once with the next item: at once if there is one, and otherwise later on the
  // job's thread, so it must not block. One call may be outstanding; `reader` may make the next.
  void Next(Reader reader);

 private:
  void Deliver(std::unique_lock<std::mutex> lock);

  std::mutex mutex_;
  bool published_ = false;
  std::shared_ptr<const Report> first_;
  std::shared_ptr<const Report> newest_;
  std::optional<absl::Status> end_;
  Reader reader_;
};

}  // namespace whenabouts
