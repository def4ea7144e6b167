#include "server/store/schema.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "server/store/work.h"

namespace whenabouts::store {
namespace {

// Keys are resource names. A BYTEA column holds the message of whenabouts.v1 that its comment
// names, so the promise of the protos is that of the store too. Times are microseconds since 1970.
Migration FirstVersion() {
  const std::string of_monitor =
      R"(monitor TEXT COLLATE "C" NOT NULL REFERENCES monitors (name) ON DELETE CASCADE)";
  return {
      R"(CREATE TABLE models (
           name TEXT COLLATE "C" PRIMARY KEY,
           digest BYTEA NOT NULL,      -- of the definition
           request_id BYTEA NOT NULL,
           model BYTEA NOT NULL,       -- Model
           definition BYTEA NOT NULL   -- ModelDefinition
         ))",
      R"(CREATE TABLE monitors (
           name TEXT COLLATE "C" PRIMARY KEY,
           model TEXT COLLATE "C" NOT NULL REFERENCES models (name),
           last_observation_id BIGINT NOT NULL,
           monitor BYTEA NOT NULL,     -- Monitor, in brief
           answer BYTEA                -- Update in full, if it is the present revision's
         ))",
      "CREATE INDEX monitors_by_model ON monitors (model)",
      "CREATE TABLE observations (" + of_monitor + R"(,
           id BIGINT NOT NULL,
           observation BYTEA NOT NULL, -- Observation
           PRIMARY KEY (monitor, id)))",
      "CREATE TABLE revisions (" + of_monitor + R"(,
           revision BIGINT NOT NULL,
           by_clock BIGINT NOT NULL,
           entry BYTEA NOT NULL,       -- Revision
           PRIMARY KEY (monitor, revision)))",
      "CREATE INDEX clock_revisions ON revisions (monitor, revision) WHERE by_clock = 1",
      "CREATE TABLE receipts (" + of_monitor + R"(,
           request_id BYTEA NOT NULL,
           digest BYTEA NOT NULL,      -- of the request
           expire_time BIGINT NOT NULL,
           outcome BYTEA NOT NULL,     -- AppendObservationsResponse, without the monitor
           PRIMARY KEY (monitor, request_id)))",
      "CREATE INDEX receipts_by_expiry ON receipts (expire_time)",
      "CREATE TABLE imported_rows (" + of_monitor + R"(,
           digest BYTEA NOT NULL,
           PRIMARY KEY (monitor, digest)))",
      R"(CREATE TABLE jobs (
           name TEXT COLLATE "C" PRIMARY KEY,
           model TEXT COLLATE "C" REFERENCES models (name), -- until the job has ended
           request_id BYTEA UNIQUE,
           digest BYTEA NOT NULL,      -- of the request
           cancel_requested BIGINT NOT NULL,
           expire_time BIGINT,         -- once the job has ended
           job BYTEA NOT NULL,         -- Job, in brief
           answer BYTEA                -- Update
         ))",
      "CREATE INDEX jobs_by_model ON jobs (model)",
      "CREATE INDEX jobs_by_expiry ON jobs (expire_time)",
      R"(CREATE TABLE job_inputs (
           job TEXT COLLATE "C" PRIMARY KEY REFERENCES jobs (name) ON DELETE CASCADE,
           evidence BYTEA NOT NULL,    -- Evidence, as it was read
           request BYTEA               -- AnalyzeRequest without evidence, until the job has ended
         ))",
      R"(CREATE TABLE work (
           name TEXT COLLATE "C" PRIMARY KEY, -- of a job or a monitor
           kind BIGINT NOT NULL,
           due BIGINT NOT NULL,        -- under a lease, when that runs out
           lease BIGINT,
           attempts BIGINT NOT NULL
         ))",
      "CREATE INDEX work_by_due ON work (kind, due)"};
}

// The tables stay as they are. The version rises since a server of the first would drop an action
// that it corrects, and would leave an overdue time standing beside newer evidence.
//
// SQL cannot see which monitors lack a due date, so all are queued. One that lacks nothing is let
// go without a revision.
Migration SecondVersion() {
  const int kind = static_cast<int>(WorkKind::kMonitor);
  // Without the WHERE, SQLite takes ON for that of a join.
  return {absl::StrCat("INSERT INTO work SELECT name, ", kind,
                       ", 0, NULL, 0 FROM monitors WHERE true "
                       "ON CONFLICT (name) DO UPDATE SET due = 0, lease = NULL")};
}

absl::StatusOr<std::size_t> VersionOf(Transaction& transaction) {
  WHENABOUTS_ASSIGN(const Rows tables, transaction.LockSchema());
  if (tables.empty()) {
    WHENABOUTS_TRY(transaction.Execute("CREATE TABLE whenabouts_schema (version BIGINT NOT NULL)"));
    WHENABOUTS_TRY(transaction.Execute("INSERT INTO whenabouts_schema VALUES (0)"));
    return 0;
  }
  if (std::ranges::none_of(tables,
                           [](const Row& row) { return row[0].bytes == "whenabouts_schema"; })) {
    return absl::FailedPreconditionError(
        absl::StrCat("it holds another program's tables, such as ", Quoted(tables[0][0].bytes),
                     "; give Whenabouts a file, database or schema of its own"));
  }
  return transaction.Count("SELECT version FROM whenabouts_schema");
}

}  // namespace

std::span<const Migration> Migrations() {
  static const auto* const migrations = new std::vector<Migration>{FirstVersion(), SecondVersion()};
  return *migrations;
}

absl::Status Migrate(Database& database, std::span<const Migration> migrations) {
  return database.Transact(Access::kWrite, [&](Transaction& transaction) {
    WHENABOUTS_ASSIGN(const std::size_t version, VersionOf(transaction));
    if (version == migrations.size()) return absl::OkStatus();
    if (version > migrations.size()) {
      return absl::FailedPreconditionError(
          absl::StrCat("its format is version ", version, ", but this server knows only up to ",
                       migrations.size(), "; use a newer server. Nothing was changed"));
    }
    for (const Migration& migration : migrations.subspan(version)) {
      for (const std::string& statement : migration) WHENABOUTS_TRY(transaction.Execute(statement));
    }
    return transaction.Execute("UPDATE whenabouts_schema SET version = $1",
                               {std::ssize(migrations)});
  });
}

std::span<const char* const> DataTables() {
  static constexpr std::array kTables = {"models",    "monitors",   "observations",
                                         "revisions", "receipts",   "imported_rows",
                                         "jobs",      "job_inputs", "work"};
  return kTables;
}

}  // namespace whenabouts::store
