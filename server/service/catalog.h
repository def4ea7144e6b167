#pragma once

#include <string>

#include "server/service/model_builder.h"
#include "server/service/storage.h"
#include "server/store/models.h"
#include "whenabouts/v1/service.pb.h"

namespace whenabouts {

// The methods on models. They block, and are thread-safe. What it is given must outlive it.
class Catalog {
 public:
  Catalog(const ServiceOptions& options, const Storage& storage, ModelBuilder& builder)
      : options_(options), storage_(storage), builder_(builder) {}

  absl::StatusOr<v1::CreateModelResponse> Create(const v1::CreateModelRequest& request,
                                                 const WorkContext& context);
  absl::StatusOr<v1::InspectModelResponse> Inspect(const v1::InspectModelRequest& request,
                                                   const WorkContext& context);
  absl::StatusOr<v1::GetModelResponse> Get(const v1::GetModelRequest& request,
                                           const WorkContext& context);
  absl::StatusOr<v1::ListModelsResponse> List(const v1::ListModelsRequest& request,
                                              const WorkContext& context);
  absl::StatusOr<v1::DeleteModelResponse> Delete(const v1::DeleteModelRequest& request,
                                                 const WorkContext& context);

  // Builds the model from its stored definition, unless it is in memory.
  absl::StatusOr<BuiltModel> Load(const std::string& name, const WorkContext& context);
  // The same, but never another model that has since been given its name.
  absl::StatusOr<BuiltModel> Load(const store::StoredModel& stored, const WorkContext& context);

 private:
  const ServiceOptions& options_;
  const Storage& storage_;
  ModelBuilder& builder_;
};

}  // namespace whenabouts
