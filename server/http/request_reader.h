#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "server/http/routes.h"
#include "server/service/common/endpoint.h"

namespace whenabouts::http {

// The request message of the route's method, from the path, the query and the JSON body, which may
// be empty. Fails with INVALID_REQUEST. Thread-safe.
absl::StatusOr<MessagePtr> ReadRequest(const RouteMatch& route, const std::string& query,
                                       const std::string& body);

}  // namespace whenabouts::http
