#pragma once

#include <gmock/gmock.h>

#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "core/evidence/read_log.h"
#include "core/evidence/window.h"

// Results as text, so that a table of cases can state values and refusals alike.
namespace whenabouts {

inline std::string Show(const Window& window) {
  std::string text;
  for (const auto& [from, to] : window) {
    absl::StrAppend(&text, text.empty() ? "" : "|", FormatModelTime(from),
                    from == to ? "" : ".." + FormatModelTime(to));
  }
  return text;
}

inline std::string Show(const Evidence& evidence) {
  std::string text;
  for (const Observation& observation : evidence) {
    absl::StrAppend(&text, text.empty() ? "" : "; ", Show(observation.window), " ",
                    observation.observed, observation.action.empty() ? "" : " -> ",
                    observation.action);
  }
  return text;
}

template <typename T>
std::string Show(const absl::StatusOr<T>& result) {
  return result.ok() ? Show(*result) : result.status().ToString();
}

inline auto IsRefusal(const std::string& cause, const std::string& code = "INVALID_ARGUMENT") {
  return testing::AllOf(testing::StartsWith(code), testing::HasSubstr(cause));
}

inline auto IsPastLimit(const std::string& cause) { return IsRefusal(cause, "RESOURCE_EXHAUSTED"); }

inline TimeOptions Clock(TimeUnit unit, std::string_view start = "2026-01-01",
                         DateOrder order = DateOrder::kUnknown) {
  return {.calendar = Calendar::Create(start, unit).value(), .date_order = order};
}

inline std::string Read(std::string_view bytes, const TimeOptions& time = {}) {
  return Show(ReadLog("log", bytes, {.time = time}));
}

struct Case {
  std::string input;
  std::string expected;
};

}  // namespace whenabouts
