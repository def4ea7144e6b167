#pragma once

#include "absl/status/status.h"
#include "server/gateway/address.h"

namespace whenabouts {

// Asks the gRPC health service of the server that listens on `address`, which must be this
// machine's. Succeeds if that is ready. Blocks for at most a few seconds.
absl::Status ProbeHealth(const ListenAddress& address, bool tls);

}  // namespace whenabouts
