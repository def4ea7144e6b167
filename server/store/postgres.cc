#include "server/store/postgres.h"

#include <chrono>
#include <stop_token>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "core/base/mutex.h"
#include "core/base/status_macros.h"
#include "proto/support/errors.h"
#include "server/store/postgres_connection.h"

namespace whenabouts::store {
namespace {

using Clock = std::chrono::steady_clock;
using Connection = std::unique_ptr<PostgresConnection>;

constexpr std::size_t kMaxConnections = 8;  // And one that listens.
constexpr int kAttemptsAfterClashes = 5;
constexpr std::chrono::seconds kConnectionWait{15};
constexpr std::chrono::milliseconds kListenPeriod{100};
constexpr std::chrono::milliseconds kReconnectPause{250};
constexpr std::chrono::seconds kPingPeriod{2};

class PostgresDatabase final : public Database {
 public:
  PostgresDatabase(std::string uri, Connection first)
      : uri_(std::move(uri)), description_(first->description()) {
    idle_.push_back(std::move(first));
  }

  // Before any other use. From then on every transaction checks that the version is still this.
  absl::Status BringTo(std::span<const Migration> migrations) {
    WHENABOUTS_TRY(Migrate(*this, migrations));
    version_ = migrations.size();
    return absl::OkStatus();
  }

  absl::Status Transact(Access access, Work work) override {
    for (int attempt = 1;; ++attempt) {
      absl::Status status = Attempt(access, work);
      if (!absl::IsAborted(status) || !ReasonOf(status).empty()) return status;
      if (attempt == kAttemptsAfterClashes) return WithReason("CONFLICT", status);
    }
  }

  void Listen(Listener listener) override {
    listening_ = {};
    if (!listener.announced) return;
    listening_ = std::jthread([this, listener = std::move(listener)](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        if (CatchExceptions([&] { return Relay(listener, stop); }).ok()) return;
        listener.connected(false);
        std::this_thread::sleep_for(kReconnectPause);
      }
    });
  }

  bool is_shared() const override { return true; }
  std::string description() const override { return description_; }

 private:
  absl::Status Attempt(Access access, Work work) {
    WHENABOUTS_ASSIGN(Connection connection, Borrow());
    const absl::Cleanup give_back = [&] { GiveBack(std::move(connection)); };
    // An idle connection may have died with a restart of the database.
    absl::StatusOr<std::size_t> version = Unavailable("there is no connection");
    if (connection != nullptr) version = connection->Begin(access, version_ > 0);
    if (!version.ok()) {
      connection = nullptr;
      WHENABOUTS_ASSIGN(connection, PostgresConnection::Open(uri_));
      WHENABOUTS_ASSIGN(version, connection->Begin(access, version_ > 0));
    }
    absl::Status status =
        *version == version_
            ? work(*connection)
            : Unavailable("a server of another release has changed its format; replace this one");
    status.Update(connection->Execute(status.ok() ? "COMMIT" : "ROLLBACK"));
    return status;
  }

  // An idle connection; or null, and then the caller may open a new one.
  absl::StatusOr<Connection> Borrow() {
    const MutexLock lock(mutex_);
    // Otherwise every call would wait for its own time-out.
    if (silent_) return Unavailable("PostgreSQL does not answer");
    const auto has_room = [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
      return lent_ < kMaxConnections;
    };
    if (!returned_.WaitFor(mutex_, kConnectionWait, has_room)) {
      return Unavailable("all connections to PostgreSQL are busy");
    }
    ++lent_;
    if (idle_.empty()) return Connection();
    Connection connection = std::move(idle_.back());
    idle_.pop_back();
    return connection;
  }

  void GiveBack(Connection connection) {
    const MutexLock lock(mutex_);
    --lent_;
    if (connection != nullptr && connection->IsReusable()) idle_.push_back(std::move(connection));
    returned_.NotifyOne();
  }

  void SetSilent(bool silent) {
    const MutexLock lock(mutex_);
    silent_ = silent;
  }

  // Passes announcements on until the stop, or an error.
  absl::Status Relay(const Listener& listener, const std::stop_token& stop) {
    const Clock::time_point start = Clock::now();
    auto connection = PostgresConnection::Open(uri_);
    // A refusal is quick, and calls can find that out for themselves.
    SetSilent(!connection.ok() && Clock::now() - start > kPingPeriod);
    WHENABOUTS_TRY(connection.status());
    WHENABOUTS_TRY((*connection)->Listen());
    listener.connected(true);
    Clock::time_point next_ping = Clock::now() + kPingPeriod;
    while (!stop.stop_requested()) {
      WHENABOUTS_ASSIGN(const auto names, (*connection)->Announcements(kListenPeriod));
      for (const std::string& name : names) listener.announced(name);
      if (Clock::now() < next_ping) continue;
      // A connection that was cut on the way looks just like a quiet one.
      WHENABOUTS_TRY((*connection)->Execute("SELECT"));
      next_ping = Clock::now() + kPingPeriod;
    }
    return absl::OkStatus();
  }

  const std::string uri_;
  const std::string description_;
  std::size_t version_ = 0;
  Mutex mutex_;
  CondVar returned_;
  std::vector<Connection> idle_ ABSL_GUARDED_BY(mutex_);
  std::size_t lent_ ABSL_GUARDED_BY(mutex_) = 0;
  bool silent_ ABSL_GUARDED_BY(mutex_) = false;
  std::jthread listening_;  // Last, so that it ends first.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri,
                                                       std::span<const Migration> migrations) {
  WHENABOUTS_ASSIGN(Connection first, PostgresConnection::Open(uri));
  auto database = std::make_unique<PostgresDatabase>(uri, std::move(first));
  WHENABOUTS_TRY(database->BringTo(migrations));
  return database;
}

}  // namespace whenabouts::store
