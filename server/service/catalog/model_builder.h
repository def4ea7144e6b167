#pragma once

#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/analysis/analyzer.h"
#include "core/base/cache.h"
#include "server/service/common/options.h"
#include "whenabouts/v1/model.pb.h"

namespace whenabouts {

// A plain value that keeps a model and its cache alive.
struct BuiltModel {
  std::shared_ptr<const Analyzer> analyzer;
  std::string digest;  // Of the definition.
};

// Builds models, and keeps the recent ones within a budget, so that a definition is built once
// however many ask. All fail as LoadModel does. Thread-safe.
class ModelBuilder {
 public:
  explicit ModelBuilder(const ServiceOptions& options);

  absl::StatusOr<BuiltModel> Build(const v1::ModelDefinition& definition,
                                   const WorkContext& context);
  // Calls `read` for the definition only if the model has to be built.
  absl::StatusOr<BuiltModel> Build(const std::string& digest, const WorkContext& context,
                                   absl::FunctionRef<absl::StatusOr<v1::ModelDefinition>()> read);
  // Builds a model in which the query's expressions can be evaluated.
  absl::StatusOr<BuiltModel> BuildFor(const Query& query, const v1::ModelDefinition& definition,
                                      const WorkContext& context);

  // Null unless it is built.
  std::shared_ptr<const Analyzer> Peek(const std::string& digest) const;

  CacheStats model_stats() const { return models_.stats(); }
  CacheStats matrix_stats() const { return matrices_.total_stats(); }

 private:
  struct Kept;

  absl::StatusOr<Kept> Load(const v1::ModelDefinition& definition,
                            const WorkContext& context) const;

  const ModelLimits limits_;
  Cache matrices_;
  Cache models_;
};

}  // namespace whenabouts
