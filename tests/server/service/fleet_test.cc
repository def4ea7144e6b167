#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "proto/support/errors.h"
#include "tests/server/service/caller.h"

namespace whenabouts {
namespace {

constexpr char kPumpQuestion[] = R"(question { property: 'P=? [F<=6 "failed"]' })";

// Each asset has windows of its own.
std::string FleetOf(int assets) {
  std::string log = "asset,from,to,observed\n";
  for (int asset = 0; asset < assets; ++asset) {
    absl::StrAppend(&log, "p", asset, ",1,", 2 + asset / 1024.0, ",ok\n");
  }
  return "evidence { log " + FileText(log) + " } ";
}

TEST_F(Stored, ASlowReaderOfAFleetMissesNoAsset) {
  constexpr int kAssets = 200;
  Reader<v1::AnalyzeFleetResponse> reader(
      *service_, "model: 'models/pump' " + FleetOf(kAssets) + kPumpQuestion);
  // Another fleet is finished before the first is read.
  ASSERT_TRUE(Reader<v1::AnalyzeFleetResponse>(
                  *service_, "model: 'models/pump' " + FleetOf(kAssets) + kPumpQuestion)
                  .ReadToEnd()
                  .ok());
  ASSERT_TRUE(reader.ReadToEnd().ok());
  v1::AnalyzeFleetResponse all;
  for (const v1::AnalyzeFleetResponse& part : reader.read()) all.MergeFrom(part);
  std::set<std::string> names;
  for (const v1::AssetAnswer& asset : all.assets()) {
    EXPECT_EQ(asset.stop_reason(), v1::STOP_REASON_CONVERGED);
    names.insert(asset.name());
  }
  EXPECT_EQ(names.size(), kAssets);
  EXPECT_EQ(all.assets_size(), kAssets);
  EXPECT_EQ(all.asset_count(), kAssets);
}

TEST_F(Stored, AFleetLeavesNothingInTheModelsCache) {
  const auto cached = [this] {
    return Ask<v1::GetModelResponse>("name: 'models/pump'").value().model().cache().size_bytes();
  };
  const auto before = cached();
  ASSERT_TRUE(Reader<v1::AnalyzeFleetResponse>(
                  *service_, "model: 'models/pump' " + FleetOf(20) + kPumpQuestion)
                  .ReadToEnd()
                  .ok());
  EXPECT_EQ(cached(), before);
}

TEST_F(Stored, AnAssetOrAMonitorThatIsOutOfTimeHasAProbabilityAndAdvice) {
  const std::string question =
      "question { property: 'P=? [F<=6 failed]' time_limit_seconds: 1e-9 }";
  const auto expect_both = [](const auto& answer) {
    EXPECT_EQ(answer.stop_reason(), v1::STOP_REASON_TIME_LIMIT);
    EXPECT_EQ(answer.max().upper(), 1);
    EXPECT_THAT(answer.advice(), testing::HasSubstr("--time-limit 10"));
  };
  Reader<v1::AnalyzeFleetResponse> reader(*service_,
                                          "model: 'models/pump' " + FleetOf(1) + question);
  ASSERT_TRUE(reader.ReadToEnd().ok());
  v1::AnalyzeFleetResponse all;
  for (const v1::AnalyzeFleetResponse& part : reader.read()) all.MergeFrom(part);
  ASSERT_EQ(all.assets_size(), 1);
  expect_both(all.assets(0));

  ASSERT_TRUE(Reader<v1::StreamImportResponse>(
                  *service_, absl::StrCat("import_request { log ", ExampleText("pump-fleet.csv"),
                                          " settings { model: 'models/pump' ", question, " } }"))
                  .ReadToEnd()
                  .ok());
  expect_both(Answer("monitors/south").monitor().update());
}

TEST_F(Stored, ACancelEndsAFleet) {
  Reader<v1::AnalyzeFleetResponse> reader(*service_, Endless());
  ASSERT_EQ(reader.Next().value().asset_count(), 1);
  reader.Cancel();
  EXPECT_TRUE(absl::IsCancelled(reader.ReadToEnd()));
}

TEST_F(Stored, AnImportChecksAllAssetsBeforeItStoresAny) {
  Reader<v1::StreamImportResponse> reader(
      *service_,
      absl::StrCat("import_request { log ", ExampleText("pump-fleet.csv"), kPumpSettings, " }"));
  ASSERT_TRUE(reader.ReadToEnd().ok());
  int stored = 0;
  for (const v1::StreamImportResponse& part : reader.read()) {
    stored += part.monitors_size();
    EXPECT_TRUE(stored == 0 || part.checked_count() == part.asset_count());
  }
  EXPECT_EQ(stored, 2);
  ExpectEncloses(Answer("monitors/south").monitor().update().max(), kPumpMax);
}

}  // namespace
}  // namespace whenabouts
