#include "server/store/sqlite.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <unordered_map>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "core/base/mutex.h"
#include "core/base/status_macros.h"

namespace whenabouts::store {
namespace {

constexpr char kInMemory[] = ":memory:";
// For a backup tool that holds a lock.
constexpr int kBusyMilliseconds = 5000;

std::string InSqliteDialect(const std::string& sql) {
  return absl::StrReplaceAll(sql, {{"$", "?"},
                                   {" FOR UPDATE SKIP LOCKED", ""},
                                   {" FOR UPDATE", ""},
                                   {" FOR SHARE", ""},
                                   {R"( COLLATE "C")", ""},
                                   {"BYTEA", "BLOB"}});
}

int Bind(sqlite3_stmt* statement, int index, const Value& value) {
  switch (value.type) {
    case Value::Type::kInteger:
      return sqlite3_bind_int64(statement, index, value.integer);
    case Value::Type::kText:
      return sqlite3_bind_text64(statement, index, value.bytes.data(), value.bytes.size(), nullptr,
                                 SQLITE_UTF8);
    case Value::Type::kBytes:
      return sqlite3_bind_blob64(statement, index, value.bytes.data(), value.bytes.size(), nullptr);
    case Value::Type::kNull:
      break;
  }
  return sqlite3_bind_null(statement, index);
}

Value CellOf(sqlite3_stmt* statement, int column) {
  const int type = sqlite3_column_type(statement, column);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER) return std::int64_t{sqlite3_column_int64(statement, column)};
  const auto* const data = static_cast<const char*>(sqlite3_column_blob(statement, column));
  std::string bytes(data, data + sqlite3_column_bytes(statement, column));
  return type == SQLITE_TEXT ? Value(std::move(bytes)) : Value::Bytes(std::move(bytes));
}

// Thread-safe. It is a Transaction only for the work that it calls, under its mutex.
class SqliteConnection final : public Transaction {
 public:
  ~SqliteConnection() override {
    for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
    sqlite3_close(handle_);
  }

  absl::Status Open(const std::string& path) {
    const MutexLock lock(mutex_);
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(path.c_str(), &handle_, flags, nullptr) != SQLITE_OK) return LastError();
    sqlite3_busy_timeout(handle_, kBusyMilliseconds);
    // A container's root may be read-only, and have no place for temporary files.
    WHENABOUTS_TRY(Execute("PRAGMA temp_store = MEMORY"));
    WHENABOUTS_TRY(Execute("PRAGMA journal_size_limit = 67108864"));
    return Execute("PRAGMA foreign_keys = ON");
  }

  absl::Status WithoutTransaction(Database::Work work) {
    const MutexLock lock(mutex_);
    return work(*this);
  }

  // Returns what was announced.
  absl::StatusOr<std::vector<std::string>> Transact(Access access, Database::Work work) {
    const MutexLock lock(mutex_);
    announced_.clear();
    if (access != Access::kRead && access != synchronous_) {
      // A pragma takes effect as it is compiled, so it cannot be a kept statement.
      const char* const pragma =
          access == Access::kWrite ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL";
      if (sqlite3_exec(handle_, pragma, nullptr, nullptr, nullptr) != SQLITE_OK) return LastError();
      synchronous_ = access;
    }
    WHENABOUTS_TRY(Execute(access == Access::kRead ? "BEGIN" : "BEGIN IMMEDIATE"));
    const absl::Cleanup unless_committed = [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
      if (sqlite3_get_autocommit(handle_) != 0) return;
      sqlite3_exec(handle_, "ROLLBACK", nullptr, nullptr, nullptr);
    };
    now_ = absl::Now();
    WHENABOUTS_TRY(work(*this));
    WHENABOUTS_TRY(Execute("COMMIT"));
    return std::move(announced_);
  }

  absl::StatusOr<Rows> Run(const std::string& sql, std::span<const Value> parameters) override {
    mutex_.AssumeHeld();
    sqlite3_stmt*& statement = statements_[sql];
    if (statement == nullptr && sqlite3_prepare_v2(handle_, InSqliteDialect(sql).c_str(), -1,
                                                   &statement, nullptr) != SQLITE_OK) {
      return LastError();
    }
    const absl::Cleanup reset = [statement] {
      sqlite3_reset(statement);
      sqlite3_clear_bindings(statement);
    };
    for (int index = 0; const Value& parameter : parameters) {
      if (Bind(statement, ++index, parameter) != SQLITE_OK) return LastError();
    }
    Rows rows;
    int step = SQLITE_ROW;
    while ((step = sqlite3_step(statement)) == SQLITE_ROW) {
      Row& row = rows.emplace_back();
      for (int column = 0; column < sqlite3_column_count(statement); ++column) {
        row.push_back(CellOf(statement, column));
      }
    }
    if (step != SQLITE_DONE) return LastError();
    return rows;
  }

