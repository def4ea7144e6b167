#include "proto/support/errors.h"

#include <utility>

#include "absl/strings/cord.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

constexpr char kReasonPayload[] = "whenabouts/reason";

std::string_view InvalidReason(Input input) {
  switch (input) {
    case Input::kModel:
      return "INVALID_MODEL";
    case Input::kEvidence:
      return "INVALID_EVIDENCE";
    case Input::kQuestion:
      return "INVALID_QUESTION";
    case Input::kRequest:
      break;
  }
  return "INVALID_REQUEST";
}

}  // namespace

absl::Status Blame(Input input, absl::Status status) {
  if (!ReasonOf(status).empty()) return status;
  switch (status.code()) {
    case absl::StatusCode::kInvalidArgument:
      return WithReason(InvalidReason(input), std::move(status));
    case absl::StatusCode::kFailedPrecondition:
      return WithReason("IMPOSSIBLE_EVIDENCE", std::move(status));
    case absl::StatusCode::kUnimplemented:
      return WithReason("UNSUPPORTED", std::move(status));
    case absl::StatusCode::kResourceExhausted:
      return WithReason("LIMIT_EXCEEDED", std::move(status));
    default:
      return status;
  }
}

absl::Status InvalidRequest(const std::string& message) {
  return Blame(Input::kRequest, absl::InvalidArgumentError(message));
}

absl::Status WithReason(std::string_view reason, absl::Status status) {
  status.SetPayload(kReasonPayload, absl::Cord(std::string(reason)));
  return status;
}

std::string ReasonOf(const absl::Status& status) {
  return std::string(status.GetPayload(kReasonPayload).value_or(absl::Cord()));
}

absl::Status BlameAt(Input input, const std::string& place, const absl::Status& status) {
  return Blame(input, absl::Status(status.code(), place + ": " + std::string(status.message())));
}

absl::Status LimitExceeded(const std::string& message) {
  return Blame(Input::kRequest, absl::ResourceExhaustedError(message));
}

absl::Status Busy(const std::string& message) {
  return WithReason("BUSY", absl::ResourceExhaustedError(message + "; try again later"));
}

absl::Status RequestIdReused(const std::string& request_id) {
  return WithReason("REQUEST_ID_REUSED",
                    absl::InvalidArgumentError("the request_id " + Quoted(request_id) +
                                               " belongs to an earlier, different request"));
}

absl::Status OutOfMemory() {
  return WithReason("OUT_OF_MEMORY", absl::ResourceExhaustedError("ran out of memory"));
}

absl::Status ShuttingDown() {
  return WithReason("SHUTTING_DOWN", absl::UnavailableError("the server is shutting down"));
}

}  // namespace whenabouts
