#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "absl/status/status.h"
#include "core/analysis/query.h"
#include "core/analysis/update.h"
#include "core/base/cache.h"
#include "core/base/work_context.h"
#include "core/model/model.h"

namespace whenabouts {

// Answers queries about one model, and keeps the transient matrices and weights that they share.
// Thread-safe: any number of analyses may run at once.
class Analyzer {
 public:
  Analyzer(std::shared_ptr<const Model> model, std::size_t cache_bytes);
  // Keeps them within the budget of `shared`.
  Analyzer(std::shared_ptr<const Model> model, const Cache& shared);

  const Model& model() const { return *model_; }
  CacheStats cache_stats() const { return cache_.stats(); }

  // For a run of queries that should leave nothing behind: the same model, and a cache of its own
  // within the same budget.
  std::shared_ptr<const Analyzer> WithEmptyCache() const {
    return std::make_shared<const Analyzer>(model_, cache_);
  }
  // Drops from the cache what has not been used since the last call.
  void TrimCache() const { cache_.Trim(); }

  // The analyzer of this model with all states that the query's actions lead to, which Check and
  // Analyze use. Null if this one has them all.
  absl::StatusOr<std::shared_ptr<const Analyzer>> WithStatesOf(const Query& query,
                                                               const WorkContext& context) const;

  // Fails as Analyze would before its first update, or with the context's interruption.
  absl::Status Check(const Query& query, const WorkContext& context) const;

  // Refines bounds until there is a reason to stop. `listener` is called with each update, one
  // call at a time but from any of the context's threads, and must not block. Every update
  // encloses the true values and lies inside the one before.
  //
  // On success exactly the last update has a stop reason; an interruption is a success too, with
  // the bounds so far. Errors come before any update: INVALID_ARGUMENT for a malformed query,
  // FAILED_PRECONDITION for evidence that cannot happen, RESOURCE_EXHAUSTED past a limit.
  absl::Status Analyze(const Query& query, const WorkContext& context,
                       const std::function<void(const Update&)>& listener) const;

 private:
  std::shared_ptr<const Model> model_;
  mutable Cache cache_;
};

}  // namespace whenabouts
