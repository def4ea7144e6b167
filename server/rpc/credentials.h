#pragma once

#include <grpcpp/security/server_credentials.h>

#include <memory>

#include "server/gateway/gateway.h"

namespace whenabouts {

// Each new connection gets the TLS files that `gateway` has at that time, if it has any. The
// gateway must outlive the server, and connections must be handed to gRPC one at a time.
std::shared_ptr<grpc::ServerCredentials> ServerCredentialsOf(const Gateway& gateway);

}  // namespace whenabouts
