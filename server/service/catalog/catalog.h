#pragma once

#include <string>

#include "server/service/catalog/model_builder.h"
#include "server/service/common/storage.h"
#include "server/service/messages/from_proto.h"
#include "server/store/models.h"
#include "whenabouts/v1/service.pb.h"

// The models of a server. A *definition* is a model's files and constants, or its explicit chain,
// and its *digest* is a hash of that. A *stored* model is a definition under a name. A *built*
// model has its states in memory, where it is kept by its digest for as long as there is room
// (model_builder.h).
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

  // Builds the model from its stored definition and an asset's constants, unless it is in memory.
  // The result's digest is that of the stored definition.
  absl::StatusOr<BuiltModel> Load(const std::string& name, const Constants& constants,
                                  const WorkContext& context);
  // The same, but never another model that has since been given its name.
  absl::StatusOr<BuiltModel> Load(const store::StoredModel& stored, const Constants& constants,
                                  const WorkContext& context);
  absl::StatusOr<ModelOutline> Outline(const std::string& name, const WorkContext& context);
  absl::StatusOr<v1::ModelDefinition> Definition(const std::string& name,
                                                 const WorkContext& context) const;

 private:
  static constexpr std::size_t kOutlineBytes = 16 << 20;

  absl::StatusOr<store::StoredModel> Describe(const v1::CreateModelRequest& request,
                                              const WorkContext& context);
  absl::StatusOr<v1::ModelDefinition> DefinitionOf(const store::StoredModel& stored,
                                                   const WorkContext& context) const;

  const ServiceOptions& options_;
  const Storage& storage_;
  ModelBuilder& builder_;
  Cache outlines_{kOutlineBytes};  // By digest, since a definition may be large.
};

}  // namespace whenabouts
