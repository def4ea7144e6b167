#include "server/store/postgres_connection.h"

#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace whenabouts::store {
namespace {

constexpr Oid kByteaType = 17;
constexpr Oid kBigintType = 20;
constexpr Oid kTextType = 25;
constexpr int kBinary = 1;
constexpr std::chrono::milliseconds kPollPeriod{250};
constexpr std::chrono::seconds kListenerPatience{5};

// A server that hangs inside a transaction must not keep its locks. Ours end in milliseconds.
constexpr char kSessionSettings[] =
    "SET idle_in_transaction_session_timeout = '10s'; SET lock_timeout = '15s'; "
    "SET client_min_messages = error; "
    "SELECT set_config('synchronous_commit', 'on', false) "
    "WHERE current_setting('synchronous_commit') = 'off'; SHOW server_encoding";

using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

std::string FirstLine(const char* message) {
  const std::string text = message == nullptr ? "" : message;
  return std::string(absl::StripAsciiWhitespace(text.substr(0, text.find('\n'))));
}

absl::Status ErrorOf(const PGresult& result) {
  const std::string state = FirstLine(PQresultErrorField(&result, PG_DIAG_SQLSTATE));
  const std::string message = FirstLine(PQresultErrorMessage(&result));
  if (state == "40001" || state == "40P01" || state == "23505") return absl::AbortedError(message);
  if (state == "53100") return Full(message);
  // Connection, transaction state (a standby), resources, locks, shutdown, and input or output.
  for (const char* const group : {"08", "25", "53", "55", "57", "58"}) {
    if (state.empty() || state.starts_with(group)) return Unavailable(message);
  }
  return absl::InternalError("PostgreSQL: " + message);
}

Value CellOf(const PGresult& result, int row, int column) {
  if (PQgetisnull(&result, row, column) != 0) return {};
  std::string bytes(PQgetvalue(&result, row, column), PQgetlength(&result, row, column));
  const Oid type = PQftype(&result, column);
  if (type == kByteaType) return Value::Bytes(std::move(bytes));
  if (type != kBigintType) return bytes;
  std::int64_t number = 0;
  if (PQfformat(&result, column) != kBinary) return absl::SimpleAtoi(bytes, &number) ? number : 0;
  std::memcpy(&number, bytes.data(), sizeof number);
  return static_cast<std::int64_t>(be64toh(number));
}

Rows RowsOf(const PGresult& result) {
  Rows rows(PQntuples(&result));
  for (int row = 0; row < PQntuples(&result); ++row) {
    for (int column = 0; column < PQnfields(&result); ++column) {
      rows[row].push_back(CellOf(result, row, column));
    }
  }
  return rows;
}

}  // namespace

absl::StatusOr<std::unique_ptr<PostgresConnection>> PostgresConnection::Open(
    const std::string& uri) {
  // libpq's own message would quote the URI.
  PQconninfoOption* const parsed = PQconninfoParse(uri.c_str(), nullptr);
  if (parsed == nullptr) {
    return absl::InvalidArgumentError(
        "the URI is malformed; it is postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with special "
        "characters percent-encoded");
  }
  PQconninfoFree(parsed);
  // What comes before the URI is a default, and what comes after it is fixed.
  const std::array<const char*, 6> keys = {"connect_timeout", "fallback_application_name",
                                           "target_session_attrs", "dbname", "client_encoding"};
  const std::array<const char*, 6> values = {"3", "whenaboutsd", "read-write", uri.c_str(), "UTF8"};
  std::unique_ptr<PostgresConnection> connection(
      new PostgresConnection(PQconnectdbParams(keys.data(), values.data(), /*expand_dbname=*/1)));
  PGconn* const handle = connection->handle_;
  if (PQstatus(handle) != CONNECTION_OK || PQsetnonblocking(handle, 1) != 0 ||
      PQsendQuery(handle, kSessionSettings) == 0) {
    return Unavailable(FirstLine(PQerrorMessage(handle)));
  }
  PQsetNoticeProcessor(handle, [](void*, const char*) {}, nullptr);
  WHENABOUTS_ASSIGN(const Rows rows, connection->Receive());
  const std::string& encoding = rows.at(0).at(0).bytes;
  if (encoding != "UTF8" && encoding != "SQL_ASCII") {
    return absl::FailedPreconditionError(
        absl::StrCat("the database's encoding is ", encoding, ", but must be UTF8"));
  }
  return connection;
}

PostgresConnection::~PostgresConnection() { PQfinish(handle_); }

