#pragma once

#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/database.h"
#include "server/store/schema.h"

namespace whenabouts::store {

// Opens or creates a store, and migrates it. `location` is a postgresql:// URI, the path of a
// SQLite file, which only one process may have open, or ":memory:" for one that keeps nothing.
// Errors name the store, and never a password. Thread-safe.
absl::StatusOr<std::unique_ptr<Database>> Open(
    const std::string& location, std::span<const Migration> migrations = Migrations());

bool IsPostgresUri(const std::string& location);

}  // namespace whenabouts::store
