#pragma once

#include <functional>
#include <string>

#include "client/cli/arguments.h"
#include "core/flags/flags.h"

// All that a command takes in: flags, files (files.h) and credentials (credentials.h), and the
// requests made of them (read_request.h). This header has the arguments that several commands
// share. The *asker* is the kind of command that puts a question, which decides the flags that it
// gets. Parsing fills in `command`, which must last until then. Not thread-safe.
namespace whenabouts::cli {

// Where whenaboutsd listens unless it is told otherwise.
inline constexpr char kDefaultServer[] = "127.0.0.1:7410";

struct ActionSpec {
  std::string name;
  std::string help;
  Action action;
  bool runs_in_process = false;   // Without --server. Any other command uses the default one.
  std::function<void()> finish;   // Checks or combines the arguments, once all are set.
  bool changes_question = false;  // It may then give part of a calendar.
};

// A command with --json and the flags for the connection.
Flags AddAction(const Flags& parent, const ActionSpec& spec, Command& command);

// The same, with the positional name of a monitor.
Flags AddMonitorAction(const Flags& parent, const ActionSpec& spec, Command& command);

// The positional name of a model, job or monitor, with its `prefix` or without.
void AddName(const Flags& flags, const Flags::Argument& argument, const char* prefix,
             Command& command);
void AddRequestId(const Flags& flags, Command& command);
// A positional model, --const and --fitted.
void AddModelFile(const Flags& flags, const std::string& name, const std::string& help,
                  Command& command);
void AddConstants(const Flags& flags, Command& command);
// The positional LOG, --asset, and the flags that say how to read the log.
void AddEvidence(const Flags& flags, Command& command, bool required = false);
// --column, --legend and the others that a monitor remembers.
void AddLogFormat(const Flags& flags, Command& command);
void AddSheets(const Flags& flags, Command& command);

// A monitor's question has no objective and no later time. A change may give part of a calendar.
enum class Asker { kAnalysis, kFleet, kNewMonitor, kChangedMonitor };
void AddQuestion(const Flags& flags, Asker asker, v1::Question& question);
void AddTimeLimit(const Flags& flags, const std::string& help, v1::Question& question);
void AddInitial(const Flags& flags, v1::Question& question);
// The part of a question that gives dates their meaning.
void AddCalendar(const Flags& flags, Asker asker, v1::Question& question);

// Once all flags are set: a date as the start needs a time unit, and "first" alone no calendar.
void FinishCalendar(bool may_be_partial, v1::Question& question);

// All that `analyze` takes.
void AddAnalysis(const Flags& flags, Command& command);

}  // namespace whenabouts::cli
