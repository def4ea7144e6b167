#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

// Reads the values of flags. An error quotes the text and gives the rule. Thread-safe.
namespace whenabouts {

// Such as "'x' must be true or false".
absl::Status MustBe(const std::string& text, const std::string& rule);

// A length of time as it was written. The count may be negative, infinite or NaN.
struct WrittenDuration {
  double Seconds() const { return count * absl::ToDoubleSeconds(unit); }

  double count;
  absl::Duration unit;
};
// Seconds, or a number with a unit such as ms or d.
std::optional<WrittenDuration> ReadDuration(const std::string& text);

absl::StatusOr<std::size_t> ParseCountFlag(const std::string& text, std::size_t least,
                                           std::size_t most);
// Bytes, or a number with a unit such as MiB. Every unit is a power of 1024.
absl::StatusOr<std::size_t> ParseSizeFlag(const std::string& text, std::size_t least,
                                          std::size_t most);
// As ReadDuration, and at most ten years.
absl::StatusOr<absl::Duration> ParseDurationFlag(const std::string& text, absl::Duration least);
absl::StatusOr<bool> ParseSwitchFlag(const std::string& text);

}  // namespace whenabouts
