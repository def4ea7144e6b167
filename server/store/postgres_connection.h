#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "server/store/database.h"

struct pg_conn;

namespace whenabouts::store {

// One session with PostgreSQL, in which no wait is endless. For one thread at a time.
class PostgresConnection final : public Transaction {
 public:
  static absl::StatusOr<std::unique_ptr<PostgresConnection>> Open(const std::string& uri);
  ~PostgresConnection() override;

  // Returns the store's version if asked to, and otherwise 0.
  absl::StatusOr<std::size_t> Begin(Access access, bool with_version);
  // A clash with another writer is ABORTED, without a reason.
  absl::StatusOr<Rows> Run(const std::string& sql, std::span<const Value> parameters) override;
  absl::StatusOr<Rows> LockSchema() override;
  absl::Status Announce(const std::string& name) override;
  absl::Time now() const override { return now_; }

  // Whether it is sound, and outside a transaction.
  bool IsReusable() const;
  std::string description() const;

  // Subscribes to announcements. From then on the server is expected to answer at once.
  absl::Status Listen();
  // Those that have come, or come within `wait`.
  absl::StatusOr<std::vector<std::string>> Announcements(std::chrono::milliseconds wait);

 private:
  explicit PostgresConnection(pg_conn* handle) : handle_(handle) {}

  absl::Status Pump(std::chrono::milliseconds wait);
  absl::StatusOr<Rows> Receive();
  absl::Status Broken(const std::string& cause);

  pg_conn* const handle_;
  std::chrono::seconds patience_{30};
  bool broken_ = false;
  absl::Time now_;
};

}  // namespace whenabouts::store
