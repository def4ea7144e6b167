#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace google::protobuf {
class MessageLite;
}  // namespace google::protobuf

// The *store* is all that servers keep: models, jobs, monitors and the queue of work, in SQLite or
// PostgreSQL. This header is all that it needs of either; the others are functions on a
// *transaction*, one header for each group of tables. A transaction *announces* the names of what
// it has changed, and once it commits every server's *listener* hears them. A *receipt* records
// what a request with an id did, so that repeating it changes nothing. A *migration* brings the
// tables to the next version (schema.h).
namespace whenabouts::store {

// A parameter of a statement, or a cell of its result. A plain value.
struct Value {
  enum class Type { kNull, kInteger, kText, kBytes };

  // NOLINTBEGIN(google-explicit-constructor): parameters are written as a braced list.
  Value() = default;
  Value(std::int64_t number) : type(Type::kInteger), integer(number) {}
  // UTF-8 without a zero byte.
  Value(std::string text) : type(Type::kText), bytes(std::move(text)) {}
  // In microseconds since 1970.
  Value(absl::Time time) : Value(absl::ToUnixMicros(time)) {}
  Value(const google::protobuf::MessageLite& message);
  // NOLINTEND(google-explicit-constructor)
  static Value Bytes(std::string bytes);

  bool is_null() const { return type == Type::kNull; }
  // DATA_LOSS if the bytes are no such message.
  absl::Status ParseInto(google::protobuf::MessageLite& message) const;

  Type type = Type::kNull;
  std::int64_t integer = 0;
  std::string bytes;
};

using Row = std::vector<Value>;
using Rows = std::vector<Row>;

// Announced in place of a name when anything may have changed.
inline constexpr char kEverything[] = "*";

// Valid within the call that it is passed to, and on that thread.
class Transaction {
 public:
  virtual ~Transaction() = default;

  // Runs one statement in PostgreSQL's dialect, with the parameters $1, $2 and so on. SQLite, where
  // a writer is alone, leaves out row locks. After an error the transaction must return it.
  virtual absl::StatusOr<Rows> Run(const std::string& sql, std::span<const Value> parameters) = 0;

  // Keeps others from migrating until the transaction ends, and returns the tables' names.
  virtual absl::StatusOr<Rows> LockSchema() = 0;
  // Tells every server's listener, once the transaction has committed.
  virtual absl::Status Announce(const std::string& name) = 0;
  // By the database's clock, so that servers agree on leases.
  virtual absl::Time now() const = 0;

  absl::StatusOr<Rows> Query(const std::string& sql, std::initializer_list<Value> parameters = {}) {
    return Run(sql, {parameters.begin(), parameters.size()});
  }
  absl::Status Execute(const std::string& sql, std::initializer_list<Value> parameters = {}) {
    return Query(sql, parameters).status();
  }
  // For a query with one number as its result.
  absl::StatusOr<std::size_t> Count(const std::string& sql);

  // For a query whose first column holds messages.
  template <typename Message>
  absl::StatusOr<std::vector<Message>> Messages(const std::string& sql,
                                                std::initializer_list<Value> parameters) {
    const absl::StatusOr<Rows> rows = Query(sql, parameters);
    if (!rows.ok()) return rows.status();
    std::vector<Message> messages(rows->size());
    absl::Status status;
    for (std::size_t row = 0; row < messages.size(); ++row) {
      status.Update((*rows)[row][0].ParseInto(messages[row]));
    }
    if (!status.ok()) return status;
    return messages;
  }
};

enum class Access {
  kRead,   // Sees one moment's state.
  kWrite,  // Is on disk once it has succeeded.
  // For what can be done again: a power cut may undo it, as a whole.
  kWriteUnsynced,
};

// Both are called on threads of the database's choice, and must neither block nor use it.
struct Listener {
  std::function<void(const std::string& name)> announced;
  // True at first and after every gap, in which announcements were lost. False as a gap begins.
  std::function<void(bool)> connected;
};

// Thread-safe. Errors of its own are STORE_FULL, STORE_UNAVAILABLE, DATA_LOSS and INTERNAL.
class Database {
 public:
  using Work = absl::FunctionRef<absl::Status(Transaction&)>;

  virtual ~Database() = default;

  // Blocks. Commits if `work` succeeds, and otherwise changes nothing. After a clash with another
  // writer `work` may be called again. STORE_UNAVAILABLE leaves open whether it committed.
  virtual absl::Status Transact(Access access, Work work) = 0;

  // Replaces the listener; an empty one is none. On return the old one is no longer being called.
  virtual void Listen(Listener listener) = 0;

  // Whether other servers may use it at the same time.
  virtual bool is_shared() const = 0;
  // For people. It holds no password.
  virtual std::string description() const = 0;
};

absl::Status Unavailable(const std::string& cause);
absl::Status Full(const std::string& cause);

}  // namespace whenabouts::store
