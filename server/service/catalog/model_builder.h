#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/analysis/analyzer.h"
#include "core/base/cache.h"
#include "server/service/catalog/fitted_source.h"
#include "server/service/common/options.h"
#include "whenabouts/v1/model.pb.h"

namespace whenabouts {

// A plain value that keeps a model and its cache alive.
struct BuiltModel {
  absl::Status CheckUnit(const TimeOptions& time) const {
    return fitted ? CheckFittedUnit(fitted->time_unit, time) : absl::OkStatus();
  }

  std::shared_ptr<const Analyzer> analyzer;
  std::string digest;                          // Of the definition.
  std::shared_ptr<const FittedSource> fitted;  // Null unless that has a fit.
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
  // The model with the constant at this place of `fitted.varied` a step higher.
  absl::StatusOr<std::shared_ptr<const Analyzer>> BuildVaried(const FittedSource& fitted,
                                                              std::size_t place,
                                                              const WorkContext& context);

  // Null unless it is built.
  std::shared_ptr<const Analyzer> Peek(const std::string& digest) const;

  CacheStats model_stats() const { return models_.stats(); }
  CacheStats matrix_stats() const { return matrices_.total_stats(); }

 private:
  struct Kept;

  absl::StatusOr<Kept> Load(const v1::ModelDefinition& definition, const std::string& key,
                            const WorkContext& context) const;
  absl::StatusOr<Kept> Keep(absl::StatusOr<std::shared_ptr<const Model>> model) const;

  const ModelLimits limits_;
  Cache matrices_;
  Cache models_;
};

}  // namespace whenabouts
