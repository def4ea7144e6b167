whenabouts_library(store
  SOURCES copy.cc database.cc jobs.cc models.cc monitor_writes.cc monitors.cc schema.cc work.cc
  PUBLIC whenabouts::support whenabouts::base
  PRIVATE whenabouts::text)

# Apart, so that only the server loads the databases' libraries.
find_package(PkgConfig REQUIRED)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(LIBPQ REQUIRED IMPORTED_TARGET libpq)
whenabouts_library(store_drivers
  SOURCES open.cc postgres.cc postgres_connection.cc sqlite.cc
  PUBLIC whenabouts::store
  PRIVATE PkgConfig::SQLITE PkgConfig::LIBPQ absl::cleanup)
