#pragma once

#include <cstddef>
#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/database.h"

namespace whenabouts::store {

// Copies all that the SQLite store `source` holds into `target`, which must be empty: all of it or
// nothing. Returns the number of rows of each table. Thread-safe.
absl::StatusOr<std::map<std::string, std::size_t>> CopyStore(Database& source, Database& target);

}  // namespace whenabouts::store
