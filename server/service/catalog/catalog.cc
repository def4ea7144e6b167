#include "server/service/catalog/catalog.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/text/utf8.h"
#include "proto/support/digest.h"
#include "proto/support/names.h"
#include "proto/support/wire_text.h"
#include "server/service/messages/paging.h"
#include "server/service/messages/to_proto.h"

namespace whenabouts {
namespace {

using store::Transaction;

absl::StatusOr<store::StoredModel> Find(const Storage& storage, const std::string& name,
                                        const WorkContext& context) {
  WHENABOUTS_TRY(CheckName(kModelPrefix, name));
  return storage.Read(context, [&](Transaction& t) { return store::FindModel(t, name); });
}

v1::Model WithCacheUsage(store::StoredModel stored, const ModelBuilder& builder) {
  // The release that stored no count refused models with several.
  if (stored.model.states() > 0 && stored.model.initial_state_count() == 0) {
    stored.model.set_initial_state_count(1);
  }
  if (const auto analyzer = builder.Peek(stored.digest)) {
    *stored.model.mutable_cache() = ToProto(analyzer->cache_stats());
  }
  return std::move(stored.model);
}

// A model that stays open is not built, which would find this.
absl::Status CheckFitBelongs(const v1::Fit& fit, const ModelOutline& outline) {
  for (const v1::FittedParameter& each : fit.parameters()) {
    if (outline.valued_constants.contains(each.name())) continue;
    return Blame(Input::kModel,
                 absl::InvalidArgumentError("the fit has an estimate of " + Quoted(each.name()) +
                                            ", but the model has no such constant"));
  }
  return absl::OkStatus();
}

v1::Model WithFittedConstants(v1::Model model, const v1::ModelSource& source) {
  for (const v1::FittedParameter& each : source.fit().parameters()) {
    if (source.constants().count(each.name()) == 0) model.add_fitted_constants(each.name());
  }
  return model;
}

}  // namespace

absl::StatusOr<v1::CreateModelResponse> Catalog::Create(const v1::CreateModelRequest& request,
                                                        const WorkContext& context) {
  WHENABOUTS_TRY(CheckModelId(request.model_id()));
  WHENABOUTS_TRY(CheckRequestId(request.request_id()));
  const std::string name = ModelName(request.model_id());
  // Told at once, not after a long build.
  const auto earlier = Find(storage_, name, context);
  if (!absl::IsNotFound(earlier.status())) {
    WHENABOUTS_TRY(earlier.status());
    if (request.request_id().empty() || earlier->request_id != request.request_id()) {
      return AlreadyExists(name);
    }
  }
  WHENABOUTS_ASSIGN(store::StoredModel model, Describe(request, context));
  model.model = WithFittedConstants(std::move(model.model), request.definition().source());
  model.model.set_name(name);
  WHENABOUTS_TRY(context.Check());
  WHENABOUTS_ASSIGN(auto added, storage_.Write(context, [&](Transaction& t) {
    return store::AddModel(t, model, request.definition(), options_.max_models);
  }));
  v1::CreateModelResponse response;
  *response.mutable_model() = WithCacheUsage(std::move(added), builder_);
  return response;
}

absl::StatusOr<store::StoredModel> Catalog::Describe(const v1::CreateModelRequest& request,
                                                     const WorkContext& context) {
  if (request.leave_open()) {
    WHENABOUTS_TRY(CheckDefinition(request.definition()));
    WHENABOUTS_ASSIGN(const ModelOutline outline, OutlineOf(request.definition(), context));
    v1::Model open;
    for (const auto& [name, type] : outline.variables) open.add_variables(WireText(name));
    for (const auto& [name, type] : outline.open_constants) open.add_open_constants(WireText(name));
    if (!outline.open_constants.empty()) {
      WHENABOUTS_TRY(CheckFitBelongs(request.definition().source().fit(), outline));
      return store::StoredModel{open, DigestOf(request.definition()), request.request_id()};
    }
  }
  WHENABOUTS_ASSIGN(const BuiltModel built, builder_.Build(request.definition(), context));
  return store::StoredModel{ToProto(built.analyzer->model()), built.digest, request.request_id()};
}

absl::StatusOr<v1::InspectModelResponse> Catalog::Inspect(const v1::InspectModelRequest& request,
                                                          const WorkContext& context) {
  WHENABOUTS_ASSIGN(const BuiltModel built, builder_.Build(request.definition(), context));
  v1::InspectModelResponse response;
  *response.mutable_model() = WithFittedConstants(
      WithCacheUsage({ToProto(built.analyzer->model()), built.digest}, builder_),
      request.definition().source());
  return response;
}

absl::StatusOr<v1::GetModelResponse> Catalog::Get(const v1::GetModelRequest& request,
                                                  const WorkContext& context) {
  WHENABOUTS_ASSIGN(auto stored, Find(storage_, request.name(), context));
  v1::GetModelResponse response;
  *response.mutable_model() = WithCacheUsage(std::move(stored), builder_);
  return response;
}

absl::StatusOr<v1::ListModelsResponse> Catalog::List(const v1::ListModelsRequest& request,
                                                     const WorkContext& context) {
  WHENABOUTS_ASSIGN(const Page page, Page::Of(request.page_size(), request.page_token()));
  WHENABOUTS_ASSIGN(auto stored, storage_.Read(context, [&](Transaction& t) {
    return store::ListModels(t, page.after, page.rows_to_read());
  }));
  std::vector<v1::Model> models;
  models.reserve(stored.size());
  for (store::StoredModel& each : stored)
    models.push_back(WithCacheUsage(std::move(each), builder_));
  v1::ListModelsResponse response;
  response.set_next_page_token(
      page.Fill(models, *response.mutable_models(), std::mem_fn(&v1::Model::name)));
  return response;
}

absl::StatusOr<v1::DeleteModelResponse> Catalog::Delete(const v1::DeleteModelRequest& request,
                                                        const WorkContext& context) {
  WHENABOUTS_TRY(CheckName(kModelPrefix, request.name()));
  WHENABOUTS_TRY(storage_.Write(
      context, [&](Transaction& t) { return store::DeleteModel(t, request.name()); }));
  return v1::DeleteModelResponse();
}

absl::StatusOr<BuiltModel> Catalog::Load(const std::string& name, const Constants& constants,
                                         const WorkContext& context) {
  WHENABOUTS_ASSIGN(const store::StoredModel stored, Find(storage_, name, context));
  return Load(stored, constants, context);
}

absl::StatusOr<BuiltModel> Catalog::Load(const store::StoredModel& stored,
                                         const Constants& constants, const WorkContext& context) {
  std::string key = stored.digest;
  for (const auto& [name, value] : constants) {
    absl::StrAppend(&key, " ", name.size(), " ", name, value.size(), " ", value);
  }
  const auto read = [&]() -> absl::StatusOr<v1::ModelDefinition> {
    WHENABOUTS_ASSIGN(v1::ModelDefinition definition, DefinitionOf(stored, context));
    return WithConstants(std::move(definition), constants);
  };
  WHENABOUTS_ASSIGN(const BuiltModel built, builder_.Build(key, context, read));
  return BuiltModel{built.analyzer, stored.digest, built.fitted};
}

absl::StatusOr<ModelOutline> Catalog::Outline(const std::string& name, const WorkContext& context) {
  WHENABOUTS_ASSIGN(const store::StoredModel stored, Find(storage_, name, context));
  const auto read = [&]() -> absl::StatusOr<ModelOutline> {
    WHENABOUTS_ASSIGN(const v1::ModelDefinition definition, DefinitionOf(stored, context));
    return OutlineOf(definition, context);
  };
  WHENABOUTS_ASSIGN(const auto outline,
                    outlines_.GetOrCompute<ModelOutline>(stored.digest, context, read));
  return *outline;
}

absl::StatusOr<v1::ModelDefinition> Catalog::Definition(const std::string& name,
                                                        const WorkContext& context) const {
  WHENABOUTS_ASSIGN(const store::StoredModel stored, Find(storage_, name, context));
  return DefinitionOf(stored, context);
}

absl::StatusOr<v1::ModelDefinition> Catalog::DefinitionOf(const store::StoredModel& stored,
                                                          const WorkContext& context) const {
  return storage_.Read(context, [&](Transaction& t) { return store::ReadDefinition(t, stored); });
}

}  // namespace whenabouts
