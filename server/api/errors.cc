#include "server/service/errors.h"

#include <utility>

#include "absl/strings/cord.h"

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

absl::Status OutOfMemory() {
  return WithReason("OUT_OF_MEMORY", absl::ResourceExhaustedError("ran out of memory"));
}

absl::Status ShuttingDown() {
  return WithReason("SHUTTING_DOWN", absl::UnavailableError("the server is shutting down"));
}

}  // namespace whenabouts
