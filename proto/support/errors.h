#pragma once

#include <exception>
#include <new>
#include <string>
#include <string_view>

#include "absl/status/status.h"

// What client and server both know of the wire, beyond the messages themselves. A *name* is a
// prefix and an *id*, as in "monitors/pump" (names.h). A resource *in brief* has its bounds without
// witnesses and other details (updates.h). A *routing key* lets a balancer send the calls on one
// model to one server (routing.h). An error's *reason* is a stable word for programs, such as BUSY;
// service.proto lists them, and this header attaches them. Thread-safe.
namespace whenabouts {

// What a caller handed in. It tells apart the errors that share a status code.
enum class Input { kRequest, kModel, kEvidence, kQuestion };

// Adds the reason that fits the code of `status` and the input at fault. A status that is OK or has
// a reason already stays as it is.
absl::Status Blame(Input input, absl::Status status);

// INVALID_ARGUMENT, blamed on the request.
absl::Status InvalidRequest(const std::string& message);

absl::Status WithReason(std::string_view reason, absl::Status status);

// Empty if `status` has none.
std::string ReasonOf(const absl::Status& status);

// As Blame, with `place` and a colon before the message.
absl::Status BlameAt(Input input, const std::string& place, const absl::Status& status);

// RESOURCE_EXHAUSTED: for good, and for now.
absl::Status LimitExceeded(const std::string& message);
absl::Status Busy(const std::string& message);

absl::Status RequestIdReused(const std::string& request_id);
absl::Status OutOfMemory();
absl::Status ShuttingDown();

// Calls `work`, which returns a Status or a StatusOr, and turns what it throws into an error.
template <typename Work>
auto CatchExceptions(const Work& work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return OutOfMemory();
  } catch (const std::exception& exception) {
    return absl::InternalError(exception.what());
  }
}

}  // namespace whenabouts
