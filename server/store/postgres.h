#pragma once

#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/database.h"
#include "server/store/schema.h"

namespace whenabouts::store {

// For Open, in open.h. Thread-safe.
absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri,
                                                       std::span<const Migration> migrations);

}  // namespace whenabouts::store
