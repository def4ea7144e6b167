#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace whenabouts {

// Where to listen. A plain value.
struct ListenAddress {
  // From HOST:PORT. A name is resolved here, once, so that what is checked is what is bound.
  static absl::StatusOr<ListenAddress> Parse(const std::string& text);

  bool IsLoopback() const;
  // The address at which this machine reaches the listener. Fails if that is another machine's.
  absl::StatusOr<ListenAddress> Local() const;

  // HOST:PORT, and the same with the host in numbers.
  std::string Text() const;
  std::string NumericText() const;

  std::string host;  // As it was given.
  std::string ip;    // Without brackets.
  int port = 0;      // Zero picks a free one.
};

// For IPv4 in dotted form, and IPv6 in brackets.
bool IsIpLiteral(const std::string& host);

}  // namespace whenabouts
