#include "server/store/copy.h"

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "server/store/schema.h"
#include "server/store/work.h"

namespace whenabouts::store {
namespace {

absl::StatusOr<std::size_t> CopyTable(const std::string& table, Transaction& from,
                                      Transaction& to) {
  WHENABOUTS_ASSIGN(const std::size_t present, to.Count("SELECT count(*) FROM " + table));
  if (present > 0) {
    return absl::FailedPreconditionError(
        absl::StrCat("the target is not empty: its table ", table, " has ", present, " rows"));
  }
  // Row by row, since one may hold a model of hundreds of megabytes.
  const std::string next = "SELECT rowid, * FROM " + table + " WHERE rowid > $1 ORDER BY 1 LIMIT 1";
  std::int64_t position = 0;
  for (std::size_t count = 0;; ++count) {
    WHENABOUTS_ASSIGN(const Rows rows, from.Query(next, {position}));
    if (rows.empty()) return count;
    position = rows[0][0].integer;
    const auto cells = std::span(rows[0]).subspan(1);
    std::string insert = "INSERT INTO " + table + " VALUES ($1";
    for (std::size_t cell = 2; cell <= cells.size(); ++cell) absl::StrAppend(&insert, ", $", cell);
    WHENABOUTS_TRY(to.Run(insert + ")", cells).status());
  }
}

}  // namespace

absl::StatusOr<std::map<std::string, std::size_t>> CopyStore(Database& source, Database& target) {
  std::map<std::string, std::size_t> counts;
  WHENABOUTS_TRY(source.Transact(Access::kRead, [&](Transaction& from) {
    return target.Transact(Access::kWrite, [&](Transaction& to) {
      for (const char* const table : DataTables()) {
        WHENABOUTS_ASSIGN(counts[table], CopyTable(table, from, to));
      }
      WHENABOUTS_TRY(RevokeAllLeases(to));
      return to.Announce(kEverything);
    });
  }));
  return counts;
}

}  // namespace whenabouts::store
