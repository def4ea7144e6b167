#include "client/cli/arguments.h"

#include <cstdlib>

#include "client/cli/commands/groups.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

std::string DescribeMistake(const std::string& mistake) {
  return "whenabouts: " + OneLine(mistake) + "\nAdd --help for the usage.\n";
}

}  // namespace

std::variant<Command, int> ParseArguments(int argc, const char* const* argv, std::ostream& out,
                                          std::ostream& errors) {
  Command command;
  const Flags program = Flags::Program(
      "whenabouts",
      "Bounds the risk of a system, given observations that were made \"about then\".",
      WHENABOUTS_VERSION, {.describe_mistake = DescribeMistake});
  AddAnalysisCommands(program, command);
  AddFleetCommand(program, command);
  AddFitCommand(program, command);
  const Flags model =
      program.AddGroup("model", "Draft a model, or manage those that a server keeps");
  AddDraftCommand(model, command);
  AddModelCommands(model, command);
  AddJobCommands(program.AddGroup("job", "Run analyses on a server, without staying connected"),
                 command);
  const Flags monitor = program.AddGroup("monitor", "Keep the risk of assets up to date");
  AddMonitorCommands(monitor, command);
  AddImportCommand(monitor, command);
  AddObservationCommands(monitor, command);
  AddMonitorReportCommands(monitor, command);
  AddStatusCommand(program, command);

  if (const std::optional<int> status = program.Parse(argc, argv, out, errors)) return *status;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other thread yet.
  if (const char* const token = std::getenv("WHENABOUTS_TOKEN")) command.token = token;
  return command;
}

}  // namespace whenabouts::cli
