#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

#include "core/evidence/read_log.h"
#include "core/evidence/window.h"
#include "core/text/utf8.h"
#include "tests/fuzz/fuzz.h"

namespace whenabouts::fuzz {

// Options that vary with the input's length, so that inputs stay plain files.
inline TimeOptions TimeOptionsFor(std::string_view input) {
  TimeOptions options{.date_order = static_cast<DateOrder>(input.size() / 4 % 3),
                      .now = absl::FromUnixSeconds(1'800'000'000)};
  if (input.size() % 4 != 0) {
    const TimeUnit unit = input.size() % 4 == 1 ? TimeUnit::kHour : TimeUnit::kDay;
    options.calendar = *Calendar::Create(
        input.size() % 8 == 7 ? "first Europe/Amsterdam" : "2026-01-01 Europe/Amsterdam", unit);
  }
  return options;
}

// Removes the text up to the first `end` or all of it, and returns it without that `end`.
inline std::string_view TakeUntil(char end, std::string_view& rest) {
  const std::string_view taken = rest.substr(0, rest.find(end));
  rest.remove_prefix(std::min(taken.size() + 1, rest.size()));
  return taken;
}

// With a model that has a name of each kind.
inline LogOptions LogOptionsFor(std::string_view input, LogFormat format = {}) {
  using enum ModelOutline::ValueType;
  return {.time = TimeOptionsFor(input),
          .limits = {.max_unpacked_bytes = 1 << 22},
          .format = std::move(format),
          .model = {.variables = {{"wear", kNumber}, {"leak", kBoolean}},
                    .open_constants = {{"rate", kNumber}, {"hot", kBoolean}},
                    .valued_constants = {"broken"},
                    .conditions = {"ok", "worn", "failed"}}};
}

inline void RequireClearRefusal(const absl::Status& status) {
  Require(absl::IsInvalidArgument(status) || absl::IsResourceExhausted(status), "a known code");
  const std::string_view message(status.message().data(), status.message().size());
  Require(!message.empty() && IsValidUtf8(message), "a readable message");
  // A log's refusal has a line for each problem and warning.
  for (std::string_view rest = message; !rest.empty();) {
    Require(TakeUntil('\n', rest).size() < 2000, "lines of a readable length");
  }
  Require(message.size() < 8000, "a message that fits into gRPC's metadata");
}

inline void RequireReadable(const Remarks& remarks) {
  for (const Remark& remark : remarks.List()) {
    Require(!remark.text.empty() && remark.text.size() < 8000 && IsValidUtf8(remark.Message()) &&
                IsValidUtf8(remark.heading),
            "a readable remark");
  }
}

inline void CheckAsset(const AssetReading& asset) {
  RequireReadable(asset.remarks);
  Require(IsValidUtf8(asset.name), "a name in UTF-8");
  Require(asset.rows.size() == asset.evidence.size(), "a row for each observation");
  if (asset.remarks.problem_count() > 0) return RequireClearRefusal(asset.remarks.status());
  const absl::StatusOr<Evidence> checked = CheckEvidence(asset.evidence);
  Require(checked.ok(), "checked evidence");
  for (std::size_t i = 0; i < asset.evidence.size(); ++i) {
    const Observation& observation = asset.evidence[i];
    Require((*checked)[i].window == observation.window, "windows in their final form");
    Require(IsValidUtf8(observation.observed) && IsValidUtf8(observation.place), "UTF-8");
    Require(IsValidUtf8(observation.action) && (*checked)[i].action == observation.action,
            "actions in their final form");
    if (i == 0) continue;
    const Observation& before = asset.evidence[i - 1];
    Require(HullOf(before) <= HullOf(observation), "rows in order");
    Require(
        HullOf(before).second <= HullOf(observation).first || asset.remarks.Has(topics::kOverlap),
        "a note on overlap");
  }
}

inline bool SayTheSame(const AssetReading& a, const AssetReading& b) {
  return a.rows == b.rows && a.constants == b.constants &&
         std::ranges::equal(a.evidence, b.evidence, {}, &Observation::window,
                            &Observation::window) &&
         std::ranges::equal(a.evidence, b.evidence, {}, &Observation::observed,
                            &Observation::observed) &&
         std::ranges::equal(a.evidence, b.evidence, {}, &Observation::action, &Observation::action);
}

// Reads a log, and requires either a clear refusal or evidence that needs no further repair.
inline void CheckLog(std::string_view bytes, LogOptions options) {
  const auto fleet = UnderstandLog("log", bytes, options, AssetCount::kAny, {});
  if (!fleet.ok()) return RequireClearRefusal(fleet.status());
  RequireReadable(fleet->remarks);
  Require(fleet->remarks.Has(topics::kColumns), "a note on what was read as what");
  Require(fleet->remarks.problem_count() == 0, "that every problem is an asset's");
  for (const Column& column : fleet->columns)
    Require(IsValidUtf8(column.heading), "headings in UTF-8");
  for (const AssetReading& asset : fleet->assets) CheckAsset(asset);

  const auto sound = std::ranges::find_if(fleet->assets, [](const AssetReading& asset) {
    return !asset.name.empty() && asset.remarks.problem_count() == 0;
  });
  if (sound == fleet->assets.end()) return;
  options.asset = sound->name;
  const auto alone = UnderstandLog("log", bytes, options, AssetCount::kOne, {});
  if (!alone.ok()) return RequireClearRefusal(alone.status());
  Require(alone->assets.size() == 1, "one asset when one is picked");
  // The name may be found in a likelier column than the one that was guessed for the fleet.
  if (!std::ranges::equal(alone->columns, fleet->columns, {}, &Column::role, &Column::role)) return;
  Require(SayTheSame(alone->assets[0], *sound), "the same evidence alone as in the fleet");
}

}  // namespace whenabouts::fuzz
