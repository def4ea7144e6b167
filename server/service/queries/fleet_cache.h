#pragma once

#include <cstddef>
#include <map>
#include <memory>

#include "core/base/mutex.h"
#include "server/service/catalog/model_builder.h"

namespace whenabouts {

// The transient matrices of one fleet's analyses. Most serve a single asset and are never wanted
// again; in the models' own caches they would pile up, and push out what monitors rely on. Here
// only those stay that assets keep using, and all go with this object. Thread-safe.
class FleetCache {
 public:
  // The same model, with the fleet's cache in place of its own. Call it once for each analysis.
  BuiltModel Adopt(const BuiltModel& model);
  // The same for a varied model, of which one analysis may use any number.
  std::shared_ptr<const Analyzer> AdoptVaried(const Analyzer& analyzer);

 private:
  struct Adopted {
    std::shared_ptr<const Analyzer> analyzer;
    bool used = true;  // Since the last trim.
  };

  std::shared_ptr<const Analyzer> Use(const Analyzer& analyzer)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Trim() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Mutex mutex_;
  std::map<const Model*, Adopted> adopted_ ABSL_GUARDED_BY(mutex_);  // Each keeps its key alive.
  std::size_t analyses_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace whenabouts
