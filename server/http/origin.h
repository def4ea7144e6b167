#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/http/message.h"

// Keeps foreign web pages from using a visitor's browser to reach the server. `allowed_hosts` are
// in lower case and have no port. Thread-safe.
namespace whenabouts::http {

// A page whose own name has been pointed at this server (DNS rebinding) is of the same origin to
// the browser, and only that name gives it away. Addresses and localhost cannot be so pointed.
absl::Status CheckHost(const Request& request, const std::vector<std::string>& allowed_hosts);

// Refuses what a browser sends for a page of another origin. Other clients send neither header.
absl::Status CheckOrigin(const Request& request, const std::vector<std::string>& allowed_hosts);

}  // namespace whenabouts::http
