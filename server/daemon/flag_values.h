#pragma once

#include <string>

#include "absl/status/statusor.h"

// Reads the values of the flags that only a server has. Thread-safe.
namespace whenabouts {

// Returns the name in lower case.
absl::StatusOr<std::string> ParseHostFlag(const std::string& text);
// Its errors do not quote the text, which may hold a password.
absl::StatusOr<std::string> ParseStoreFlag(const std::string& text);

// Cuts `message` short where a store's location begins, since that may hold a password.
std::string WithoutPassword(const std::string& message);

}  // namespace whenabouts
