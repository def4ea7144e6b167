#pragma once

#include "client/cli/arguments.h"
#include "core/flags/flags.h"

// What each command does. A *group* is the commands on one subject, such as those under `whenabouts
// job`. Its file declares their arguments, and has their *actions*, which make the calls and print
// the answers. Parsing fills in `command`, which must last until then. Not thread-safe.
namespace whenabouts::cli {

void AddAnalysisCommands(const Flags& program, Command& command);
void AddFleetCommand(const Flags& program, Command& command);
void AddFitCommand(const Flags& program, Command& command);
void AddStatusCommand(const Flags& program, Command& command);
void AddDraftCommand(const Flags& model, Command& command);
void AddModelCommands(const Flags& model, Command& command);
void AddJobCommands(const Flags& job, Command& command);
void AddMonitorCommands(const Flags& monitor, Command& command);
void AddImportCommand(const Flags& monitor, Command& command);
void AddObservationCommands(const Flags& monitor, Command& command);
void AddMonitorReportCommands(const Flags& monitor, Command& command);

}  // namespace whenabouts::cli