absl::StatusOr<std::size_t> PostgresConnection::Begin(Access access, bool with_version) {
  const std::string sql =
      absl::StrCat(access == Access::kRead ? "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; "
                                           : "BEGIN ISOLATION LEVEL READ COMMITTED; ",
                   access == Access::kWriteUnsynced ? "SET LOCAL synchronous_commit = off; " : "",
                   "SELECT (extract(epoch FROM now()) * 1000000)::bigint, ",
                   with_version ? "version FROM whenabouts_schema" : "0::bigint");
  if (PQsendQuery(handle_, sql.c_str()) == 0) return Broken(FirstLine(PQerrorMessage(handle_)));
  WHENABOUTS_ASSIGN(const Rows rows, Receive());
  now_ = absl::FromUnixMicros(rows.at(0).at(0).integer);
  return rows[0].at(1).integer;
}

absl::StatusOr<Rows> PostgresConnection::Run(const std::string& sql,
                                             std::span<const Value> parameters) {
  const std::size_t count = parameters.size();
  std::vector<Oid> types(count);
  std::vector<const char*> data(count);
  std::vector<int> lengths(count);
  std::vector<std::uint64_t> numbers(count);
  for (std::size_t index = 0; index < count; ++index) {
    const Value& value = parameters[index];
    if (value.type == Value::Type::kInteger) {
      numbers[index] = htobe64(value.integer);
      types[index] = kBigintType;
      data[index] = reinterpret_cast<const char*>(&numbers[index]);
      lengths[index] = sizeof numbers[index];
    } else if (!value.is_null()) {
      if (value.bytes.size() > std::numeric_limits<int>::max() / 2) return Full("a value of 1 GiB");
      types[index] = value.type == Value::Type::kText ? kTextType : kByteaType;
      data[index] = value.bytes.data();
      lengths[index] = static_cast<int>(value.bytes.size());
    }
  }
  const std::vector<int> formats(count, kBinary);
  if (PQsendQueryParams(handle_, sql.c_str(), static_cast<int>(count), types.data(), data.data(),
                        lengths.data(), formats.data(), kBinary) == 0) {
    return Broken(FirstLine(PQerrorMessage(handle_)));
  }
  return Receive();
}

absl::StatusOr<Rows> PostgresConnection::LockSchema() {
  WHENABOUTS_TRY(Execute("SELECT pg_advisory_xact_lock(hashtext('whenabouts schema'))"));
  return Query("SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema()");
}

absl::Status PostgresConnection::Announce(const std::string& name) {
  return Execute("SELECT pg_notify('whenabouts', $1)", {name});
}

bool PostgresConnection::IsReusable() const {
  return !broken_ && PQtransactionStatus(handle_) == PQTRANS_IDLE;
}

std::string PostgresConnection::description() const {
  return absl::StrCat("postgresql://", PQhost(handle_), ":", PQport(handle_), "/", PQdb(handle_));
}

absl::Status PostgresConnection::Listen() {
  patience_ = kListenerPatience;
  return Execute("LISTEN whenabouts");
}

absl::StatusOr<std::vector<std::string>> PostgresConnection::Announcements(
    std::chrono::milliseconds wait) {
  std::vector<std::string> names;
  const auto collect = [&] {
    while (PGnotify* const notice = PQnotifies(handle_)) {
      names.emplace_back(notice->extra);
      PQfreemem(notice);
    }
  };
  collect();
  if (!names.empty()) return names;
  WHENABOUTS_TRY(Pump(wait));
  collect();
  return names;
}

// Sends what is left to send, and reads what comes within `wait`.
absl::Status PostgresConnection::Pump(std::chrono::milliseconds wait) {
  const int unsent = PQflush(handle_);
  if (unsent < 0) return Broken(FirstLine(PQerrorMessage(handle_)));
  pollfd socket{PQsocket(handle_), static_cast<short>(unsent == 0 ? POLLIN : POLLIN | POLLOUT), 0};
  poll(&socket, 1, static_cast<int>(wait.count()));
  if (PQconsumeInput(handle_) == 0) return Broken(FirstLine(PQerrorMessage(handle_)));
  return absl::OkStatus();
}

// The rows of the last statement that was sent, or the first error.
absl::StatusOr<Rows> PostgresConnection::Receive() {
  if (broken_) return Broken("the connection was lost");
  const auto deadline = std::chrono::steady_clock::now() + patience_;
  absl::StatusOr<Rows> outcome = Rows();
  while (true) {
    while (PQisBusy(handle_) != 0) {
      if (std::chrono::steady_clock::now() > deadline) return Broken("PostgreSQL does not answer");
      WHENABOUTS_TRY(Pump(kPollPeriod));
    }
    const Result result(PQgetResult(handle_), PQclear);
    if (result == nullptr) return outcome;
    if (!outcome.ok()) continue;
    const ExecStatusType status = PQresultStatus(result.get());
    if (status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK) {
      outcome = RowsOf(*result);
    } else {
      outcome = ErrorOf(*result);
    }
  }
}

absl::Status PostgresConnection::Broken(const std::string& cause) {
  broken_ = true;
  return Unavailable(cause);
}

}  // namespace whenabouts::store
