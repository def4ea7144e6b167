#pragma once

#include <memory>
#include <optional>

#include "server/service/queries/query_runner.h"
#include "server/service/watch/mirror.h"
#include "server/store/outcome.h"
#include "server/store/work.h"

namespace whenabouts {

// What is particular to a leased job or a leased monitor. Load comes first, and once it has
// succeeded the rest is thread-safe.
class LeasedWork {
 public:
  struct Loaded {
    absl::StatusOr<ParsedQuery> parsed;  // An error here is the work's answer.
    std::optional<v1::Update> earlier;   // What was proved before an interruption.
  };

  // What it is given must outlive it.
  static std::unique_ptr<LeasedWork> For(store::Lease lease, const ServiceOptions& options,
                                         const Storage& storage, const QueryRunner& runner,
                                         Mirror& mirror);

  virtual ~LeasedWork() = default;

  // Errors are the store's, or NOT_FOUND if the work is no longer ours.
  virtual absl::StatusOr<Loaded> Load(const WorkContext& context) = 0;
  // Blocks. For a query that was loaded.
  virtual absl::StatusOr<BuiltModel> BuildModel(const ParsedQuery& parsed,
                                                const WorkContext& context) const = 0;
  // Whether someone wants it stopped, though the lease holds.
  virtual absl::StatusOr<bool> IsCancelled(store::Transaction& transaction) const = 0;
  // Returns whether the lease held.
  virtual absl::StatusOr<bool> Save(store::Transaction& transaction,
                                    const store::Outcome& outcome) const = 0;
  // Passes bounds to this server's watchers. False if that should be tried again.
  virtual bool Show(const v1::Update& update) const = 0;
  // Whether watchers get only the bounds.
  virtual bool IsShownInBrief() const = 0;
  // With the fields that say what it is about.
  virtual LogEvent Event(const std::string& verb) const = 0;
};

}  // namespace whenabouts
