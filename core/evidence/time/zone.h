#pragma once

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace whenabouts::logs {

// Reads "Z", "UTC", "GMT", an offset ("+01:00", "-0530", "UTC+1") or a name from the time zone
// database ("Europe/Amsterdam"). Abbreviations such as "CST" are refused: they have several
// meanings, and people write the winter's in summer. Thread-safe.
absl::StatusOr<absl::TimeZone> ParseZone(std::string_view text);

// RFC 9557 follows an offset with a name, as in "+01:00[Europe/Paris]". ParseZone gives the named
// zone, whose rules hold for other dates. This gives the offset, which fixes the one instant.
std::optional<absl::TimeZone> OffsetBeforeName(std::string_view text);

}  // namespace whenabouts::logs
