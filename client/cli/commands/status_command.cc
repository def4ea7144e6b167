#include "absl/strings/str_cat.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/output/text/model_text.h"

namespace whenabouts::cli {
namespace {

absl::Status ShowStatus(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const auto status,
                    run.Call(&Client::GetServerStatus, v1::GetServerStatusRequest()));
  std::string memory = ByteSize(status.memory_bytes());
  if (status.memory_limit_bytes() > 0) memory += " of " + ByteSize(status.memory_limit_bytes());
  const std::string running = absl::StrCat(
      Counted(status.running_analyses(), "analysis", "analyses"), ", ",
      Counted(status.running_jobs(), "job"), ", ", Counted(status.running_monitors(), "monitor"));
  WHENABOUTS_TRY(
      run.Print(status, Table({{"Server", command.server},
                               {"Version", status.version()},
                               {"Store", status.store_available() ? "available" : "UNAVAILABLE"},
                               {"Workers", Grouped(status.workers())},
                               {"Refining", running},
                               {"Watchers", Grouped(status.watchers())},
                               {"Memory", memory},
                               {"Cache", CacheText(status.cache())}})));
  if (status.store_available()) return absl::OkStatus();
  return absl::UnavailableError("the server cannot reach its store");
}

}  // namespace

void AddStatusCommand(const Flags& program, Command& command) {
  AddAction(program, {"status", "Show what a server is doing", ShowStatus}, command);
}

}  // namespace whenabouts::cli
