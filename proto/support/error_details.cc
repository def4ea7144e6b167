#include "proto/support/error_details.h"

#include <algorithm>
#include <cstddef>

#include "absl/strings/ascii.h"
#include "google/protobuf/unknown_field_set.h"
#include "proto/support/errors.h"
#include "proto/support/wire_text.h"

namespace whenabouts {
namespace {

using google::protobuf::UnknownField;
using google::protobuf::UnknownFieldSet;

// Clients refuse more than 8 KiB of metadata. The message is in it twice: percent-encoded, and in
// base 64.
std::string FittingMessage(const std::string& message) {
  constexpr std::size_t kMaxThirdsOfBytes = 3 * std::size_t{7000};
  std::size_t thirds = 0;
  const auto end = std::ranges::find_if(message, [&thirds](char c) {
    thirds += 4 + (absl::ascii_isprint(c) && c != '%' ? 3 : 9);
    return thirds > kMaxThirdsOfBytes;
  });
  return WireText(message, end == message.end() ? std::string::npos : end - message.begin());
}

// Debian has no C++ package of google/rpc/*.proto, and a copy of our own would clash with the real
// one in a program that links both. So these few fields are written by number.
constexpr int kStatusCode = 1;
constexpr int kStatusMessage = 2;
constexpr int kStatusDetails = 3;
constexpr int kAnyType = 1;
constexpr int kAnyValue = 2;
constexpr int kErrorInfoReason = 1;
constexpr int kErrorInfoDomain = 2;
constexpr char kErrorInfoType[] = "type.googleapis.com/google.rpc.ErrorInfo";

std::string Serialized(const UnknownFieldSet& fields) {
  std::string bytes;
  fields.SerializeToString(&bytes);
  return bytes;
}

// The first string or message with this number in `message`; empty if there is none.
std::string FieldOf(const std::string& message, int number) {
  UnknownFieldSet fields;
  if (!fields.ParseFromString(message)) return "";
  for (int index = 0; index < fields.field_count(); ++index) {
    const UnknownField& field = fields.field(index);
    if (field.number() == number && field.type() == UnknownField::TYPE_LENGTH_DELIMITED) {
      return field.length_delimited();
    }
  }
  return "";
}

}  // namespace

WireError ToWire(const absl::Status& status) {
  WireError error{status.raw_code(), FittingMessage(WireText(std::string(status.message())))};
  const std::string reason = ReasonOf(status);
  if (reason.empty()) return error;
  UnknownFieldSet info;
  info.AddLengthDelimited(kErrorInfoReason, reason);
  info.AddLengthDelimited(kErrorInfoDomain, "whenabouts");
  UnknownFieldSet any;
  any.AddLengthDelimited(kAnyType, kErrorInfoType);
  any.AddLengthDelimited(kAnyValue, Serialized(info));
  UnknownFieldSet details;
  details.AddVarint(kStatusCode, error.code);
  details.AddLengthDelimited(kStatusMessage, error.message);
  details.AddLengthDelimited(kStatusDetails, Serialized(any));
  error.details = Serialized(details);
  return error;
}

absl::Status FromWire(const WireError& error) {
  absl::Status status(static_cast<absl::StatusCode>(error.code), error.message);
  const std::string any = FieldOf(error.details, kStatusDetails);
  if (FieldOf(any, kAnyType) != kErrorInfoType) return status;
  return WithReason(FieldOf(FieldOf(any, kAnyValue), kErrorInfoReason), status);
}

}  // namespace whenabouts
