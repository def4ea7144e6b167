#pragma once

#include <ostream>
#include <string>

#include "absl/status/status.h"

namespace whenabouts {

// The subcommand copy-store. Writes to `out` what was copied. Errors hold no password.
absl::Status RunCopyStore(const std::string& from, const std::string& to, std::ostream& out);

}  // namespace whenabouts
