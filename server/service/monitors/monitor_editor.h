#pragma once

#include <functional>
#include <set>
#include <string>

#include "core/base/mutex.h"
#include "server/service/catalog/catalog.h"
#include "server/service/monitors/monitor_draft.h"

// Every change to a monitor, which is one asset's stored evidence and question. A *revision* is a
// state of a monitor that has one true answer. An *edit* is one request's change: it is applied to
// a *draft* of the next revision (monitor_draft.h), which is checked and then committed. An
// *import* makes an edit for each asset of a log (monitor_import.h). The refining is done in
// ../work.
namespace whenabouts {

// One request's change to one monitor. A plain value.
struct MonitorEdit {
  std::string name;
  std::string request_id;  // May be empty.
  std::string request_digest;
  bool may_create = false;
  bool needs_imported_rows = false;
  // Is called again, on a new draft, if the monitor changes in the meantime.
  std::function<absl::Status(MonitorDraft&)> apply;
};

// Makes every change to a monitor: reads it, edits a draft, checks that against the model, and
// commits unless someone else was quicker. Thread-safe, and blocks. What it is given must outlive
// it.
class MonitorEditor {
 public:
  MonitorEditor(const ServiceOptions& options, const Storage& storage, Catalog& catalog)
      : options_(options), storage_(storage), catalog_(catalog) {}

  // The response's observations are those that the change wrote.
  absl::StatusOr<v1::AppendObservationsResponse> Commit(const MonitorEdit& edit,
                                                        const WorkContext& context);
  // Fails as Commit would, and changes nothing.
  absl::Status DryRun(const MonitorEdit& edit, const WorkContext& context);

  // LIMIT_EXCEEDED if so many more monitors do not fit.
  absl::Status CheckRoomFor(std::size_t count, const WorkContext& context) const;

 private:
  absl::StatusOr<v1::AppendObservationsResponse> Attempt(const MonitorEdit& edit, bool commit,
                                                         const WorkContext& context);
  absl::Status Check(MonitorDraft& draft, const WorkContext& context);
  absl::Status TakeTurn(const std::string& name, const WorkContext& context);

  const ServiceOptions& options_;
  const Storage& storage_;
  Catalog& catalog_;
  // This server's edits of one monitor take turns, so that only other servers cause retries.
  Mutex mutex_;
  CondVar turn_ended_;
  std::set<std::string> being_edited_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace whenabouts
