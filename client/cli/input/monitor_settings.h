#pragma once

#include "client/cli/input/common_flags.h"
#include "whenabouts/v1/monitor.pb.h"

// A monitor's settings on the command line. Parsing fills in `command`, which must last until then.
// Not thread-safe.
namespace whenabouts::cli {

// All but the log's format.
void AddSettings(const Flags& flags, Asker asker, Command& command);
void AddUnset(const Flags& flags, Command& command);

// Only what the command and its `format` give is changed.
v1::MonitorSettings ChangedSettings(v1::MonitorSettings settings, const Command& command,
                                    const v1::LogFormat& format = {});

}  // namespace whenabouts::cli
