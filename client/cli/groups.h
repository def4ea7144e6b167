#pragma once

#include "client/cli/arguments.h"
#include "client/cli/flags.h"

// Each group of commands has a file that declares their arguments and carries them out. Parsing
// fills in `command`, which must last until then. Not thread-safe.
namespace whenabouts::cli {

void AddAnalysisCommands(const Flags& program, Command& command);
void AddStatusCommand(const Flags& program, Command& command);
void AddModelCommands(const Flags& model, Command& command);
void AddJobCommands(const Flags& job, Command& command);
void AddMonitorCommands(const Flags& monitor, Command& command);
void AddObservationCommands(const Flags& monitor, Command& command);
void AddMonitorReportCommands(const Flags& monitor, Command& command);

}  // namespace whenabouts::cli