  absl::StatusOr<Rows> LockSchema() override {
    return Query("SELECT name FROM sqlite_schema WHERE type = 'table'");
  }

  absl::Status Announce(const std::string& name) override {
    mutex_.AssumeHeld();
    announced_.push_back(name);
    return absl::OkStatus();
  }

  absl::Time now() const override {
    mutex_.AssumeHeld();
    return now_;
  }

 private:
  absl::Status LastError() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    std::string message = sqlite3_errmsg(handle_);
    switch (sqlite3_errcode(handle_)) {
      case SQLITE_FULL:
      case SQLITE_TOOBIG:
        return Full(message);
      case SQLITE_CORRUPT:
      case SQLITE_NOTADB:
        return absl::DataLossError(message);
      case SQLITE_ERROR:
      case SQLITE_CONSTRAINT:
      case SQLITE_MISUSE:
      case SQLITE_RANGE:
        return absl::InternalError("SQLite: " + message);
      default:
        // A quota, or a limit on the size of files, shows only as a write that failed.
        return sqlite3_extended_errcode(handle_) == SQLITE_IOERR_WRITE ? Full(message)
                                                                       : Unavailable(message);
    }
  }

  Mutex mutex_;
  sqlite3* handle_ ABSL_GUARDED_BY(mutex_) = nullptr;
  std::unordered_map<std::string, sqlite3_stmt*> statements_ ABSL_GUARDED_BY(mutex_);
  Access synchronous_ ABSL_GUARDED_BY(mutex_) = Access::kRead;  // Not yet set.
  absl::Time now_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::string> announced_ ABSL_GUARDED_BY(mutex_);
};

// Keeps other processes out. It is a file apart, since closing any descriptor of the database would
// drop SQLite's own locks.
class LockFile {
 public:
  ~LockFile() {
    if (descriptor_ >= 0) close(descriptor_);
  }

  absl::Status Acquire(const std::string& path) {
    descriptor_ = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor_ >= 0 && flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
    return absl::FailedPreconditionError(
        errno == EWOULDBLOCK ? "another server has it open; only PostgreSQL can be shared"
                             : std::generic_category().message(errno));
  }

 private:
  int descriptor_ = -1;
};

class SqliteDatabase final : public Database {
 public:
  absl::Status Open(const std::string& path, std::span<const Migration> migrations) {
    path_ = path;
    if (path != kInMemory) {
      std::error_code error;
      path_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
      if (error) return absl::FailedPreconditionError(error.message());
      if (std::filesystem::is_directory(path_, error)) {
        return absl::FailedPreconditionError("it is a directory, but must be a file");
      }
      WHENABOUTS_TRY(lock_file_.Acquire(path_ + "-lock"));
    }
    WHENABOUTS_TRY(writer_.Open(path_));
    WHENABOUTS_TRY(Migrate(*this, migrations));
    if (path == kInMemory) return absl::OkStatus();
    // Only now, since it writes to a file that might have been refused.
    WHENABOUTS_TRY(writer_.WithoutTransaction(
        [](Transaction& t) { return t.Execute("PRAGMA journal_mode = WAL"); }));
    reader_ = std::make_unique<SqliteConnection>();
    WHENABOUTS_TRY(reader_->Open(path_));
    // The first read makes files, which a full disk would refuse later.
    return reader_->WithoutTransaction([](Transaction& t) { return t.LockSchema().status(); });
  }

  absl::Status Transact(Access access, Work work) override {
    SqliteConnection& connection = access == Access::kRead && reader_ ? *reader_ : writer_;
    WHENABOUTS_ASSIGN(const auto announced, connection.Transact(access, work));
    const MutexLock lock(listener_mutex_);
    if (!listener_.announced) return absl::OkStatus();
    for (const std::string& name : announced) listener_.announced(name);
    return absl::OkStatus();
  }

  void Listen(Listener listener) override {
    const MutexLock lock(listener_mutex_);
    listener_ = std::move(listener);
    if (listener_.connected) listener_.connected(true);
  }

  bool is_shared() const override { return false; }
  std::string description() const override { return path_; }

 private:
  std::string path_;
  LockFile lock_file_;
  SqliteConnection writer_;
  std::unique_ptr<SqliteConnection> reader_;  // So that reads do not wait for the disk.
  Mutex listener_mutex_;
  Listener listener_ ABSL_GUARDED_BY(listener_mutex_);
};

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& path,
                                                     std::span<const Migration> migrations) {
  auto database = std::make_unique<SqliteDatabase>();
  WHENABOUTS_TRY(database->Open(path, migrations));
  return database;
}

}  // namespace whenabouts::store
