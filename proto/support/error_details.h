#pragma once

#include <string>

#include "absl/status/status.h"

// An error as gRPC carries it. Thread-safe.
namespace whenabouts {

struct WireError {
  int code = 0;
  std::string message;
  std::string details;  // A google.rpc.Status whose ErrorInfo holds the reason, if there is one.
};

// Shortens the message to what clients accept in trailing metadata.
WireError ToWire(const absl::Status& status);

// ReasonOf works on the result. Details of other kinds are ignored.
absl::Status FromWire(const WireError& error);

}  // namespace whenabouts
