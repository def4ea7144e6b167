#pragma once

#include <gmock/gmock.h>

#include <string>
#include <string_view>
#include <utility>

#include "tests/core/evidence/outcome.h"

namespace whenabouts {

// Options for a pump with the variables `wear` and `leak`, in days since 2026-01-01.
inline LogOptions Pump(LogFormat format = {}) {
  using enum ModelOutline::ValueType;
  LogOptions options{.time = Clock(TimeUnit::kDay),
                     .format = std::move(format),
                     .model = {.variables = {{"wear", kNumber}, {"leak", kBoolean}},
                               .open_constants = {{"rate", kNumber}, {"hot", kBoolean}},
                               .valued_constants = {"broken"},
                               .conditions = {"ok", "worn", "failed"}}};
  options.time.now = absl::FromCivil(absl::CivilDay(2030, 1, 1), absl::UTCTimeZone());
  return options;
}

// A reading as text.
struct Understood {
  explicit Understood(std::string_view bytes, const LogOptions& options = Pump(),
                      AssetCount count = AssetCount::kAny) {
    const absl::StatusOr<LogReading> result = UnderstandLog("log", bytes, options, count, {});
    if (!result.ok()) {
      assets = doubts = result.status().ToString();
      return;
    }
    reading = *result;
    Remarks all = reading.remarks;
    for (const AssetReading& asset : reading.assets) {
      absl::StrAppend(&assets, assets.empty() ? "" : " / ", asset.name,
                      asset.name.empty() ? "" : ": ", Show(asset.evidence));
      all.Merge(asset.remarks);
    }
    for (const Remark& remark : all.List()) {
      absl::StrAppend(remark.topic.kind == topics::kNote ? &notes : &doubts,
                      std::string(remark.topic.name), " ", remark.Message(), "\n");
    }
  }

  // The evidence alone if there is no doubt, so that a comparison also shows that there is none.
  std::string Clean() const { return doubts.empty() ? assets : doubts; }

  LogReading reading;
  std::string assets;  // Such as "A: 1 ok; 2 worn / B: 1 ok", or the refusal.
  std::string notes;   // A line for each: its topic, place and text.
  std::string doubts;  // The same for warnings and problems, or the refusal.
};

// Matches lines that are a single remark on `topic`, which holds `words`.
inline auto IsOnly(const RemarkTopic& topic, const std::string& words) {
  return testing::AllOf(testing::MatchesRegex(std::string(topic.name) + " [^\n]*\n"),
                        testing::HasSubstr(words));
}

}  // namespace whenabouts
