#include "server/service/catalog/model_builder.h"

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/formats/dft/track_elements.h"
#include "proto/support/digest.h"
#include "proto/support/errors.h"
#include "server/service/messages/from_proto.h"

namespace whenabouts {
namespace {

// What a small model takes beyond what it counts itself.
constexpr std::size_t kOverheadBytes = 16 << 10;

}  // namespace

struct ModelBuilder::Kept {
  std::shared_ptr<const Analyzer> analyzer;
  std::shared_ptr<const FittedSource> fitted;

  std::size_t Bytes() const {
    return analyzer->model().Bytes() + (fitted ? fitted->Bytes() : 0) + kOverheadBytes;
  }
};

ModelBuilder::ModelBuilder(const ServiceOptions& options)
    : limits_(options.model_limits),
      matrices_(options.matrix_cache_bytes),
      models_(options.model_cache_bytes) {}

absl::StatusOr<BuiltModel> ModelBuilder::Build(const v1::ModelDefinition& definition,
                                               const WorkContext& context) {
  WHENABOUTS_TRY(CheckDefinition(definition));
  std::string digest = DigestOf(definition);
  WHENABOUTS_ASSIGN(const auto kept, models_.GetOrCompute<Kept>(digest, context, [&] {
    return Load(definition, digest, context);
  }));
  return BuiltModel{kept->analyzer, std::move(digest), kept->fitted};
}

absl::StatusOr<BuiltModel> ModelBuilder::Build(
    const std::string& digest, const WorkContext& context,
    absl::FunctionRef<absl::StatusOr<v1::ModelDefinition>()> read) {
  const auto load = [&]() -> absl::StatusOr<Kept> {
    WHENABOUTS_ASSIGN(const v1::ModelDefinition definition, read());
    WHENABOUTS_TRY(CheckDefinition(definition));
    return Load(definition, digest, context);
  };
  WHENABOUTS_ASSIGN(const auto kept, models_.GetOrCompute<Kept>(digest, context, load));
  return BuiltModel{kept->analyzer, digest, kept->fitted};
}

absl::StatusOr<BuiltModel> ModelBuilder::BuildFor(const Query& query,
                                                  const v1::ModelDefinition& definition,
                                                  const WorkContext& context) {
  WHENABOUTS_ASSIGN(BuiltModel model, Build(definition, context));
  // A vector of weights refers to the states as they are.
  if (!definition.has_source() || !query.weights.empty()) return model;
  std::vector<std::string_view> expressions = {query.property, query.initial};
  for (const Observation& each : query.evidence) {
    expressions.insert(expressions.end(), {each.observed, each.action});
  }
  const auto tracking =
      TrackMentionedElements(SourceOf(definition.source()), model.analyzer->model(), expressions);
  if (!tracking) return model;
  v1::ModelDefinition wider = definition;
  auto& constants = *wider.mutable_source()->mutable_constants();
  for (const auto& [name, value] : tracking->constants) constants[name] = value;
  return Build(wider, context);
}

absl::StatusOr<std::shared_ptr<const Analyzer>> ModelBuilder::BuildVaried(
    const FittedSource& fitted, std::size_t place, const WorkContext& context) {
  const auto load = [&] {
    ModelSource source = fitted.source;
    source.constants[fitted.varied[place].name] = fitted.varied[place].value;
    return Keep(LoadModel(source, limits_, context));
  };
  const std::string key = absl::StrCat(fitted.key, " varied ", place);
  WHENABOUTS_ASSIGN(const auto kept, models_.GetOrCompute<Kept>(key, context, load));
  return kept->analyzer;
}

std::shared_ptr<const Analyzer> ModelBuilder::Peek(const std::string& digest) const {
  const auto kept = models_.Peek<Kept>(digest);
  return kept == nullptr ? nullptr : kept->analyzer;
}

absl::StatusOr<ModelBuilder::Kept> ModelBuilder::Load(const v1::ModelDefinition& definition,
                                                      const std::string& key,
                                                      const WorkContext& context) const {
  if (definition.has_chain()) return Keep(LoadModel(ChainOf(definition.chain()), limits_, context));
  auto model = LoadModel(SourceOf(definition.source()), limits_, context);
  if (absl::IsInvalidArgument(model.status()))
    model = NameFitIn(model.status(), definition.source());
  WHENABOUTS_ASSIGN(Kept kept, Keep(std::move(model)));
  kept.fitted = FittedSource::Of(definition.source(), key);
  return kept;
}

absl::StatusOr<ModelBuilder::Kept> ModelBuilder::Keep(
    absl::StatusOr<std::shared_ptr<const Model>> model) const {
  if (!model.ok()) return Blame(Input::kModel, model.status());
  return Kept{std::make_shared<const Analyzer>(*std::move(model), matrices_)};
}

}  // namespace whenabouts
