#include "gmock/gmock.h"
#include "proto/support/errors.h"
#include "tests/e2e/served.h"

namespace whenabouts::e2e {
namespace {

using testing::Contains;
using testing::ElementsAre;

class Models : public Served {
 protected:
  absl::StatusOr<v1::CreateModelResponse> Create(const std::string& id,
                                                 const v1::ModelDefinition& definition,
                                                 const std::string& request_id = "") {
    v1::CreateModelRequest request;
    request.set_model_id(id);
    *request.mutable_definition() = definition;
    request.set_request_id(request_id);
    return client_->CreateModel(request, {});
  }

  absl::StatusOr<v1::ListModelsResponse> List(const std::string& fields) {
    return client_->ListModels(FromText<v1::ListModelsRequest>(fields), {});
  }

  const v1::ModelDefinition pump_ = Definition(ExampleFile("pump.prism"));
};

TEST_F(Models, AreCreatedUsedAndDeleted) {
  const v1::Model model = Create("pump", pump_, "first").value().model();
  EXPECT_EQ(model.name(), "models/pump");
  EXPECT_EQ(model.states(), 9);
  EXPECT_EQ(model.transitions(), 16);
  EXPECT_THAT(model.labels(), Contains("worn"));
  EXPECT_THAT(model.variables(), ElementsAre("wear"));
  EXPECT_EQ(Create("pump", pump_, "first").value().model().DebugString(), model.DebugString());
  EXPECT_EQ(ReasonOf(Create("pump", pump_, "second").status()), "MODEL_EXISTS");

  v1::AnalyzeRequest request = AboutPump("tolerance: 1e-3");
  request.set_model(model.name());
  EXPECT_NEAR(Last(request).max().lower(), kPumpMax, 1e-3);

  const auto get = FromText<v1::GetModelRequest>("name: 'models/pump'");
  const auto remove = FromText<v1::DeleteModelRequest>("name: 'models/pump'");
  EXPECT_GT(client_->GetModel(get, {}).value().model().cache().size_bytes(), 0);
  EXPECT_TRUE(client_->DeleteModel(remove, {}).ok());
  EXPECT_TRUE(absl::IsNotFound(client_->DeleteModel(remove, {}).status()));
  EXPECT_TRUE(absl::IsNotFound(client_->GetModel(get, {}).status()));
}

TEST_F(Models, AreListedInPages) {
  for (const char* id : {"d", "a", "c", "b"}) ASSERT_TRUE(Create(id, pump_).ok());
  const v1::ListModelsResponse first = List("page_size: 2").value();
  const v1::ListModelsResponse second =
      List("page_size: 2 page_token: '" + first.next_page_token() + "'").value();
  const auto named = [](const char* name) { return testing::Property(&v1::Model::name, name); };
  EXPECT_THAT(first.models(), ElementsAre(named("models/a"), named("models/b")));
  EXPECT_THAT(second.models(), ElementsAre(named("models/c"), named("models/d")));
  EXPECT_EQ(second.next_page_token(), "");
  EXPECT_EQ(List("").value().models_size(), 4);
  EXPECT_TRUE(absl::IsInvalidArgument(List("page_size: -1").status()));
  EXPECT_TRUE(absl::IsInvalidArgument(List("page_token: '?'").status()));
}

TEST_F(Models, AnInlineOneKeepsItsCacheButStaysOutOfTheCatalog) {
  v1::InspectModelRequest inspect;
  *inspect.mutable_definition() = pump_;
  const auto cache = [&] { return client_->InspectModel(inspect, {}).value().model().cache(); };
  Updates(AboutPump("tolerance: 1e-3"));
  const v1::CacheUsage after_one = cache();
  Updates(AboutPump("tolerance: 1e-3"));
  EXPECT_GT(after_one.misses(), 0);
  EXPECT_EQ(cache().misses(), after_one.misses());
  EXPECT_GT(cache().hits(), after_one.hits());
  EXPECT_EQ(List("").value().models_size(), 0);
}

TEST_F(Models, MayBeFarLargerThanGrpcsDefaultMessage) {
  constexpr std::uint32_t kStates = 1'500'000;
  v1::ModelDefinition definition;
  v1::ExplicitChain& chain = *definition.mutable_chain();
  chain.set_states(kStates);
  for (std::uint32_t state = 1; state < kStates; ++state) {
    chain.add_sources(state - 1);
    chain.add_targets(state);
    chain.add_rates(1);
  }
  ASSERT_GT(definition.ByteSizeLong(), 16 << 20);
  EXPECT_EQ(Create("line", definition).value().model().states(), kStates);

  v1::File padded = ExampleFile("pump.prism");
  while (padded.contents().size() < 12 << 20) *padded.mutable_contents() += "// A remark.\n";
  EXPECT_EQ(Create("padded", Definition(padded)).value().model().states(), 9);
}

}  // namespace
}  // namespace whenabouts::e2e
