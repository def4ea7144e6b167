#pragma once

#include <algorithm>
#include <string_view>

#include "absl/strings/ascii.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {

// Whether two neighbouring cells could be one, split at a decimal comma: "1..2" or "wear<2" before
// "5", but not "2026-01-05", "1.5" or "pump2". Thread-safe.
inline bool CouldBeSplitNumber(std::string_view before, std::string_view after, bool is_time) {
  const auto all_digits = [](std::string_view text) {
    return !text.empty() && std::ranges::all_of(text, absl::ascii_isdigit);
  };
  if (!all_digits(after) || before.empty() || !absl::ascii_isdigit(before.back())) return false;
  if (all_digits(before)) return true;
  const std::string_view rest = Trim(before.substr(0, before.find_last_not_of("0123456789") + 1));
  if (is_time) return rest.ends_with("..") || rest.ends_with('|');
  return rest.find_last_of("<=>+-*/:") == rest.size() - 1;
}

}  // namespace whenabouts::logs
