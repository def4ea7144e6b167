#pragma once

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

// Reads the values of flags. An error quotes the text and gives the rule. Thread-safe.
namespace whenabouts {

absl::StatusOr<std::size_t> ParseCountFlag(const std::string& text, std::size_t least,
                                           std::size_t most);
// Bytes, or a number with a unit such as MiB. Every unit is a power of 1024.
absl::StatusOr<std::size_t> ParseSizeFlag(const std::string& text, std::size_t least,
                                          std::size_t most);
// Seconds, or a number with a unit such as ms or d. At most ten years.
absl::StatusOr<absl::Duration> ParseDurationFlag(const std::string& text, absl::Duration least);
absl::StatusOr<bool> ParseSwitchFlag(const std::string& text);
// Returns the name in lower case.
absl::StatusOr<std::string> ParseHostFlag(const std::string& text);
// Its errors do not quote the text, which may hold a password.
absl::StatusOr<std::string> ParseStoreFlag(const std::string& text);

// Cuts `message` short where a store's location begins, since that may hold a password.
std::string WithoutPassword(const std::string& message);

}  // namespace whenabouts
