#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/store/database.h"

// The store's tables, and their versions. Thread-safe.
namespace whenabouts::store {

// The statements that lead from one version to the next.
using Migration = std::vector<std::string>;

// Entry i leads to version i + 1. A released entry never changes.
std::span<const Migration> Migrations();

// Brings the database to the last version, all at once or not at all. FAILED_PRECONDITION, with
// nothing touched, if it is newer than that or holds another program's tables.
absl::Status Migrate(Database& database, std::span<const Migration> migrations);

// The tables that hold data, each after those that it refers to.
std::span<const char* const> DataTables();

}  // namespace whenabouts::store
