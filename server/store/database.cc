#include "server/store/database.h"

#include "core/base/status_macros.h"
#include "google/protobuf/message_lite.h"
#include "proto/support/errors.h"

namespace whenabouts::store {

Value::Value(const google::protobuf::MessageLite& message)
    : type(Type::kBytes), bytes(message.SerializeAsString()) {}

Value Value::Bytes(std::string bytes) {
  Value value(std::move(bytes));
  value.type = Type::kBytes;
  return value;
}

absl::Status Value::ParseInto(google::protobuf::MessageLite& message) const {
  if (message.ParseFromString(bytes)) return absl::OkStatus();
  return absl::DataLossError("the store holds a damaged " + message.GetTypeName());
}

absl::StatusOr<std::size_t> Transaction::Count(const std::string& sql) {
  WHENABOUTS_ASSIGN(const Rows rows, Query(sql));
  return rows.empty() ? 0 : rows[0][0].integer;
}

absl::Status Unavailable(const std::string& cause) {
  return WithReason("STORE_UNAVAILABLE",
                    absl::UnavailableError("the store is unavailable: " + cause));
}

absl::Status Full(const std::string& cause) {
  return WithReason("STORE_FULL", absl::ResourceExhaustedError(
                                      "the store cannot grow, so nothing was changed: " + cause));
}

}  // namespace whenabouts::store
