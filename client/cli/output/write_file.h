#pragma once

#include <string>

#include "absl/status/status.h"

namespace whenabouts::cli {

enum class IfPresent { kRefuse, kReplace };

// Errors name the file. Thread-safe.
absl::Status WriteFile(const std::string& path, const std::string& contents, IfPresent if_present);

}  // namespace whenabouts::cli
