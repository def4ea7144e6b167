#pragma once

#include <chrono>
#include <optional>

#include "absl/time/time.h"

namespace whenabouts {

// None for more than thirty years, which could overflow the clock. Thread-safe.
inline std::optional<std::chrono::steady_clock::time_point> DeadlineIn(absl::Duration limit) {
  if (limit > absl::Seconds(1e9)) return std::nullopt;
  return std::chrono::steady_clock::now() + absl::ToChronoNanoseconds(limit);
}

}  // namespace whenabouts
