#pragma once

#include <cstddef>

#include "absl/status/status.h"
#include "core/evidence/calendar.h"
#include "core/evidence/observation.h"

namespace whenabouts {

// Where the order of some evidence is unknown. The indices are into it. A plain value.
struct Overlap {
  std::size_t count = 0;  // Of the observations whose windows overlap another's.
  std::size_t first = 0;  // The first of those or, past a limit, of those that are open there.
  // INVALID_ARGUMENT past kMaxOpenKinds or kMaxOpenSubsets. The message is to follow the place of
  // `first`, and `count` is then incomplete.
  absl::Status excess;
};

// The windows have passed CheckWindow, and may be in any order. Times in the message are dates if
// `calendar` is not null. Takes O(n log n). Thread-safe.
Overlap FindOverlap(const Evidence& evidence, const Calendar* calendar);

}  // namespace whenabouts
