#include "server/store/open.h"

#include "absl/strings/str_cat.h"
#include "server/store/postgres.h"
#include "server/store/sqlite.h"

namespace whenabouts::store {

absl::StatusOr<std::unique_ptr<Database>> Open(const std::string& location,
                                               std::span<const Migration> migrations) {
  const bool postgres = IsPostgresUri(location);
  // A mistyped URI must not become the name of a file, password and all.
  if (location.empty() || (!postgres && location.find("://") != std::string::npos)) {
    return absl::InvalidArgumentError(
        "the store must be the path of a file, a postgresql:// URI or :memory:");
  }
  auto database = postgres ? OpenPostgres(location, migrations) : OpenSqlite(location, migrations);
  if (database.ok()) return database;
  return absl::Status(database.status().code(),
                      absl::StrCat("cannot open the store ", postgres ? "in PostgreSQL" : location,
                                   ": ", database.status().message()));
}

bool IsPostgresUri(const std::string& location) {
  return location.starts_with("postgresql://") || location.starts_with("postgres://");
}

}  // namespace whenabouts::store
