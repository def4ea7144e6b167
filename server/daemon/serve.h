#pragma once

#include "server/daemon/flags.h"

// The program whenaboutsd. It reads its flags (flags.h), puts the store, the service, the gateway
// and both transports together, and handles signals: SIGHUP reloads the tokens, and SIGTERM
// *drains*, which gives running work some time to end before the rest goes back to the store.
namespace whenabouts {

// Serves until SIGTERM or SIGINT, and returns the exit status. Call it before any thread starts.
int Serve(const DaemonFlags& flags);

}  // namespace whenabouts
