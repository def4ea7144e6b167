#pragma once

#include "server/daemon/flags.h"

namespace whenabouts {

// Serves until SIGTERM or SIGINT, and returns the exit status. Call it before any thread starts.
int Serve(const DaemonFlags& flags);

}  // namespace whenabouts
